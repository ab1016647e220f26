"""Which cases a move makes it necessary to replay, and in what order.

A case has two slots for its replay: a move writes the other one, and undoing the move flips back. The two
rows of `queue` list the cases that wait and those that are done, and each ends with its count.
"""

from typing import Any

from solver_core.kernels import step
from solver_core.search.draws import NO_CASE
from solver_core.search.state import Scenarios, State

_NUMBER_BITS = 16
_NUMBER_MASK, _FAR = (1 << _NUMBER_BITS) - 1, 1 << 62


@step
def queue_changes(state: State, draws: Scenarios, sides: int) -> float:
    """Links the drafts' cases, queues all that the move changes at first hand, and returns their cost."""
    pending = 0.0
    for side in range(sides):
        draft, changed = state.drafts[side], False
        _link(state.run, draws, state.lines[side - 2, : draft.count], draft)
        for place in range(draft.count):
            number = state.lines[side - 2, place]
            link, case = draws.links[number], state.cases[number]
            known, surgeon = draws.replays[link.slot], state.surgeons[case.surgeon]
            changed |= (
                (known.start != case.start)
                | (known.previous != link.previous)
                | (known.closes != link.closes)
                | (known.shortest != link.shortest)
            )
            if changed:
                pending += enqueue(state.run, draws, number)
            for own in range(surgeon.first, surgeon.stop if known.start != case.start else 0):
                if draws.replays[draws.links[own].slot].sibling != neighbours_in_list(state, own)[0]:
                    pending += enqueue(state.run, draws, own)
    return pending


@step
def enqueue(run: Any, draws: Scenarios, number: int) -> float:
    """Returns the case's present cost, unless it has been queued in this trial already."""
    if number == NO_CASE or draws.links[number].queued == run.trial:
        return 0.0
    link, waiting = draws.links[number], draws.queue[0]
    link.queued, waiting[waiting[-1]] = run.trial, number
    waiting[-1] += 1
    return draws.replays[link.slot].cost


@step
def last_in_room(draws: Scenarios, number: int) -> int:
    while draws.links[number].following != NO_CASE:
        number = draws.links[number].following
    return number


@step
def _order(state: State, number: int) -> int:
    """Planned order: by start, then in the day's order. The lowest bits hold the case's number."""
    case = state.cases[number]
    return (((case.start << _NUMBER_BITS) + case.rank) << _NUMBER_BITS) + number


@step
def pop_first(state: State, waiting: Any) -> int:
    first, count = 0, waiting[-1] - 1
    for at in range(1, count + 1):
        if _order(state, waiting[at]) < _order(state, waiting[first]):
            first = at
    number, waiting[first], waiting[-1] = waiting[first], waiting[count], count
    return number


@step
def neighbours_in_list(state: State, number: int) -> tuple[int, int]:
    """The cases that the surgeon does just before and just after this one."""
    surgeon, own = state.surgeons[state.cases[number].surgeon], _order(state, number)
    before, after = -_FAR, _FAR
    for other in range(surgeon.first, surgeon.stop):
        order = _order(state, other)
        before = max(before, order) if order < own else before
        after = min(after, order) if order > own else after
    before = before & _NUMBER_MASK if before > -_FAR else NO_CASE
    return before, after & _NUMBER_MASK if after < _FAR else NO_CASE


@step
def commit(draws: Scenarios) -> None:
    draws.queue[1, -1] = 0


@step
def undo(state: State, draws: Scenarios, sides: int) -> None:
    done = draws.queue[1]
    sides *= done[-1] > 0
    for at in range(done[-1]):
        draws.links[done[at]].slot ^= 1
    done[-1] = 0
    for side in range(sides):
        room = state.rooms[state.drafts[side].number]
        _link(state.run, draws, state.lines[room.number, : room.count], room)


@step
def _link(run: Any, draws: Scenarios, line: Any, room: Any) -> None:
    closes, shortest = room.shift, run.short if room.fits_short else room.shift
    if run.has_sessions:
        closes, shortest = room.number + 1, room.used
    for place in range(len(line)):
        link = draws.links[line[place]]
        link.previous = line[place - 1] if place else NO_CASE
        link.following = line[place + 1] if place + 1 < len(line) else NO_CASE
        link.closes, link.shortest = (closes, shortest) if link.following == NO_CASE else (0, 0)
