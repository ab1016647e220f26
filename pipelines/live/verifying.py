"""Hands a change to today to the verifier, with each case at its likely times."""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from pipelines.live.outlook import Outlook
from pipelines.pricing.judging import SHARED_LIMITS, uses_limit
from solver_core import Case, Options, Room, Slot
from solver_core.interface import MAX_MINUTES, Violation, violations

USUAL_OVERTIME_CAP = 30
"""How far past its staffed hours a moved case may be likely to end, where `max_overtime` is not set."""
UNNOTICED_MINUTES = 5

_OPTIONS = Options(objective="expected_cost", grid=1)
_OF_HOURS = ("sessions", "closing")


def faults_of_move(before: Outlook, after: Outlook) -> list[Violation]:
    """What the moves break. A case that stays in its room may stay outside its hours."""
    staying = {id_ for id_, (room, _) in after.placement.items() if room == before.placement[id_][0]}
    return [
        fault
        for fault in _new_faults(before, after, after.cases)
        if not (fault.rule in _OF_HOURS and staying.issuperset(fault.cases))
    ]


def faults_of_urgent_case(before: Outlook, after: Outlook, case_id: str) -> list[Violation]:
    """It may delay any other case, and take a room past its hours."""
    found = _new_faults(before, after, [case_id])
    return [
        fault
        for fault in found
        if fault.rule not in _OF_HOURS and fault.subject not in after.live.rules.surgeons
    ]


def _new_faults(before: Outlook, after: Outlook, judged: Collection[str]) -> list[Violation]:
    moved = [after.cases[id_] for id_ in after.moves if id_ in judged]
    later = {c.id for c in moved if c.id in before.cases and after.likely(c.id) > before.likely(c.id)}

    def is_new(fault: Violation) -> bool:
        # The verifier names only the first minute with too many, which could hide a later one.
        if fault.rule in SHARED_LIMITS and any(uses_limit(case, fault) for case in moved):
            return True
        may_be_worse = any(fault.subject == case.id for case in moved) or not later.isdisjoint(fault.cases)
        return may_be_worse or (fault.rule, fault.subject, frozenset(fault.cases)) not in _known_faults(
            before
        )

    return list(filter(is_new, _faults(before, after, judged)))


@lru_cache(maxsize=1)
def _known_faults(now: Outlook) -> set[tuple[str, str, frozenset[str]]]:
    return {(fault.rule, fault.subject, frozenset(fault.cases)) for fault in _faults(now, now, ())}


def _faults(before: Outlook, after: Outlook, judged: Collection[str]) -> list[Violation]:
    live, rules = after.live, after.live.rules
    places = sorted((room, after.likely(id_)[0], id_) for id_, (room, _) in after.placement.items())
    rooms = [
        Room(room, 0, tuple(Slot(id_, start) for _, start, id_ in own))
        for room, own in groupby(places, lambda place: place[0])
    ]
    day = replace(
        rules,
        cases=tuple(_as_likely(before, after, case, case.id in judged) for case in after.in_order),
        shifts=(MAX_MINUTES,),
        sessions=live.paid,
        always_paid=tuple(live.paid),
        rooms=None,
        not_before=None,
        tolerate_booked=True,
        max_overtime=USUAL_OVERTIME_CAP if rules.max_overtime is None else rules.max_overtime,
    )
    return [fault for fault in violations(day, rooms, _OPTIONS) if fault.rule != "shifts"]


def _as_likely(before: Outlook, after: Outlook, case: Case, is_judged: bool) -> Case:
    """The case, booked at the time from which the limits on moving it count.

    A delay that it faces in any event is no postponement, and neither is making some of that good.
    """
    live, (start, end) = after.live, after.likely(case.id)
    # Where turnovers vary, the gap between two medians may be a little less than the mean turnover.
    turnover = max(0, live.rules.real_turnover_after(case) - live.record.turnover_sd)
    timed = replace(case, minutes=max(1, end - start), turnover=turnover)
    if case.id in live.actuals and end <= live.now:
        timed = replace(timed, equipment=(), anaesthetist=None)
    if not is_judged:
        return replace(timed, start=start, room=after.placement[case.id][0])
    if case.id not in before.cases:
        return replace(timed, start=start, room=None, locked=False)
    expected = before.likely(case.id)[0]
    if case.id not in after.moves:
        return replace(timed, start=expected if start > expected + UNNOTICED_MINUTES else start)
    booked = live.record.minute(live.record.baseline[case.id].start)
    return replace(timed, start=max(booked, min(start, expected)), room=None)
