"""What a placement asks of surgeons and patients, beside the day as booked."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from solver_core.model.day import Day
from solver_core.model.options import NEAR_MOVE_MINUTES
from solver_core.model.plan import Placement


class Asks(NamedTuple):
    moved: int
    """Cases whose start or room changes."""
    retimed: int
    room_changes: int
    calls: int
    """Surgeons with a retimed case."""
    broken_links: int
    broken_lists: int
    """Surgeons with a broken link."""
    far_moves: int
    """Cases whose start moves by more than the near minutes."""
    far_minutes: int
    """The minutes by which they pass those."""
    unusual_rooms: int
    """Cases in a room that is not usual for them."""


def asks_of(day: Day, placement: Placement) -> Asks:
    """A case with no booked start or room has none to change."""
    retimed = [case for case in day.cases if case.start not in (None, placement[case.id][1])]
    in_new_rooms = [case for case in day.cases if case.room not in (None, placement[case.id][0])]
    beyond = [abs(placement[case.id][1] - (case.start or 0)) - NEAR_MOVE_MINUTES for case in retimed]
    broken = broken_links(day, placement)
    return Asks(
        moved=len({case.id for case in retimed + in_new_rooms}),
        retimed=len(retimed),
        room_changes=len(in_new_rooms),
        calls=len({case.surgeon for case in retimed}),
        broken_links=len(broken),
        broken_lists=len({case.surgeon for case in day.cases if case.id in broken}),
        far_moves=sum(minutes > 0 for minutes in beyond),
        far_minutes=sum(max(0, minutes) for minutes in beyond),
        unusual_rooms=sum(not case.is_usual(placement[case.id][0]) for case in day.cases),
    )


def broken_links(day: Day, placement: Placement) -> set[str]:
    """A link joins a case to its surgeon's next as booked. This gives the first case of each broken one.

    It breaks when the second is no longer the surgeon's next case, or was next in the room and no longer is.
    """
    surgeons = {case.id: case.surgeon for case in day.cases}
    booked = {case.id: case.start for case in day.cases if case.start is not None}
    starts = {case.id: placement[case.id][1] for case in day.cases}
    was_in_room = _next_cases(booked, {case.id: case.room for case in day.cases})
    in_room = _next_cases(starts, {id_: room for id_, (room, _) in placement.items()})
    in_list = _next_cases(starts, surgeons)
    return {
        first
        for first, second in _next_cases(booked, surgeons).items()
        if in_list.get(first) != second or (was_in_room.get(first) == second and in_room.get(first) != second)
    }


def _next_cases(starts: Mapping[str, int], groups: Mapping[str, str | None]) -> dict[str, str]:
    """Each case's next in its group, if it has one. Equal starts keep the day's order."""
    members: dict[str | None, list[str]] = {}
    for id_ in sorted(starts, key=starts.__getitem__):
        members.setdefault(groups[id_], []).append(id_)
    return {a: b for group, ids in members.items() if group is not None for a, b in pairwise(ids)}
