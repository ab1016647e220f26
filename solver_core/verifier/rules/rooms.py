"""Which rooms exist, which a case may use, and how many may work the long shift."""

from collections.abc import Iterator

from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken, broken_by_case


def violations(index: PlanIndex) -> Iterator[Violation]:
    day = index.day
    for room in index.in_use:
        if day.rooms is not None and room.room not in day.rooms:
            ids = (slot.id for slot in room.cases)
            yield broken("rooms", f"{room.room} does not exist", *ids, limit=day.rooms)
    if day.max_long_rooms is not None and day.sessions is None:
        long = [room for room in index.rooms if room.shift > min(day.shifts) and not index.must_be_long(room)]
        if len(long) > day.max_long_rooms:
            last_cases = (room.cases[-1].id for room in long)
            text = f"{len(long)} rooms are on the long shift"
            yield broken("max_long_rooms", text, *last_cases, limit=day.max_long_rooms)
    for case in day.cases:
        if case.rooms is not None and index.room[case.id] not in case.rooms:
            yield broken_by_case("rooms", case.id, f"may not use room {index.room[case.id]}", case.rooms)
