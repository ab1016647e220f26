"""Checks of the base model: rooms' shifts and turnovers, and no surgeon in two places."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from numbers import Integral

from solver_core.model.day import Day
from solver_core.model.plan import Room
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation


def misplacements(day: Day, rooms: Sequence[Room]) -> Iterator[Violation]:
    """The faults that make every other check meaningless."""
    placed = [slot.id for room in rooms for slot in room.cases]
    wanted = {case.id for case in day.cases}
    if len(placed) != len(wanted) or set(placed) != wanted:
        times = Counter(placed)
        for case in day.cases:
            if times[case.id] != 1:
                yield Violation(f"case {case.id} is placed {times[case.id]} times", "placement", case.id)
        for id_ in times:
            if id_ not in wanted:
                yield Violation(f"case {id_} is not one of the day's", "placement")
    names = set()
    for room in rooms:
        if not room.room or room.room in names:
            text = f"two rooms are named {room.room}" if room.room else "a room has no name"
            yield Violation(text, "placement")
        names.add(room.room)
        if not room.cases and room.room not in day.always_paid:
            yield Violation(f"room {room.room} is empty", "placement")
        for slot in room.cases:
            if type(slot.start) is not int and not isinstance(slot.start, Integral):
                yield Violation(f"case {slot.id} does not start at a whole minute", "placement", slot.id)


def violations(index: PlanIndex) -> Iterator[Violation]:
    for room in index.in_use:
        yield from _room_violations(index, room)
    start, end = index.start, index.end
    for surgeon, own in index.lists.items():
        if len(own) > 1 and own[0].id not in index.kept:
            overlap = index.day.overlap_of(surgeon)
            beyond = f", for longer than surgeon_overlap allows ({overlap})" if overlap else ""
            ids = sorted([case.id for case in own], key=start.__getitem__)
            # A tolerated case may outlast the next one, so checking neighbours is not enough.
            for first, second in combinations(ids, 2) if index.tolerated else pairwise(ids):
                if first in index.tolerated and second in index.tolerated:
                    continue
                if end[first] - overlap > start[second] or start[first] == start[second]:
                    text = f"surgeon {surgeon} has cases {first} and {second} at once{beyond}"
                    yield Violation(text, "surgeon_overlap", first, second, subject=surgeon, limit=overlap)


def _room_violations(index: PlanIndex, room: Room) -> Iterator[Violation]:
    day, standing = index.day, index.standing
    has_shift = day.sessions is None
    if has_shift and room.shift not in day.shifts:
        text = f"room {room.room} has a shift of {room.shift} minutes, which the day does not offer"
        yield Violation(text, "shifts", subject=room.room, limit=day.shifts)
    close = index.close(room)
    # Standing cases may overlap one another, so they wait only for the others.
    previous = holder = room.cases[0]
    free = free_for_standing = previous.start
    for slot in room.cases:
        case, end = index.cases[slot.id], index.end[slot.id]
        if slot.start < previous.start:
            yield Violation(f"room {room.room} does not list its cases in order of start", "placement")
        elif slot.start < (free_for_standing if slot.id in standing else free):
            text = f"room {room.room} has an overlap or a short turnover before case {slot.id}"
            earlier = holder if index.tolerated and slot.id not in standing else previous
            turnover = day.turnover_after(index.cases[earlier.id])
            yield Violation(text, "turnover", earlier.id, slot.id, subject=room.room, limit=turnover)
        previous, ready = slot, end + day.turnover_after(case)
        if ready > free:
            holder, free = slot, ready
        if slot.id in standing:
            continue
        free_for_standing = max(free_for_standing, ready)
        if has_shift and slot.start < 0:
            yield Violation(f"case {slot.id} starts before minute 0", "opening", slot.id, limit=0)
        if has_shift and end > close and case.surgeon not in index.overlong:
            limit = "its shift" if day.max_overtime is None else "its shift and max_overtime"
            text = f"case {slot.id} in room {room.room} runs past {limit}"
            yield Violation(text, "closing", slot.id, subject=room.room, limit=close)
