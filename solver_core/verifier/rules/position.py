"""Cases that must be the first or the last of their room."""

from collections.abc import Iterator

from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken_by_case


def violations(index: PlanIndex) -> Iterator[Violation]:
    for room in index.rooms:
        for slot in room.cases:
            position = index.cases[slot.id].position
            if position and slot.start != room.cases[0 if position == "first" else -1].start:
                yield broken_by_case("position", slot.id, f"is not {position} in room {room.room}", position)
