"""Takes the changes that gain nothing out of a plan for `expected_cost`.

The search judges by its own draws, and can end with a change that the reported figures do not bear out.
"""

from collections.abc import Iterable
from dataclasses import replace

from solver_core.model.bookings import is_as_booked
from solver_core.model.cost import cost_of
from solver_core.model.day import Case, Day
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Placement, Room, placement_of
from solver_core.model.shifts import staff
from solver_core.verifier import obeys

_ROUNDING = 1e-6


def without_needless_changes(day: Day, options: Options, placement: Placement) -> tuple[Room, ...]:
    """Names a valid placement's rooms afresh, then undoes each group of moves that saves nothing."""
    rooms = staff(day, options, placement)
    rooms = name_rooms(day, rooms, options) or rooms
    placement = placement_of(rooms)
    for cases in _joined(day.cases, placement):
        # A part shares no surgeon or room with the rest, so it can be costed alone, which is quicker.
        ids, cost = {case.id for case in cases}, None
        part = replace(day, cases=tuple(case for case in day.cases if case.id in ids), max_long_rooms=None)
        for group in _joined((case for case in cases if not is_as_booked(case, placement)), placement):
            booked = {c.id: (c.room, c.start) for c in group if c.room is not None and c.start is not None}
            if len(booked) < len(group):
                continue
            cost, trial = cost or _cost(part, options, placement), placement | booked
            if _cost(part, options, trial) > cost + _ROUNDING:
                continue
            undone = staff(day, options, trial)
            no_dearer = cost_of(day, options, undone) <= cost_of(day, options, rooms) + _ROUNDING
            if no_dearer and obeys(day, undone, options):
                rooms, placement, cost = undone, trial, None
    return rooms


def _cost(day: Day, options: Options, placement: Placement) -> float:
    return cost_of(day, options, staff(day, options, placement))


def _joined(cases: Iterable[Case], placement: Placement) -> list[list[Case]]:
    """The cases in groups, such that no two groups share a surgeon, a booked room or a planned room."""
    groups: list[tuple[set[tuple[str, str | None]], list[Case]]] = []
    for case in cases:
        keys = {("surgeon", case.surgeon), ("room", case.room), ("room", placement[case.id][0])}
        linked = [group for group in groups if not keys.isdisjoint(group[0])]
        groups = [group for group in groups if keys.isdisjoint(group[0])]
        groups.append(
            (keys.union(*(own for own, _ in linked)), [*(c for _, own in linked for c in own), case])
        )
    return [members for _, members in groups]
