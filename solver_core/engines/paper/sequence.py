"""Turns an order of cases into a timed plan."""

from collections.abc import Iterable

from solver_core.engines.paper.chains import Pieces
from solver_core.model.day import Case, Day
from solver_core.model.plan import Room, Slot

Rooms = tuple[Room, ...]
Placed = tuple[int, Case]
"""A room's number, and a case in it."""


def room_by_room(rooms: list[Pieces]) -> list[Placed]:
    return [(number, case) for number, room in enumerate(rooms) for piece in room for case in piece]


def start_in_order(day: Day, sequence: Iterable[Placed]) -> Rooms:
    """Start each case as early as those before it allow, and give each room its least shift.

    The sequence must come from a plan that fits the longest shift.
    """
    slots: dict[int, list[Slot]] = {}
    room_end: dict[int, int] = {}
    surgeon_end: dict[str, int] = {}
    for room, case in sequence:
        room_free = room_end[room] + day.turnover if room in room_end else 0
        start = max(room_free, surgeon_end.get(case.surgeon, 0))
        slots.setdefault(room, []).append(Slot(case.id, start))
        room_end[room] = surgeon_end[case.surgeon] = start + case.minutes
    return tuple(
        Room("", min(shift for shift in day.shifts if shift >= room_end[room]), tuple(slots[room]))
        for room in sorted(slots)
    )
