"""What cases in different rooms compete for: equipment, anaesthetists and recovery beds."""

from collections.abc import Iterator

from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken


def violations(index: PlanIndex) -> Iterator[Violation]:
    day, start, end = index.day, index.start, index.end
    for name, copies in day.equipment.items():
        uses = {case.id: (start[case.id], end[case.id]) for case in day.cases if name in case.equipment}
        yield from _overuse("equipment", name, copies, uses, f"more than {copies} of {name} are in use")
    for name in dict.fromkeys([case.anaesthetist for case in day.cases if case.anaesthetist]):
        rooms = day.anaesthetists.get(name, 1)
        uses = {case.id: (start[case.id], end[case.id]) for case in day.cases if case.anaesthetist == name}
        yield from _overuse("anaesthetist", name, rooms, uses, f"{name} is needed in more rooms than {rooms}")
    if (beds := day.recovery_beds) is not None:
        uses = {c.id: (end[c.id], end[c.id] + c.recovery_minutes) for c in day.cases if c.recovery_minutes}
        yield from _overuse("recovery_beds", "", beds, uses, f"more than {beds} patients are in recovery")


def _overuse(
    rule: str, subject: str, most: int, uses: dict[str, tuple[int, int]], text: str
) -> Iterator[Violation]:
    """One violation for the first minute at which there are too many."""
    for minute, _ in sorted(uses.values()):
        users = [id_ for id_, (begins, ends) in uses.items() if begins <= minute < ends]
        if len(users) > most:
            yield broken(rule, f"{text} at minute {minute}", *users, subject=subject, limit=most)
            return
