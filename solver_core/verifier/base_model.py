"""Checks of the base model."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from numbers import Integral

from solver_core.day import Day
from solver_core.plan import Room
from solver_core.verifier.layout import Layout


def placement_faults(day: Day, rooms: Sequence[Room]) -> Iterator[str]:
    """The faults that make every other check meaningless."""
    placed = [slot.id for room in rooms for slot in room.cases]
    wanted = {case.id for case in day.cases}
    if len(placed) != len(wanted) or set(placed) != wanted:
        times = Counter(placed)
        yield from (f"case {c.id} is placed {times[c.id]} times" for c in day.cases if times[c.id] != 1)
        yield from (f"case {id_} is not one of the day's" for id_ in times if id_ not in wanted)
    names = set()
    for room in rooms:
        if not room.room or room.room in names:
            yield f"two rooms are named {room.room}" if room.room else "a room has no name"
        names.add(room.room)
        if not room.cases:
            yield f"room {room.room} is empty"
        for slot in room.cases:
            if type(slot.start) is not int and not isinstance(slot.start, Integral):
                yield f"case {slot.id} does not start at a whole minute"


def base_faults(layout: Layout) -> Iterator[str]:
    for room in layout.rooms:
        yield from _room_faults(layout, room)
    start, end = layout.start, layout.end
    for surgeon, own in layout.lists.items():
        if len(own) > 1 and own[0].id not in layout.kept:
            for first, second in pairwise(sorted([case.id for case in own], key=start.__getitem__)):
                if end[first] > start[second]:
                    yield f"surgeon {surgeon} has cases {first} and {second} at once"
    for surgeon in layout.overlong:
        yield from (_kept_faults if layout.day.keep_overlong else _own_room_faults)(layout, surgeon)


def _room_faults(layout: Layout, room: Room) -> Iterator[str]:
    day, kept = layout.day, layout.kept
    if room.shift not in day.shifts:
        yield f"room {room.room} has a shift of {room.shift} minutes, which the day does not offer"
    if layout.overlong and layout.must_be_long(room) and room.shift != max(day.shifts):
        yield f"room {room.room} holds an overlong list but is not on the long shift"
    close = room.shift + (day.max_overtime or 0)
    # Kept cases may overlap one another, so they wait only for the others.
    previous = free = free_for_kept = room.cases[0].start
    for slot in room.cases:
        case, end = layout.cases[slot.id], layout.end[slot.id]
        if slot.start < previous:
            yield f"room {room.room} does not list its cases in order of start"
        elif slot.start < (free_for_kept if slot.id in kept else free):
            yield f"room {room.room} has an overlap or a short turnover before case {slot.id}"
        previous, ready = slot.start, end + layout.turnover(case)
        if ready > free:
            free = ready
        if slot.id in kept:
            continue
        free_for_kept = ready
        if slot.start < 0:
            yield f"case {slot.id} starts before minute 0"
        if end > close and case.surgeon not in layout.overlong:
            limit = "its shift" if day.max_overtime is None else "its shift and max_overtime"
            yield f"case {slot.id} in room {room.room} runs past {limit}"


def _own_room_faults(layout: Layout, surgeon: str) -> Iterator[str]:
    own = layout.lists[surgeon]
    ids = {case.id for case in own}
    if not any({slot.id for slot in room.cases} == ids for room in layout.rooms):
        yield f"the overlong list of surgeon {surgeon} has no room of its own"
        return
    turnovers = [layout.turnover(case) for case in sorted(own, key=lambda case: layout.start[case.id])]
    unneeded = turnovers[-1] if layout.keeps_order(surgeon) else max(turnovers)
    if layout.span(own)[1] > sum(case.minutes for case in own) + sum(turnovers) - unneeded:
        yield f"the overlong list of surgeon {surgeon} has more overtime than it needs"


def _kept_faults(layout: Layout, surgeon: str) -> Iterator[str]:
    for case in layout.lists[surgeon]:
        if (layout.start[case.id], layout.room[case.id]) != (case.start, case.room):
            yield f"keep_overlong: case {case.id} is not as booked"
