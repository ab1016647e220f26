"""Checks a plan against its day. It shares no logic with the engines, so that it can catch their faults."""

from collections.abc import Iterator, Sequence

from solver_core.model.day import Day
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan, Room
from solver_core.model.sessions import as_planned
from solver_core.verifier import base_model, figures, proposals
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.rules import lists, overlong, position, resources, rooms, sessions, windows
from solver_core.verifier.violation import Violation

_CHECKS = (base_model, overlong, rooms, sessions, windows, position, resources, lists)


def verify(day: Day, plan: Plan, options: Options = DEFAULT_OPTIONS) -> list[str]:
    """Each way in which the plan breaks the base model or a rule, or misstates a figure.

    `options` gives the objective and its weights. The day must be well formed. That the bound is true, or
    that an infeasible day has no plan, cannot be seen from a plan and is not checked. A plan for
    `staffing` is checked against the shifts, whatever sessions the day has. A plan that has proposals
    is checked for each of them alone too.
    """
    day = as_planned(day, options)
    faults = [] if plan.name == day.name else [f"the plan is for day {plan.name}, not {day.name}"]
    if plan.status in ("infeasible", "unknown"):
        return [*faults, *figures.no_plan_faults(plan)]
    if misplaced := list(base_model.misplacements(day, plan.rooms)):
        return [*faults, *misplaced]
    index = PlanIndex(day, plan.rooms, options)
    faults += [*_broken_rules(index), *figures.misstatements(index, plan)]
    if plan.proposals is not None:
        faults += proposals.faults(index, plan.proposals, _broken_rules)
    return faults


def violations(day: Day, rooms: Sequence[Room], options: Options = DEFAULT_OPTIONS) -> Iterator[Violation]:
    """Each way in which the rooms break the base model or a rule. Sessions count under either objective."""
    misplaced = list(base_model.misplacements(day, rooms))
    return iter(misplaced) if misplaced else _broken_rules(PlanIndex(day, rooms, options))


def obeys(day: Day, rooms: Sequence[Room], options: Options = DEFAULT_OPTIONS) -> bool:
    return next(violations(day, rooms, options), None) is None


def _broken_rules(index: PlanIndex) -> Iterator[Violation]:
    for check in _CHECKS:
        yield from check.violations(index)
