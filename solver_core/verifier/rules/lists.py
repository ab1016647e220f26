"""Rules on a surgeon's list as a whole."""

from collections.abc import Iterator
from itertools import pairwise

from solver_core.model.day import HALF_DAY_MINUTES, Case, SurgeonRules
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation

_NO_RULES = SurgeonRules()


def violations(index: PlanIndex) -> Iterator[Violation]:
    day = index.day
    if day.surgeons or day.keep_order or day.one_room_per_surgeon or day.max_added_spread is not None:
        for surgeon, own in index.lists.items():
            yield from (Violation(text, *(case.id for case in own)) for text in _faults(index, surgeon, own))


def _faults(index: PlanIndex, surgeon: str, own: list[Case]) -> Iterator[str]:
    day = index.day
    rules = day.surgeons.get(surgeon, _NO_RULES)
    first, last = index.span(own)
    if rules.earliest is not None and first < rules.earliest:
        yield f"earliest: surgeon {surgeon} starts at minute {first}"
    if rules.latest is not None and last > rules.latest:
        yield f"latest: surgeon {surgeon} ends at minute {last}"
    if rules.max_spread is not None and last - first > rules.max_spread:
        yield f"max_spread: surgeon {surgeon} has a spread of {last - first} minutes"
    added = index.added_spread(own)
    if any(cap is not None and added > cap for cap in (day.max_added_spread, rules.max_added_spread)):
        yield f"max_added_spread: the spread of surgeon {surgeon} grows by {added} minutes"
    if rules.half_day and sum(case.minutes for case in own) <= HALF_DAY_MINUTES:
        halves = (0, HALF_DAY_MINUTES)
        if not any(opens <= first and last <= opens + HALF_DAY_MINUTES for opens in halves):
            yield f"half_day: surgeon {surgeon} works from minute {first} to {last}"
    if index.keeps_order(surgeon):
        starts = [index.start[case.id] for case in sorted(own, key=lambda case: case.start or 0)]
        if any(earlier > later for earlier, later in pairwise(starts)):
            yield f"keep_order: the cases of surgeon {surgeon} are not in booked order"
    if day.one_room_per_surgeon and len({index.room[case.id] for case in own}) > 1:
        between = sorted(day.turnover_after(case) for case in own)[1:]
        if sum(case.minutes for case in own) + sum(between) <= max(day.shifts):
            yield f"one_room_per_surgeon: surgeon {surgeon} works in several rooms"
