"""The least disruption at each cost from a ceiling down to just above the cheapest."""

from bisect import bisect_right
from itertools import takewhile

import numpy as np

from solver_core.auto.annealing import Style, anneal
from solver_core.auto.calmest import full_work
from solver_core.auto.effort import Effort
from solver_core.auto.mixes import OpenMixes
from solver_core.auto.packing import pack
from solver_core.auto.problem import Layout, Mix, Problem
from solver_core.auto.schedule import Booking

_MOST_LEVELS = 12
_FIRST_ROOMS_FREED = 4
_MIXES_A_LEVEL = 2
_DOWNWARDS = Style(hot=30, cold=2, first_price=6, least_price=4)
_UPWARDS = Style(hot=20, cold=2, first_price=6, least_price=4)


def dearer_layouts(booking: Booking, effort: Effort, cheapest: Layout, ceiling: int) -> list[Layout]:
    """Layouts of rising cost, each less disruptive than the one before and than `cheapest`."""
    problem = booking.problem
    levels = _levels(booking, problem.staffing(cheapest), ceiling)
    work = full_work(problem, effort) // 2 // max(1, sum(len(mixes) + 1 for mixes in levels))
    upwards = _UPWARDS._replace(first_price=1e5, least_price=1e5) if problem.has_split_list() else _UPWARDS
    found = []
    # Going down from the booking closes one room at a time, and leaves the other rooms alone.
    above = _as_booked(booking)
    for mixes in reversed(levels):
        if effort.out_of_time():
            break
        tries = [
            anneal(booking, mix, _squeeze(problem, above, mix, effort), _DOWNWARDS, effort.rng, work).best
            for mix in mixes
        ]
        valid = [layout for layout in tries if layout]
        above = min(valid, key=booking.disruption, default=above)
        found += valid
    # Going up from the cheapest plan reaches the levels that are too tight to find from above.
    chain = [cheapest]
    for mixes in levels:
        cost = problem.cost(mixes[0])
        begin = min(
            [chain[-1], *(each for each in found if problem.staffing(each) <= cost)], key=booking.disruption
        )
        mix = next((mix for mix in mixes if mix == problem.mix_of(begin)), mixes[0])
        if booking.disruption(begin) and not effort.out_of_time():
            layout = anneal(
                booking, mix, _squeeze(problem, begin, mix, effort), upwards, effort.rng, work
            ).best
            begin = min(begin, layout or begin, key=booking.disruption)
        if begin is not chain[-1]:
            chain.append(begin)
    return chain[1:]


def _levels(booking: Booking, floor: int, ceiling: int) -> list[list[Mix]]:
    """For some of the costs above the floor, in rising order, their most promising mixes."""
    problem = booking.problem
    affordable = takewhile(lambda level: level[0] <= ceiling, OpenMixes(problem).levels())
    levels = {cost: mixes for cost, mixes in affordable if cost > floor}
    costs = list(levels)
    if len(costs) > _MOST_LEVELS:
        freed = [costs[-1] - rooms * problem.short for rooms in range(_FIRST_ROOMS_FREED + 1)]
        spread = np.linspace(costs[0], freed[-1], _MOST_LEVELS - len(freed), endpoint=False)
        kept = {max(0, bisect_right(costs, cost) - 1) for cost in [*freed, *spread]}
        costs = [costs[at] for at in sorted(kept)]
    return [sorted(levels[cost], key=booking.shortfall)[:_MIXES_A_LEVEL] for cost in costs]


def _as_booked(booking: Booking) -> Layout:
    """The booked rooms and starts, valid or not. A case with no booked room goes with its surgeon."""
    numbers: dict[tuple[str | None, str], int] = {}
    keys = [(case.room, "" if case.room else case.surgeon) for case in booking.problem.cases]
    return Layout(
        np.array([numbers.setdefault(key, len(numbers)) for key in keys]), np.maximum(booking.start, 0)
    )


def _squeeze(problem: Problem, layout: Layout, mix: Mix, effort: Effort) -> Layout:
    """The layout in the mix's rooms, valid or not: the lightest rooms close, and others take their cases."""
    weight_rank = np.argsort(np.argsort(-np.bincount(layout.room, problem.size), kind="stable"))
    stays = weight_rank[layout.room] < sum(mix)
    ends_only_if_open = Layout(layout.room, np.where(stays, layout.start, -problem.minutes))
    room = np.where(stays, problem.latest_first(ends_only_if_open).room, -1)
    pack(problem.size, problem.capacities(mix), room, effort.rng, 0)
    return Layout(room, layout.start)
