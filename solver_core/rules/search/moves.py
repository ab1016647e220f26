"""The search's moves. Each changes one or two rooms, having saved them so that it can be undone."""

from solver_core.rules.search.state import NOWHERE, State, chance, draw, kernel
from solver_core.rules.search.timing import retime


@kernel
def pick_job(state: State) -> int:
    """Any job, but more often one that breaks a rule."""
    index = draw(state.totals, len(state.jobs))
    for _ in range(2 + len(state.jobs) // 40 if state.totals.violation else 0):
        job = state.jobs[index]
        if job.room != NOWHERE and state.rooms[job.room].violation + state.surgeons[job.surgeon].violation:
            break
        index = draw(state.totals, len(state.jobs))
    return index


@kernel
def position_of(state: State, index: int) -> int:
    room, position = state.jobs[index].room, 0
    while state.order[room, position] != index:
        position += 1
    return position


@kernel
def save(state: State, room: int, slot: int) -> None:
    state.saved_rooms[slot] = state.rooms[room]
    for position in range(state.rooms[room].count):
        index = state.saved_order[slot, position] = state.order[room, position]
        state.jobs[index].old_start, state.jobs[index].old_room = state.jobs[index].start, room


@kernel
def restore(state: State, room: int, slot: int) -> None:
    state.rooms[room] = state.saved_rooms[slot]
    for position in range(state.rooms[room].count):
        index = state.order[room, position] = state.saved_order[slot, position]
        state.jobs[index].start, state.jobs[index].room = state.jobs[index].old_start, room


@kernel
def run_around(state: State, room: int, position: int, leaving: bool) -> tuple[int, int]:
    """Neighbouring positions to move as one: a job, a surgeon's jobs, or a few jobs."""
    jobs, order, count = state.jobs, state.order, state.rooms[room].count
    first, stop, kind = position, position + 1, draw(state.totals, 10)
    if kind >= 8:
        stop = min(count, stop + 1 + draw(state.totals, 3))
    whole = kind >= 5 and kind < 9
    if whole or (leaving and state.surgeons[jobs[order[room, first]].surgeon].one_room):
        while first > 0 and jobs[order[room, first - 1]].surgeon == jobs[order[room, first]].surgeon:
            first -= 1
        while stop < count and jobs[order[room, stop]].surgeon == jobs[order[room, stop - 1]].surgeon:
            stop += 1
    return first, stop


@kernel
def position_at(state: State, room: int, minute: int) -> int:
    """How many of the room's jobs are more than half done by the minute."""
    position = 0
    while position < state.rooms[room].count:
        job = state.jobs[state.order[room, position]]
        if job.start + job.minutes // 2 > minute:
            break
        position += 1
    return position


@kernel
def splice(
    state: State, room: int, slot: int, cut: tuple[int, int], source: int, run: tuple[int, int], at: int
) -> int:
    """Rebuilds the room from its saved jobs without `cut`, with `run` of the source slot put in at `at`.

    A negative `at` asks for the place nearest the run's booked time. Returns where the run went.
    """
    jobs, order, count = state.jobs, state.order, 0
    for position in range(state.saved_rooms[slot].count):
        if not cut[0] <= position < cut[1]:
            order[room, count] = state.saved_order[slot, position]
            count += 1
    state.rooms[room].count = count
    length = run[1] - run[0]
    if length == 0:
        return cut[0]
    if at < 0:
        first = jobs[state.saved_order[source, run[0]]]
        at = position_at(state, room, first.booked_start + draw(state.totals, first.minutes))
    for position in range(count - 1, at - 1, -1):
        order[room, position + length] = order[room, position]
    for offset in range(length):
        index = order[room, at + offset] = state.saved_order[source, run[0] + offset]
        jobs[index].room = room
    state.rooms[room].count += length
    return at


@kernel
def settle(state: State, room: int, first: int, stop: int) -> None:
    """Retimes a room in which positions `first` up to `stop` are new, in one of several manners."""
    manner = draw(state.totals, 10)
    if manner < 8:
        for position in range(0 if manner < 5 else first, state.rooms[room].count if manner < 5 else stop):
            job = state.jobs[state.order[room, position]]
            if job.has_booking:
                job.start = job.booked_start
    manner = draw(state.totals, 10)
    retime(state, room, first if manner < 5 else 0, stop if manner < 9 else first)


@kernel
def reorder(state: State, index: int) -> None:
    """Moves a run of jobs within their room, or swaps two jobs."""
    room, position = state.jobs[index].room, position_of(state, index)
    count = state.rooms[room].count
    save(state, room, 0)
    if chance(state.totals, 30):
        other = draw(state.totals, count)
        state.order[room, position], state.order[room, other] = state.order[room, other], index
        settle(state, room, min(position, other), max(position, other) + 1)
        return
    run = run_around(state, room, position, False)
    length = run[1] - run[0]
    at = splice(state, room, 0, run, 0, run, draw(state.totals, count - length + 1))
    settle(state, room, at, at + length)


@kernel
def nudge(state: State, index: int) -> None:
    """Moves a job to a minute at which some cost bends, and its neighbours out of the way."""
    job = state.jobs[index]
    surgeon = state.surgeons[job.surgeon]
    save(state, job.room, 0)
    other = state.jobs[surgeon.first + draw(state.totals, surgeon.stop - surgeon.first)]
    spread = surgeon.booked_spread if chance(state.totals, 70) else surgeon.max_spread
    kind = draw(state.totals, 8)
    if kind < 2:
        wish = job.booked_start
    elif kind == 2:
        wish = other.start + other.minutes if chance(state.totals, 50) else other.start - job.minutes
    elif kind == 3:
        wish = (
            other.start + spread - job.minutes
            if job.start > other.start
            else other.start + other.minutes - spread
        )
    elif kind == 4:
        wish = job.earliest if chance(state.totals, 50) else job.latest
    else:
        reach = 2 << draw(state.totals, 7)
        wish = job.start + draw(state.totals, 2 * reach + 1) - reach
    position, shift = position_of(state, index), max(job.earliest, min(job.latest, wish)) - job.start
    first, stop = run_around(state, job.room, position, False)
    for neighbour in range(first, stop):
        state.jobs[state.order[job.room, neighbour]].start += shift
    retime(state, job.room, 0, position)
