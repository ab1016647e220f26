"""CP-SAT for what the annealing leaves open: a proof, a first plan, or the last minutes on a small day.

`work` is in CP-SAT's deterministic seconds, at the default effort.
"""

import math

from solver_core.exact.disruption import disruption, spread_weight
from solver_core.exact.model import DayModel
from solver_core.exact.pools import make_pools, model_size
from solver_core.model.budget import Budget
from solver_core.model.instance import Instance
from solver_core.model.plan import Placement

_LARGEST_MODEL = 4_000


def cheaper_plan(
    instance: Instance, budget: Budget, least_units: float, units: float, work: float
) -> tuple[Placement | None, float]:
    """A plan that costs less than `units`, if one is found, and a bound no lower than `least_units`."""
    model = _model(instance, budget, units - 1)
    if model is None:
        return None, least_units
    model.model.add(model.units >= int(least_units) - instance.fixed_units)
    bound = model.minimise(model.units, work * budget.effort, budget) + instance.fixed_units
    return model.placement() if model.solved else None, max(least_units, min(bound, units))


def less_disruptive_plan(
    instance: Instance, budget: Budget, units: float, than: float, work: float
) -> Placement | None:
    """A plan within the cost whose disruption is less `than` the given one, if one is found."""
    model = _model(instance, budget, units) if than else None
    if model is None:
        return None
    objective = disruption(model.timing)
    model.model.add(objective < round(than * spread_weight(instance.options).denominator))
    model.minimise(objective, work * budget.effort, budget)
    return model.placement() if model.solved else None


def any_plan(instance: Instance, budget: Budget, work: float) -> tuple[Placement | None, bool]:
    """A valid plan if one is found, and whether it is proved that there is none."""
    if instance.plainly_infeasible():
        return None, True
    model = _model(instance, budget, math.inf)
    if model is None:
        return None, False
    infeasible = model.minimise(0, work * budget.effort, budget) == math.inf
    return model.placement() if model.solved else None, infeasible


def _model(instance: Instance, budget: Budget, most_units: float) -> DayModel | None:
    """The model of the plans within a cost; None if it is too large to be of use."""
    most_rooms = len(instance.jobs)
    if most_units < math.inf:
        most_rooms = min(most_rooms, int(most_units) // instance.units(instance.short))
    pools = make_pools(instance, max(1, most_rooms))
    if model_size(instance, pools) > _LARGEST_MODEL * max(1, budget.effort) or budget.out_of_time():
        return None
    model = DayModel(instance, pools)
    if most_units < math.inf:
        model.model.add(model.units <= int(most_units) - instance.fixed_units)
    return model
