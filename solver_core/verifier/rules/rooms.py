"""Which rooms exist, which a case may use, and how many may work the long shift."""

from collections.abc import Iterator

from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation


def violations(index: PlanIndex) -> Iterator[Violation]:
    day = index.day
    for room in index.rooms:
        if day.rooms is not None and room.room not in day.rooms:
            yield Violation(f"rooms: {room.room} does not exist", *(slot.id for slot in room.cases))
    if day.max_long_rooms is not None:
        long = [room for room in index.rooms if room.shift > min(day.shifts) and not index.must_be_long(room)]
        if len(long) > day.max_long_rooms:
            last_cases = (room.cases[-1].id for room in long)
            yield Violation(f"max_long_rooms: {len(long)} rooms are on the long shift", *last_cases)
    for case in day.cases:
        if case.rooms is not None and index.room[case.id] not in case.rooms:
            yield Violation(f"rooms: case {case.id} may not use room {index.room[case.id]}", case.id)
