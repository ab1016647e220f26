"""Checks a plan against its day. It shares no logic with the engines, so that it can catch their faults."""

from collections.abc import Iterator, Sequence

from solver_core.day import Day
from solver_core.options import DEFAULT_OPTIONS, Options
from solver_core.plan import Plan, Room
from solver_core.verifier.base_model import base_faults, placement_faults
from solver_core.verifier.figures import figure_faults, no_plan_faults
from solver_core.verifier.layout import Layout
from solver_core.verifier.optional_rules import rule_faults


def verify(day: Day, plan: Plan, options: Options = DEFAULT_OPTIONS) -> list[str]:
    """Each way in which the plan breaks the base model or a rule, or misstates a figure.

    `options` gives the weights in the cost and the disruption. The day must be well formed. That the
    bound is true, or that an infeasible day has no plan, cannot be seen from a plan and is not checked.
    """
    faults = [] if plan.name == day.name else [f"the plan is for day {plan.name}, not {day.name}"]
    if plan.status in ("infeasible", "unknown"):
        return [*faults, *no_plan_faults(plan)]
    if misplaced := list(placement_faults(day, plan.rooms)):
        return faults + misplaced
    layout = Layout(day, plan.rooms)
    return [*faults, *base_faults(layout), *rule_faults(layout), *figure_faults(layout, plan, options)]


def obeys(day: Day, rooms: Sequence[Room]) -> bool:
    """Whether the rooms obey the base model and every rule."""
    return next(_room_faults(day, rooms), None) is None


def _room_faults(day: Day, rooms: Sequence[Room]) -> Iterator[str]:
    yield from placement_faults(day, rooms)
    layout = Layout(day, rooms)
    yield from base_faults(layout)
    yield from rule_faults(layout)
