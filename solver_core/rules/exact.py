"""CP-SAT for what the annealing leaves open: a proof, a first plan, or the last minutes on a small day."""

import math

from solver_core.cpsat.model import DayModel
from solver_core.model.plan import Room
from solver_core.model.shifts import staff
from solver_core.rules.pools import make_pools, model_size
from solver_core.rules.workbench import Workbench

_LARGEST_MODEL = 4_000


def close_gap(bench: Workbench, work: float) -> None:
    """Looks for a plan cheaper than the best, if any, and raises the bound by what it proves."""
    problem = bench.problem
    model = _model(bench, bench.units - 1)
    if model is None:
        return
    model.model.add(model.units >= int(bench.mixes.lower_bound()) - problem.fixed_units)
    bound = model.minimise(model.units, work * problem.options.effort, bench.deadline) + problem.fixed_units
    bench.mixes.least_units = max(bench.mixes.least_units, min(bound, bench.units))
    if model.solved:
        bench.offer(staff(problem.day, problem.options, model.placement()))


def calmer_plan(bench: Workbench, work: float) -> tuple[Room, ...] | None:
    """A less disruptive plan than the best, at its cost, if one is found."""
    problem = bench.problem
    model = _model(bench, bench.units) if bench.disruption else None
    if model is None:
        return None
    disruption = model.timing.disruption()
    model.model.add(disruption < round(bench.disruption * model.timing.weight.denominator))
    model.minimise(disruption, work * problem.options.effort, bench.deadline)
    return staff(problem.day, problem.options, model.placement()) if model.solved else None


def _model(bench: Workbench, most_units: float) -> DayModel | None:
    """The model of the plans within a cost; None if it is too large to be of use."""
    problem, most_rooms = bench.problem, len(bench.problem.jobs)
    if most_units < math.inf:
        most_rooms = min(most_rooms, int(most_units) // problem.units(problem.short, 0))
    pools = make_pools(problem, max(1, most_rooms))
    if model_size(problem, pools) > _LARGEST_MODEL * problem.options.effort or bench.deadline.passed():
        return None
    model = DayModel(problem, pools)
    if most_units < math.inf:
        model.model.add(model.units <= int(most_units) - problem.fixed_units)
    return model
