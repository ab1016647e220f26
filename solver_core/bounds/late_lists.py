"""Proves a mix infeasible by what lists longer than the short shift need of its few long rooms."""

from itertools import chain, combinations, product

import numpy as np

from solver_core.bounds.exact_schedule import decide
from solver_core.bounds.patterns import Items, group_items, relax
from solver_core.model.day import Day
from solver_core.model.instance import Instance, Mix

_MOST_CASES_A_LIST = 8
_MOST_COMBINATIONS = 100


def late_lists_exclude(instance: Instance, mix: Mix, work: int) -> bool:
    """True only with a proof that the day does not fit the mix."""
    late = [
        range(instance.first_case[surgeon], instance.first_case[surgeon + 1])
        for surgeon in np.flatnonzero(instance.list_minutes > instance.short)
    ]
    if not late or not mix.shorts:
        return False
    cases = tuple(instance.cases[case] for case in chain(*late))
    alone = Instance(Day("late lists", (instance.short, instance.long), cases, instance.turnover))
    return decide(alone, mix, work // 8).infeasible or _no_packing(instance, late, mix, work)


def _no_packing(instance: Instance, late: list[range], mix: Mix, work: int) -> bool:
    """Whichever cases each list does in long rooms, the relaxation excludes the mix."""
    choices, count = [], 1
    for ways in sorted((_ways(instance, own) for own in late if len(own) <= _MOST_CASES_A_LIST), key=len):
        count *= len(ways)
        if count <= _MOST_COMBINATIONS:
            choices.append(ways)
    turnover = instance.turnover
    items, row_of = group_items(
        instance.size, instance.short + turnover, instance.long + turnover, round_up=False
    )
    for choice in product(*choices):
        forced = np.bincount(row_of[list(chain(*choice))], minlength=len(items.size))
        size, demand = np.tile(items.size, 2), np.concatenate([items.demand - forced, forced])
        split = Items(size[demand > 0], demand[demand > 0], items.short, items.long, int((forced > 0).sum()))
        relaxation = relax(split, mix, work)
        work -= relaxation.work
        if not relaxation.cut.excludes(mix):
            return False
    return True


def _ways(instance: Instance, own: range) -> list[tuple[int, ...]]:
    """The least sets of the list's cases that cover its minutes beyond the short shift."""
    minutes = {case: int(instance.minutes[case]) for case in own}
    beyond = sum(minutes.values()) - instance.short
    ways = {}
    for cases in chain(*(combinations(own, count + 1) for count in range(len(own)))):
        lengths = sorted(minutes[case] for case in cases)
        if sum(lengths[1:]) < beyond <= sum(lengths):
            ways[tuple(lengths)] = cases
    return list(ways.values())
