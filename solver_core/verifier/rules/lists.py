"""Rules on a surgeon's list as a whole."""

from collections.abc import Iterator
from itertools import pairwise

from solver_core.model.day import HALF_DAY_MINUTES, Case, SurgeonRules
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken

_NO_RULES = SurgeonRules()


def violations(index: PlanIndex) -> Iterator[Violation]:
    day = index.day
    if day.surgeons or day.keep_order or day.one_room_per_surgeon or day.max_added_spread is not None:
        for surgeon, own in index.lists.items():
            for rule, limit, text in _faults(index, surgeon, own):
                yield broken(rule, text, *(case.id for case in own), subject=surgeon, limit=limit)


def _faults(index: PlanIndex, surgeon: str, own: list[Case]) -> Iterator[tuple[str, int, str]]:
    """Each broken rule's key and limit, and what is wrong."""
    day = index.day
    rules = day.surgeons.get(surgeon, _NO_RULES)
    first, last = index.span(own)
    if rules.earliest is not None and first < rules.earliest:
        yield "earliest", rules.earliest, f"surgeon {surgeon} starts at minute {first}"
    if rules.latest is not None and last > rules.latest:
        yield "latest", rules.latest, f"surgeon {surgeon} ends at minute {last}"
    if rules.max_spread is not None and last - first > rules.max_spread:
        yield "max_spread", rules.max_spread, f"surgeon {surgeon} has a spread of {last - first} minutes"
    added = index.added_spread(own)
    caps = [cap for cap in (day.max_added_spread, rules.max_added_spread) if cap is not None]
    if caps and added > min(caps):
        yield "max_added_spread", min(caps), f"the spread of surgeon {surgeon} grows by {added} minutes"
    if rules.half_day and sum(case.minutes for case in own) <= HALF_DAY_MINUTES:
        halves = (0, HALF_DAY_MINUTES)
        if not any(opens <= first and last <= opens + HALF_DAY_MINUTES for opens in halves):
            yield "half_day", True, f"surgeon {surgeon} works from minute {first} to {last}"
    if index.keeps_order(surgeon):
        starts = [index.start[case.id] for case in sorted(own, key=lambda case: case.start or 0)]
        if any(earlier > later for earlier, later in pairwise(starts)):
            yield "keep_order", True, f"the cases of surgeon {surgeon} are not in booked order"
    if day.one_room_per_surgeon and len({index.room[case.id] for case in own}) > 1:
        between = sorted(day.turnover_after(case) for case in own)[1:]
        if sum(case.minutes for case in own) + sum(between) <= max(day.shifts):
            yield "one_room_per_surgeon", True, f"surgeon {surgeon} works in several rooms"
