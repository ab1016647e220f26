"""Checks of what a plan says about itself."""

import math
from collections.abc import Iterator

from solver_core.model.plan import Plan
from solver_core.verifier.plan_index import PlanIndex

_ROUNDING = 0.0051
"""Expected figures are given to two decimal places."""


def no_plan_faults(plan: Plan) -> Iterator[str]:
    if plan.rooms or plan.staffed_minutes or plan.overtime_minutes or plan.cost or plan.disruption:
        yield f"the status is {plan.status}, but the plan has rooms or figures"
    if not plan.reason:
        yield f"the status is {plan.status}, but the plan gives no reason"


def misstatements(index: PlanIndex, plan: Plan) -> Iterator[str]:
    day, options = index.day, index.options
    staffed = sum([room.shift for room in index.rooms])
    for name in day.always_paid:
        if all(room.room != name for room in index.rooms):
            yield f"room {name} is always paid for, but the plan leaves it out"
    moved = sum([abs(index.start[case.id] - case.start) for case in day.cases if case.start is not None])
    disruption = moved + options.spread_weight * sum(
        [index.added_spread(own) for own in index.lists.values()]
    )
    figures: list[tuple[str, float, float]] = [("staffed_minutes", staffed, 0)]
    if options.plans_for_risk:
        from solver_core.verifier.expected_cost import expected_figures

        figures += [(label, value, _ROUNDING) for label, value in expected_figures(index, disruption).items()]
    else:
        overtime = 0
        for room in index.rooms:
            overtime += max(0, max([index.end[slot.id] for slot in room.cases]) - room.shift)
            overtime += max(0, -room.cases[0].start)
        is_priced = day.max_overtime is not None or day.tolerate_booked
        cost = staffed + (options.overtime_ratio * overtime if is_priced else 0)
        figures += [("overtime_minutes", overtime, 0), ("cost", cost, 1e-6 * overtime)]
    for label, actual, tolerance in [*figures, ("disruption", disruption, 1e-6)]:
        stated = getattr(plan, label)
        if stated is None or not math.isclose(stated, actual, abs_tol=tolerance):
            yield f"{label} is given as {stated}, but is {actual}"
    if sorted(plan.overlong) != sorted(index.overlong):
        yield f"overlong is given as {list(plan.overlong)}, but is {index.overlong}"
    label = "least_staffed_minutes" if options.plans_for_risk else "cost"
    bounded = getattr(plan, label)
    if bounded is not None and not plan.lower_bound <= bounded:
        yield f"lower_bound {plan.lower_bound} is above the {label} {bounded}"
    elif plan.status != ("optimal" if plan.lower_bound == bounded else "feasible"):
        yield f"status {plan.status} disagrees with lower_bound {plan.lower_bound} and {label} {bounded}"
