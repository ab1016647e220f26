"""The moves between two rooms."""

from solver_core.rules.search.moves import position_at, position_of, run_around, save, settle, splice
from solver_core.rules.search.penalties import WRONG_ROOM_MINUTES
from solver_core.rules.search.state import NOWHERE, State, chance, draw, kernel
from solver_core.rules.search.timing import retime


@kernel
def exchange(state: State, index: int, tolerance: float, per_minute_moved: float) -> int:
    """Trades jobs between the job's room and another, which it returns; NOWHERE if it changed nothing.

    A trade is dropped unseen if it is sure to add more than `tolerance` minutes of violation, plus
    `per_minute_moved` for each minute by which the two rooms' jobs have moved.
    """
    job = state.jobs[index]
    here, there, kind = job.room, _other_room(state, index), draw(state.totals, 100)
    if there in (here, NOWHERE):
        return NOWHERE
    ours, theirs = state.rooms[here], state.rooms[there]
    if kind < 3 or ours.exclusive or theirs.exclusive or theirs.shift == 0:
        return _swap_names(state, here, there) if kind < 30 else NOWHERE
    position = position_of(state, index)
    minute = job.start if chance(state.totals, 50) else job.booked_start
    facing = (
        position_at(state, there, minute)
        if chance(state.totals, 65)
        else draw(state.totals, theirs.count + 1)
    )
    swap_shifts = False
    if kind < 14:
        going, coming, swap_shifts = (position, ours.count), (facing, theirs.count), kind < 11
    elif kind < 20:
        going, coming, swap_shifts = (0, position), (0, facing), kind < 16
    else:
        going = run_around(state, here, position, True)
        coming = (
            (facing, facing)
            if kind < 45 or facing == theirs.count
            else run_around(state, there, facing, True)
        )
        swap_shifts = chance(state.totals, 5)
    our_shift, their_shift = (theirs.shift, ours.shift) if swap_shifts else (ours.shift, theirs.shift)
    if our_shift < ours.least_shift or their_shift < theirs.least_shift:
        return NOWHERE
    load_going, barred_going = _weigh(state, here, going, there)
    load_coming, barred_coming = _weigh(state, there, coming, here)
    totals = state.totals
    gain = load_coming - load_going
    our_excess = max(0, ours.load + gain - our_shift - totals.max_turnover)
    their_excess = max(0, theirs.load - gain - their_shift - totals.max_turnover)
    violation = barred_going + barred_coming
    violation += max(0, our_excess - totals.max_overtime) + max(0, their_excess - totals.max_overtime)
    overtime = totals.overtime - ours.overtime - theirs.overtime + our_excess + their_excess
    violation += max(0, overtime - totals.overtime_budget) - max(0, totals.overtime - totals.overtime_budget)
    violation -= ours.violation + theirs.violation + state.surgeons[job.surgeon].violation
    if violation > tolerance + per_minute_moved * (ours.moved + theirs.moved):
        return NOWHERE
    save(state, here, 0)
    save(state, there, 1)
    ours.shift, theirs.shift = our_shift, their_shift
    in_place = kind < 20 or chance(state.totals, 60)
    at_ours = splice(state, here, 0, going, 1, coming, going[0] if in_place else -1)
    at_theirs = splice(state, there, 1, coming, 0, going, coming[0] if in_place else -1)
    if kind < 20 and chance(state.totals, 40):
        retime(state, there, 0, 0)
        retime(state, here, 0, 0)
    else:
        settle(state, there, at_theirs, at_theirs + going[1] - going[0])
        settle(state, here, at_ours, at_ours + coming[1] - coming[0])
    return there


@kernel
def _other_room(state: State, index: int) -> int:
    job, kind = state.jobs[index], draw(state.totals, 100)
    if kind < 6:
        return job.booked_room
    if kind < 16:
        surgeon = state.surgeons[job.surgeon]
        return state.jobs[surgeon.first + draw(state.totals, surgeon.stop - surgeon.first)].room
    room = draw(state.totals, len(state.rooms))
    for _ in range(8 if kind < 97 else 0):
        if state.rooms[room].shift and room != job.room and state.admits[index, room]:
            break
        room = draw(state.totals, len(state.rooms))
    return room


@kernel
def _weigh(state: State, room: int, run: tuple[int, int], destination: int) -> tuple[int, int]:
    """The run's load, and the violation due to its jobs that may not use the destination."""
    load = barred = 0
    for position in range(run[0], run[1]):
        index = state.order[room, position]
        job = state.jobs[index]
        load += job.minutes + job.turnover
        if not state.admits[index, destination]:
            barred += WRONG_ROOM_MINUTES + job.minutes
    return load, barred


@kernel
def _swap_names(state: State, here: int, there: int) -> int:
    """Swaps all that two rooms hold, shifts included, and no start changes."""
    ours, theirs = state.rooms[here], state.rooms[there]
    if ours.least_shift or theirs.least_shift:
        return NOWHERE
    save(state, here, 0)
    save(state, there, 1)
    going, coming = (0, ours.count), (0, theirs.count)
    splice(state, here, 0, going, 1, coming, 0)
    splice(state, there, 1, coming, 0, going, 0)
    ours.shift, theirs.shift = theirs.shift, ours.shift
    ours.exclusive, theirs.exclusive = theirs.exclusive, ours.exclusive
    return there
