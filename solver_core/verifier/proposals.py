"""Checks of a plan's proposals: they hold its moves, each is small, and each is valid alone."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from solver_core.model.plan import Room, Slot
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation

Check = Callable[[PlanIndex], Iterator[Violation]]
_KEY = "max_proposal_surgeons"


def faults(index: PlanIndex, proposals: Sequence[Sequence[str]], check: Check) -> Iterator[str]:
    """Where the bookings are no valid plan, the first proposal makes them one, and the others build on it."""
    day, most = index.day, index.day.max_proposal_surgeons
    planned = {id_: (index.room[id_], index.start[id_]) for id_ in index.cases}
    booked = {c.id: (c.room, c.start) for c in day.cases if c.room is not None and c.start is not None}
    moved = [id_ for id_, place in planned.items() if booked.get(id_) != place]
    if sorted(id_ for ids in proposals for id_ in ids) != sorted(moved) or not all(proposals):
        yield f"{_KEY}: the proposals do not hold each moved case once"
        return
    teams = [{index.cases[id_].surgeon for id_ in ids} for ids in proposals]
    for surgeon, count in Counter(surgeon for team in teams for surgeon in sorted(team)).items():
        if count > 1:
            yield f"{_KEY}: surgeon {surgeon} is in {count} proposals"
    is_forced = bool(moved) and (len(booked) < len(planned) or bool(_broken(index, booked, check)))
    for number, (ids, team) in enumerate(zip(proposals, teams, strict=True), 1):
        alone = booked | {id_: planned[id_] for id_ in ids}
        if is_forced and number == 1:
            booked = alone
        elif most is not None and len(team) > most:
            yield f"{_KEY}: proposal {number} moves {len(team)} surgeons"
        if len(alone) < len(planned):
            yield f"{_KEY}: the first proposal leaves out a case that has no booking"
            return
        yield from (f"{_KEY}: in proposal {number} alone, {fault}" for fault in _broken(index, alone, check))


def _broken(index: PlanIndex, places: Mapping[str, tuple[str, int]], check: Check) -> list[Violation]:
    """What the places break however they are staffed. A room takes the long shift only if it must."""
    day = index.day
    slots: dict[str, list[Slot]] = {}
    for id_ in sorted(index.cases, key=lambda id_: places[id_][1]):
        slots.setdefault(places[id_][0], []).append(Slot(id_, places[id_][1]))

    def with_long(names: set[str]) -> list[Violation]:
        rooms = [Room(n, (max if n in names else min)(day.shifts), tuple(own)) for n, own in slots.items()]
        return [fault for fault in check(PlanIndex(day, rooms, index.options)) if fault.rule != "shifts"]

    if day.max_long_rooms is None:
        return with_long(set(slots))
    return with_long({fault.subject for fault in with_long(set()) if fault.rule == "closing"})
