"""Refutes a mix by what lists longer than the short shift need of its few long rooms."""

from itertools import chain, combinations, product

import numpy as np

from solver_core.auto.exact_schedule import decide
from solver_core.auto.patterns import Items, group_items, relax
from solver_core.auto.problem import Mix, Problem
from solver_core.model.day import Day

_MOST_CASES_A_LIST = 8
_MOST_COMBINATIONS = 100


def late_lists_refute(problem: Problem, mix: Mix, work: int) -> bool:
    """True only with a proof that the day does not fit the mix."""
    late = [
        range(problem.first_case[surgeon], problem.first_case[surgeon + 1])
        for surgeon in np.flatnonzero(problem.list_minutes > problem.short)
    ]
    if not late or not mix.shorts:
        return False
    cases = tuple(problem.cases[case] for case in chain(*late))
    alone = Problem(Day("late lists", (problem.short, problem.long), cases, problem.turnover))
    return decide(alone, mix, work // 8).refuted or _no_packing(problem, late, mix, work)


def _no_packing(problem: Problem, late: list[range], mix: Mix, work: int) -> bool:
    """Whichever cases each list does in long rooms, the relaxation refutes the mix."""
    choices, count = [], 1
    for ways in sorted((_ways(problem, own) for own in late if len(own) <= _MOST_CASES_A_LIST), key=len):
        count *= len(ways)
        if count <= _MOST_COMBINATIONS:
            choices.append(ways)
    turnover = problem.turnover
    items, row_of = group_items(
        problem.size, problem.short + turnover, problem.long + turnover, round_up=False
    )
    for choice in product(*choices):
        forced = np.bincount(row_of[list(chain(*choice))], minlength=len(items.size))
        size, demand = np.tile(items.size, 2), np.concatenate([items.demand - forced, forced])
        split = Items(size[demand > 0], demand[demand > 0], items.short, items.long, int((forced > 0).sum()))
        relaxation = relax(split, mix, work)
        work -= relaxation.work
        if not relaxation.cut.refutes(mix):
            return False
    return True


def _ways(problem: Problem, own: range) -> list[tuple[int, ...]]:
    """The least sets of the list's cases that cover its minutes beyond the short shift."""
    minutes = {case: int(problem.minutes[case]) for case in own}
    beyond = sum(minutes.values()) - problem.short
    ways = {}
    for cases in chain(*(combinations(own, count + 1) for count in range(len(own)))):
        lengths = sorted(minutes[case] for case in cases)
        if sum(lengths[1:]) < beyond <= sum(lengths):
            ways[tuple(lengths)] = cases
    return list(ways.values())
