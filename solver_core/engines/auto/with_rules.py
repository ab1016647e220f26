"""`staffing` on a day with optional rules."""

import math
from dataclasses import replace
from functools import partial

from solver_core.bounds.counting import CountingBound
from solver_core.engines.auto import relaxation
from solver_core.engines.auto.base import solve_base
from solver_core.engines.auto.dearer import dearer_plans
from solver_core.engines.auto.incumbent import Incumbent
from solver_core.engines.auto.min_cost import MinCost
from solver_core.engines.auto.min_disruption import min_disruption, regroup
from solver_core.engines.auto.ranking import by_shortfall
from solver_core.engines.outcome import Outcome
from solver_core.exact.improvement import cheaper_plan, less_disruptive_plan
from solver_core.exact.infeasibility import infeasible_part
from solver_core.model.budget import Budget
from solver_core.model.day import Day
from solver_core.model.instance import Instance
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Placement, placement_of
from solver_core.model.rules_in_force import rules_in_force
from solver_core.model.shifts import anonymous, booked_placement
from solver_core.search import Search

_PROOF_WORK, _FIRST_PLAN_WORK, _POLISH_WORK = 0.25, 2.0, 0.02
_CASES_AT_FULL_PROOF_WORK = 30
"""On larger days a proof is less likely, and each unit of work takes longer."""
_MOST_CASES_POLISHED = 10
_LARGE_DAY = 80
"""Past this many cases a search that cannot succeed is slow, and CP-SAT seldom proves the whole day."""
_OTHER_MIXES = 3
_CHANGE_THE_MODEL = {"max_overtime", "one_room_per_surgeon", "keep_overlong", "turnover", "surgeon_overlap"}


def solve_with_rules(day: Day, options: Options, budget: Budget) -> Outcome:
    """Bounds from the base model, annealing for the cost, CP-SAT for a gap, then the least disruption."""
    instance = Instance(day, options)
    if instance.plainly_infeasible():
        return Outcome(None, math.inf)
    bound, best = CountingBound(instance), Incumbent(instance)
    relaxed = relaxation.tighten(bound, instance, budget)
    if bound.lower_bound() == math.inf:
        return Outcome(None, math.inf)
    for guess in (relaxed, booked_placement(day)):
        best.offer(guess, may_be_invalid=True)
    if ("surgeon_overlap" in rules_in_force(day) or instance.tolerated) and best.units > bound.lower_bound():
        best.offer(_without_rules(instance, budget, cost_only=True), may_be_invalid=True)
    if not best.rooms and len(day.cases) > _LARGE_DAY and infeasible_part(instance, budget):
        return Outcome(None, math.inf)
    search = Search(instance, budget)
    min_cost = MinCost(search, bound, best)
    min_cost.from_guess(relaxed)
    if best.units > bound.lower_bound():
        work = (_PROOF_WORK if best.rooms else _FIRST_PLAN_WORK) * min(
            1, _CASES_AT_FULL_PROOF_WORK / len(day.cases)
        )
        cheaper, bound.least_units = cheaper_plan(instance, budget, bound.lower_bound(), best.units, work)
        if best.offer(cheaper):
            min_cost.descend()
    least = instance.in_minutes(bound.lower_bound())
    if not best.rooms:
        return Outcome(None, least)
    if not options.cost_only:
        _min_disruption(search, bound, best)
    return Outcome(anonymous(day, options, best.rooms), least, partial(dearer_plans, search, best))


def _without_rules(instance: Instance, budget: Budget, *, cost_only: bool) -> Placement:
    """The base model's own answer."""
    budget.reseed()
    day, options = (
        relaxation.relaxed_day(instance, overlaps=False),
        replace(instance.options, cost_only=cost_only),
    )
    return relaxation.with_real_cases(
        instance, solve_base(day, options, budget).rooms or () if day.cases else ()
    )


def _min_disruption(search: Search, bound: CountingBound, best: Incumbent) -> None:
    instance, budget, day = search.instance, search.budget, search.instance.day
    if best.disruption:
        as_cheap = bound.open is not None and best.units == instance.fixed_units + instance.units(
            bound.open.bound()
        )
        hint = None
        if as_cheap and not instance.tolerated and _CHANGE_THE_MODEL.isdisjoint(rules_in_force(day)):
            hint = _without_rules(instance, budget, cost_only=False)
            # Rules that do not bind leave the plan as it is without them.
            if best.offer(hint, may_be_invalid=True):
                return
        others = [
            mix
            for mix in sorted(bound.within(int(best.units)), key=by_shortfall(instance))
            if mix != best.mix
        ]
        seeds = dict.fromkeys(others[:_OTHER_MIXES], (hint or search.booked, False))
        min_disruption(search, best, {best.mix: (placement_of(best.rooms), True), **seeds})
    if len(day.cases) <= _MOST_CASES_POLISHED:
        best.offer(less_disruptive_plan(instance, budget, best.units, best.disruption, _POLISH_WORK))
    best.offer(placement_of(name_rooms(day, best.rooms) or best.rooms))
    regroup(search, best)
