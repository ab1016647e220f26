"""The frontier under `staffing`: the least disruption at each cost from a ceiling down to the cheapest."""

from bisect import bisect_right

import numpy as np

from solver_core.bounds.counting import CountingBound
from solver_core.engines.auto.incumbent import Incumbent
from solver_core.engines.auto.min_disruption import STAY_VALID, full_work, reduce_disruption, regroup
from solver_core.engines.auto.ranking import by_shortfall
from solver_core.model.instance import Instance, Mix
from solver_core.model.plan import Room
from solver_core.model.shifts import anonymous
from solver_core.search import Cooling, Search

_MOST_LEVELS = 12
_FIRST_ROOMS_FREED = 4
_MIXES_A_LEVEL = 2
_DOWNWARDS = Cooling(hot=30, cold=2, first_penalty=6, least_penalty=4)
_UPWARDS = Cooling(hot=20, cold=2, first_penalty=6, least_penalty=4)


def dearer_plans(search: Search, cheapest: Incumbent, ceiling: int) -> list[tuple[Room, ...]]:
    """Plans of rising cost that staff at most `ceiling` minutes, each less disruptive than the one before."""
    instance, budget = search.instance, search.budget
    levels = _levels(instance, cheapest.units, ceiling)
    work = full_work(instance, budget) // 2 // max(1, sum(len(mixes) + 1 for mixes in levels.values()))
    upwards = STAY_VALID._replace(hot=20, cold=2) if instance.splits_list.any() else _UPWARDS
    # Going down from the booking closes one room at a time, and leaves the other rooms alone.
    above, found = search.booked, []
    for units, mixes in reversed(levels.items()):
        tries = [
            Incumbent(instance, reduce_disruption(search, above, m, units, _DOWNWARDS, work).best)
            for m in mixes
        ]
        above = min(tries, key=lambda each: each.disruption).placement or above
        found += tries
    # Going up from the cheapest plan reaches the levels that are too tight to find from above.
    chain = [cheapest]
    for units, mixes in levels.items():
        best = min(
            [chain[-1], *(each for each in found if each.units <= units)], key=lambda each: each.disruption
        )
        if best.placement and best.disruption:
            mix = best.mix if best.mix in mixes else mixes[0]
            run = reduce_disruption(search, best.placement, mix, units, upwards, work)
            best = min(best, Incumbent(instance, run.best), key=lambda each: each.disruption)
        if best is not chain[-1]:
            regroup(search, best)
            chain.append(best)
    return [anonymous(instance.day, instance.options, each.rooms) for each in chain[1:]]


def _levels(instance: Instance, floor: float, ceiling: int) -> dict[int, list[Mix]]:
    """For some of the costs above the floor, in units and rising order, their most promising mixes."""
    most_staffed = ceiling - instance.long * len(instance.alone)
    levels: dict[int, list[Mix]] = {}
    for mix, units in CountingBound(instance).possible(most_staffed):
        if units > floor:
            levels.setdefault(int(units), []).append(mix)
    costs = sorted(levels)
    if len(costs) > _MOST_LEVELS:
        freed = [
            costs[-1] - rooms * instance.units(instance.short) for rooms in range(_FIRST_ROOMS_FREED + 1)
        ]
        spread = np.linspace(costs[0], freed[-1], _MOST_LEVELS - len(freed), endpoint=False)
        kept = {max(0, bisect_right(costs, cost) - 1) for cost in [*freed, *spread]}
        costs = [costs[at] for at in sorted(kept)]
    shortfall = by_shortfall(instance)
    return {cost: sorted(levels[cost], key=shortfall)[:_MIXES_A_LEVEL] for cost in costs}
