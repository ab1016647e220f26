"""The `cpsat` engine: the paper's integer programme (Eqs. 1 to 9), with every optional rule."""

import math

from solver_core.engines.outcome import Outcome
from solver_core.exact.disruption import disruption
from solver_core.exact.model import DayModel
from solver_core.exact.pools import make_pools, needs_explicit_rooms
from solver_core.model.budget import Budget
from solver_core.model.day import Day
from solver_core.model.instance import Instance
from solver_core.model.options import Options
from solver_core.model.shifts import anonymous, staff

_COST_WORK = 4.0
_DISRUPTION_WORK = 1.0
_SPARE_ROOMS = 3


def solve_exactly(day: Day, options: Options, budget: Budget) -> Outcome:
    """Least cost, then least disruption, each as far as its work limit allows."""
    instance = Instance(day, options)
    if instance.plainly_infeasible():
        return Outcome(None, math.inf)
    model, bound = _min_cost(instance, budget)
    if not model.solved:
        return Outcome(None, instance.in_minutes(bound))
    if not options.cost_only and any(case.start is not None for case in day.cases):
        model.minimise(disruption(model.timing), _DISRUPTION_WORK * options.effort, budget)
    return Outcome(
        anonymous(day, options, staff(day, options, model.placement())), instance.in_minutes(bound)
    )


def _min_cost(instance: Instance, budget: Budget) -> tuple[DayModel, float]:
    """Rooms modelled one by one are dear, so it starts with few and adds more only if they could help."""
    # A deterministic second outlasts a real one, so a caller's time limit is used in full.
    most_work = max(_COST_WORK * instance.options.effort, instance.options.time_limit or 0)
    jobs = len(instance.jobs)
    most_rooms = jobs
    if instance.max_overtime or needs_explicit_rooms(instance):
        work = sum(job.case.minutes + job.turnover for job in instance.jobs)
        booked = len({job.case.room for job in instance.jobs})
        most_rooms = min(jobs, max(booked, work // instance.short) + _SPARE_ROOMS)
    while True:
        model = DayModel(instance, make_pools(instance, most_rooms))
        bound = model.minimise(model.units, most_work, budget) + instance.fixed_units
        with_more_rooms = instance.units((most_rooms + 1) * instance.short)
        if most_rooms == jobs or bound <= with_more_rooms:
            return model, bound
        if budget.out_of_time():
            return model, with_more_rooms
        most_rooms = min(jobs, 2 * most_rooms)
