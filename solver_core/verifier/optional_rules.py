"""Checks of the optional rules. Each fault starts with the rule's key."""

from collections.abc import Iterator
from itertools import pairwise

from solver_core.day import HALF_DAY_MINUTES, Case, SurgeonRules
from solver_core.verifier.layout import Layout

_NO_RULES = SurgeonRules()


def rule_faults(layout: Layout) -> Iterator[str]:
    day = layout.day
    yield from _room_faults(layout)
    yield from _case_faults(layout)
    for name, copies in day.equipment.items():
        users = [case.id for case in day.cases if name in case.equipment]
        for user in users:
            minute = layout.start[user]
            if sum(layout.start[other] <= minute < layout.end[other] for other in users) > copies:
                yield f"equipment: more than {copies} of {name} are in use at minute {minute}"
                break
    if day.surgeons or day.keep_order or day.one_room_per_surgeon or day.max_added_spread is not None:
        for surgeon, own in layout.lists.items():
            yield from _surgeon_faults(layout, surgeon, own)


def _room_faults(layout: Layout) -> Iterator[str]:
    day = layout.day
    if day.rooms is not None:
        yield from (
            f"rooms: {room.room} does not exist" for room in layout.rooms if room.room not in day.rooms
        )
    if day.max_long_rooms is not None:
        long = sum(room.shift > min(day.shifts) and not layout.must_be_long(room) for room in layout.rooms)
        if long > day.max_long_rooms:
            yield f"max_long_rooms: {long} rooms are on the long shift"


def _case_faults(layout: Layout) -> Iterator[str]:
    for case in layout.day.cases:
        if case.locked and (layout.start[case.id], layout.room[case.id]) != (case.start, case.room):
            yield f"locked: case {case.id} is not as booked"
        if case.rooms is not None and layout.room[case.id] not in case.rooms:
            yield f"rooms: case {case.id} may not use room {layout.room[case.id]}"
        cap = layout.day.max_move if case.max_move is None else case.max_move
        if cap is not None and case.start is not None and abs(layout.start[case.id] - case.start) > cap:
            yield f"max_move: case {case.id} moves more than {cap} minutes"


def _surgeon_faults(layout: Layout, surgeon: str, own: list[Case]) -> Iterator[str]:
    day = layout.day
    rules = day.surgeons.get(surgeon, _NO_RULES)
    first, last = layout.span(own)
    if rules.earliest is not None and first < rules.earliest:
        yield f"earliest: surgeon {surgeon} starts at minute {first}"
    if rules.latest is not None and last > rules.latest:
        yield f"latest: surgeon {surgeon} ends at minute {last}"
    if rules.max_spread is not None and last - first > rules.max_spread:
        yield f"max_spread: surgeon {surgeon} has a spread of {last - first} minutes"
    added = layout.added_spread(own)
    if any(cap is not None and added > cap for cap in (day.max_added_spread, rules.max_added_spread)):
        yield f"max_added_spread: the spread of surgeon {surgeon} grows by {added} minutes"
    if rules.half_day and sum(case.minutes for case in own) <= HALF_DAY_MINUTES:
        halves = (0, HALF_DAY_MINUTES)
        if not any(opens <= first and last <= opens + HALF_DAY_MINUTES for opens in halves):
            yield f"half_day: surgeon {surgeon} works from minute {first} to {last}"
    if layout.keeps_order(surgeon):
        starts = [layout.start[case.id] for case in sorted(own, key=lambda case: case.start or 0)]
        if any(earlier > later for earlier, later in pairwise(starts)):
            yield f"keep_order: the cases of surgeon {surgeon} are not in booked order"
    if day.one_room_per_surgeon and len({layout.room[case.id] for case in own}) > 1:
        between = sorted(layout.turnover(case) for case in own)[1:]
        if sum(case.minutes for case in own) + sum(between) <= max(day.shifts):
            yield f"one_room_per_surgeon: surgeon {surgeon} works in several rooms"
