"""Checks of what a plan says about itself."""

import math
from collections.abc import Iterator

from solver_core.options import Options
from solver_core.plan import Plan
from solver_core.verifier.layout import Layout


def no_plan_faults(plan: Plan) -> Iterator[str]:
    if plan.rooms or plan.staffed_minutes or plan.overtime_minutes or plan.cost or plan.disruption:
        yield f"the status is {plan.status}, but the plan has rooms or figures"
    if not plan.reason:
        yield f"the status is {plan.status}, but the plan gives no reason"


def figure_faults(layout: Layout, plan: Plan, options: Options) -> Iterator[str]:
    day = layout.day
    staffed = overtime = 0
    for room in layout.rooms:
        staffed += room.shift
        overtime += max(0, max([layout.end[slot.id] for slot in room.cases]) - room.shift)
        overtime += max(0, -room.cases[0].start)
    cost = staffed + (0 if day.max_overtime is None else options.overtime_ratio * overtime)
    moved = sum([abs(layout.start[case.id] - case.start) for case in day.cases if case.start is not None])
    added = sum([layout.added_spread(own) for own in layout.lists.values()])
    for label, stated, actual, tolerance in (
        ("staffed_minutes", plan.staffed_minutes, staffed, 0),
        ("overtime_minutes", plan.overtime_minutes, overtime, 0),
        ("cost", plan.cost, cost, 1e-6 * overtime),
        ("disruption", plan.disruption, moved + options.spread_weight * added, 1e-6),
    ):
        if not math.isclose(stated, actual, abs_tol=tolerance):
            yield f"{label} is given as {stated}, but is {actual}"
    if sorted(plan.overlong) != sorted(layout.overlong):
        yield f"overlong is given as {list(plan.overlong)}, but is {layout.overlong}"
    if not plan.lower_bound <= plan.cost:
        yield f"lower_bound {plan.lower_bound} is above the cost {plan.cost}"
    elif plan.status != ("optimal" if plan.lower_bound == plan.cost else "feasible"):
        yield f"status {plan.status} disagrees with lower_bound {plan.lower_bound} and cost {plan.cost}"
