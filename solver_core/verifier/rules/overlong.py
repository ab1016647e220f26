"""Overlong lists: a long room alone under `staffing`, or as booked with `keep_overlong`."""

from collections.abc import Iterator

from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken_by_case


def violations(index: PlanIndex) -> Iterator[Violation]:
    for room in index.rooms if index.overlong else ():
        if index.must_be_long(room) and room.shift != max(index.day.shifts):
            text = f"room {room.room} holds an overlong list but is not on the long shift"
            yield Violation(text, "shifts", subject=room.room, limit=(max(index.day.shifts),))
    for surgeon in index.overlong:
        if index.day.keep_overlong:
            for case in index.lists[surgeon]:
                if (index.start[case.id], index.room[case.id]) != (case.start, case.room):
                    yield broken_by_case("keep_overlong", case.id, "is not as booked", True)
        elif not index.options.plans_for_risk:
            yield from _own_room_violations(index, surgeon)


def _own_room_violations(index: PlanIndex, surgeon: str) -> Iterator[Violation]:
    own = sorted(index.lists[surgeon], key=lambda case: index.start[case.id])
    ids = [case.id for case in own]
    if not any({slot.id for slot in room.cases} == set(ids) for room in index.rooms):
        text = f"the overlong list of surgeon {surgeon} has no room of its own"
        yield Violation(text, "overlong", *ids, subject=surgeon)
        return
    could_end = [case for case in own[:-1] if case.position != "first"]
    if index.keeps_order(surgeon) or own[-1].position == "last":
        could_end = []
    unneeded = max(index.day.turnover_after(case) for case in [own[-1], *could_end])
    if index.span(own)[1] > sum(case.minutes + index.day.turnover_after(case) for case in own) - unneeded:
        text = f"the overlong list of surgeon {surgeon} has more overtime than it needs"
        yield Violation(text, "overlong", *ids, subject=surgeon)
