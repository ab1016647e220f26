"""Turns cases with starts and rooms into staffed rooms, on the cheapest shifts that hold them."""

from collections.abc import Mapping
from operator import attrgetter

from solver_core.day import Day
from solver_core.measures import price
from solver_core.options import Options
from solver_core.plan import Room, Slot

Placement = Mapping[str, tuple[str, int]]
"""Each case's room and start, by its id."""


def staff(day: Day, options: Options, placement: Placement) -> tuple[Room, ...]:
    """The rooms of a placement. Whether they obey the rules is for the verifier to say."""
    short, long = min(day.shifts), max(day.shifts)
    short_close = short + (day.max_overtime or 0)
    overlong = set(day.overlong_surgeons())
    slots: dict[str, list[Slot]] = {}
    ends: dict[str, int] = {}
    uncounted = set()
    for case in day.cases:
        name, start = placement[case.id]
        slots.setdefault(name, []).append(Slot(case.id, start))
        ends[name] = max(ends.get(name, 0), start + case.minutes)
        if case.surgeon in overlong and (not day.keep_overlong or start + case.minutes > short_close):
            uncounted.add(name)
    on_long = {name for name, end in ends.items() if end > short_close} | uncounted
    saving = {
        name: price(day, options, short, end - short) - price(day, options, long, max(0, end - long))
        for name, end in ends.items()
        if end > short and name not in on_long
    }
    spare = len(ends) if day.max_long_rooms is None else max(0, day.max_long_rooms - len(on_long - uncounted))
    on_long.update(sorted((name for name in saving if saving[name] > 0), key=lambda n: -saving[n])[:spare])
    return tuple(
        Room(name, long if name in on_long else short, tuple(sorted(own, key=attrgetter("start"))))
        for name, own in slots.items()
    )


def placement_of(rooms: tuple[Room, ...]) -> dict[str, tuple[str, int]]:
    return {slot.id: (room.room, slot.start) for room in rooms for slot in room.cases}


def booked_placement(day: Day) -> Placement | None:
    """None unless every case has a booked room and start."""
    placement = {c.id: (c.room, c.start) for c in day.cases if c.room is not None and c.start is not None}
    return placement if len(placement) == len(day.cases) else None


def anonymous(rooms: tuple[Room, ...]) -> tuple[Room, ...]:
    """Without their names, so that they are given the best ones."""
    return tuple(Room("", room.shift, room.cases) for room in rooms)
