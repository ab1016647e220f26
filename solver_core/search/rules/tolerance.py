"""`tolerate_booked`: cases that stand exactly as booked may clash, or lie outside the shifts.

A tolerated case has a `booked_room`. Before a room is timed, some of its tolerated cases are `held`: their
windows shrink from `opens` and `closes` to the `booked_start`, and their sizes to the gaps between them. So
the timing needs to know nothing of the rule.
"""

from typing import Any

from solver_core.kernels import NEVER, Ints, Records, below, step
from solver_core.model.bookings import booked_sizes, clashing_bookings
from solver_core.model.instance import Instance
from solver_core.search.state import NO_ROOM, State

_AS_THEY_STAND, _ALL, _NONE, _SOME = range(4)


def fill(instance: Instance, cases: Records, room_numbers: dict[str, int]) -> None:
    cases["booked_room"] = NO_ROOM
    if not instance.tolerated:
        return
    clashing, sizes = clashing_bookings(instance.day), booked_sizes(instance.day)
    for job, case in zip(instance.jobs, cases, strict=True):
        if not job.tolerated:
            continue
        start = job.case.start or 0
        if job.earliest <= start <= job.latest:
            case["booked_room"] = room_numbers.get(str(job.case.room), NO_ROOM)
        case["clashes"], case["earliest"] = (
            job.case.id in clashing,
            min(max(instance.opens, job.earliest), job.latest),
        )
        outside = max(0, -start) + max(0, start + job.case.minutes - instance.long - instance.max_overtime)
        case["load"] = max(0, min(case["load"], sizes[job.case.id] - outside))
    cases["opens"], cases["closes"] = cases["earliest"], cases["latest"]


@step
def is_as_booked(case: Any) -> bool:
    return (case.room == case.booked_room) & (case.start == case.booked_start)


@step
def _follows(case: Any, start: int, previous: Any) -> bool:
    """Equal starts keep the day's order."""
    return start > previous.start or (start == previous.start and case.rank > previous.rank)


@step
def hold(state: State, draft: Any, line: Ints, is_settled: bool, first: int, stop: int) -> None:
    """Chooses the cases that stay as booked. Those from the place `first` to `stop` are meant to move."""
    cases, free = state.cases, -NEVER
    choice = _AS_THEY_STAND if is_settled else max(_AS_THEY_STAND, below(state.rng, 10) - 6)
    for place in range(len(line)):
        case = cases[line[place]]
        _release(case)
        start, end = case.booked_start, case.booked_start + case.minutes
        needs_rule = case.clashes or start < 0 or end > draft.shift + state.run.max_overtime
        if case.booked_room != draft.number or not needs_rule:
            continue
        stays = case.start == start and not first <= place < stop
        if choice != _AS_THEY_STAND:
            stays = choice == _ALL or (choice == _SOME and below(state.rng, 2) > 0)
        if not stays and case.opens < case.closes:
            continue
        case.held, case.earliest, case.latest, case.start = True, start, start, start
        previous = cases[line[max(0, place - 1)]]
        if place and previous.held and start < free and _follows(case, start, previous):
            previous.size, case.size = start - previous.start, max(case.size, free - start)
        free = start + case.size


@step
def _release(case: Any) -> None:
    case.held, case.earliest, case.latest = False, case.opens, case.closes
    case.size = case.minutes + case.turnover


@step
def separate(state: State, line: Ints) -> None:
    """After timing, delays each case that is too close to an earlier one, unless both stand as booked."""
    free = free_of_moved = -NEVER
    for place in range(len(line)):
        case = state.cases[line[place]]
        _release(case)
        in_order = place == 0 or _follows(case, case.start, state.cases[line[place - 1]])
        if case.start < (free_of_moved if in_order and is_as_booked(case) else free):
            case.start = free + -free % state.run.grid
        free = max(free, case.start + case.size)
        if not is_as_booked(case):
            free_of_moved = case.start + case.size
