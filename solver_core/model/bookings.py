"""The bookings that the base model would refuse, and that `tolerate_booked` lets stand."""

from collections.abc import Callable, Iterator
from itertools import combinations

from solver_core.model.day import Case, Day, in_booked_order
from solver_core.model.plan import Placement


def is_as_booked(case: Case, placement: Placement) -> bool:
    return placement.get(case.id) == (case.room, case.start)


def tolerated_bookings(day: Day) -> set[str]:
    """The cases that clash as booked, or lie outside the short shift and its overtime.

    The rule makes no difference to any other case. Without the rule there are none. Sessions bind only
    the cases that move, so with them only a clash needs the rule.
    """
    if day.sessions is not None:
        return clashing_bookings(day)
    close = min(day.shifts) + (day.max_overtime or 0)
    outside = {case.id for start, case in _booked(day) if start < 0 or start + case.minutes > close}
    return outside | clashing_bookings(day)


def clashing_bookings(day: Day) -> set[str]:
    """The tolerated cases that are booked too close to another of their room or of their surgeon."""
    in_room = _clashing(day, lambda case: case.room, lambda case: case.minutes + day.turnover_after(case))
    in_list = _clashing(day, lambda case: case.surgeon, day.busy_minutes)
    return {*in_room, *in_list}


def booked_sizes(day: Day) -> dict[str, int]:
    """The minutes for which each booking holds its room, turnover included, and no earlier booking does."""
    sizes, free = {}, dict[str | None, int]()
    for start, case in _booked(day):
        since = max(start, free.get(case.room, start))
        free[case.room] = max(since, start + case.minutes + day.turnover_after(case))
        sizes[case.id] = free[case.room] - since
    return sizes


def _booked(day: Day) -> list[tuple[int, Case]]:
    cases = in_booked_order(day.cases) if day.tolerate_booked else ()
    return [(case.start, case) for case in cases if case.start is not None and case.room is not None]


def _clashing(day: Day, group: Callable[[Case], object], minutes: Callable[[Case], int]) -> Iterator[str]:
    groups: dict[object, list[tuple[int, Case]]] = {}
    for start, case in _booked(day):
        groups.setdefault(group(case), []).append((start, case))
    for members in groups.values():
        for (start, first), (later, second) in combinations(members, 2):
            if later < start + minutes(first):
                yield from (first.id, second.id)
