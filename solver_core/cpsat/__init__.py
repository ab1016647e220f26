"""The `cpsat` engine: the paper's integer programme (Eqs. 1 to 9), with every optional rule."""

import math

from solver_core.cpsat.model import DayModel
from solver_core.model.budget import Deadline
from solver_core.model.day import Day
from solver_core.model.options import Options
from solver_core.model.shifts import anonymous, staff
from solver_core.outcome import Outcome
from solver_core.rules.pools import make_pools, needs_explicit_rooms
from solver_core.rules.problem import Problem

_COST_WORK = 4.0
_DISRUPTION_WORK = 1.0
_SPARE_ROOMS = 3


def solve_exactly(day: Day, options: Options) -> Outcome:
    """Least cost, then least disruption, each as far as its work limit allows."""
    problem, deadline = Problem(day, options), Deadline(options)
    if problem.plainly_impossible():
        return Outcome(None, math.inf)
    model, bound = _cheapest(problem, deadline)
    if not model.solved:
        return Outcome(None, problem.cost(bound))
    if not options.cost_only and any(case.start is not None for case in day.cases):
        model.minimise(model.timing.disruption(), _DISRUPTION_WORK * options.effort, deadline)
    return Outcome(anonymous(staff(day, options, model.placement())), problem.cost(bound))


def _cheapest(problem: Problem, deadline: Deadline) -> tuple[DayModel, float]:
    """Rooms modelled one by one are dear, so it starts with few and adds more only if they could help."""
    # A deterministic second outlasts a real one, so a caller's time limit is used in full.
    most_work = max(_COST_WORK * problem.options.effort, problem.options.time_limit or 0)
    jobs = len(problem.jobs)
    most_rooms = jobs
    if problem.max_overtime or needs_explicit_rooms(problem):
        work = sum(job.case.minutes + job.turnover for job in problem.jobs)
        booked = len({job.case.room for job in problem.jobs})
        most_rooms = min(jobs, max(booked, work // problem.short) + _SPARE_ROOMS)
    while True:
        model = DayModel(problem, make_pools(problem, most_rooms))
        bound = model.minimise(model.units, most_work, deadline) + problem.fixed_units
        with_more_rooms = problem.units((most_rooms + 1) * problem.short, 0)
        if most_rooms == jobs or bound <= with_more_rooms:
            return model, bound
        if deadline.passed():
            return model, with_more_rooms
        most_rooms = min(jobs, 2 * most_rooms)
