"""When a case may start."""

from collections.abc import Iterator

from solver_core.model.day import Case
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken_by_case


def violations(index: PlanIndex) -> Iterator[Violation]:
    grid = index.options.grid if index.options.plans_for_risk else 1
    not_before = index.day.not_before
    for case in index.day.cases:
        start = index.start[case.id]
        if case.locked and (start, index.room[case.id]) != (case.start, case.room):
            yield broken_by_case("locked", case.id, "is not as booked", True)
        if case.pinned_start is not None and start != case.pinned_start:
            yield broken_by_case(
                "pinned_start", case.id, "does not start where it is pinned", case.pinned_start
            )
        cap = index.day.max_move if case.max_move is None else case.max_move
        if cap is not None and case.start is not None and abs(start - case.start) > cap:
            yield broken_by_case("max_move", case.id, f"moves more than {cap} minutes", cap)
        if not_before is not None and start < not_before and not _may_be_early(index, case):
            yield broken_by_case("not_before", case.id, f"starts before minute {not_before}", not_before)
        if case.start is not None and start > case.start:
            yield from _postponement_violations(index, case)
        if start % grid and start not in (case.start, case.pinned_start):
            yield broken_by_case("grid", case.id, f"has a new start off the {grid}-minute marks", grid)


def _postponement_violations(index: PlanIndex, case: Case) -> Iterator[Violation]:
    major, latest = index.day.major_case_minutes, index.day.latest_postponed_end
    if major is not None and case.minutes >= major:
        yield broken_by_case("major_case_minutes", case.id, "is a major case, and is postponed", major)
    if latest is not None and index.end[case.id] > latest:
        yield broken_by_case("latest_postponed_end", case.id, f"is postponed past minute {latest}", latest)


def _may_be_early(index: PlanIndex, case: Case) -> bool:
    """Only `staffing` takes an overlong list as a whole, unless `keep_overlong` is set."""
    is_whole = case.surgeon in index.overlong and not index.options.plans_for_risk
    return case.locked or case.id in index.kept or (is_whole and index.is_left_alone(case.surgeon))
