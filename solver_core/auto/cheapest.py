"""The search for the cheapest staffing: climb from the bound to a first plan, then close the gap."""

from collections import Counter
from itertools import islice, takewhile
from math import inf

from solver_core.auto.constructing import first_fit, unmoved
from solver_core.auto.fitting import Fitter
from solver_core.auto.mixes import scattered
from solver_core.auto.problem import TYPICAL_CASES, Layout, Mix

_FIRST_ATTEMPT_MS = 0.5
_GAP_MS, _MOST_GAP_MS = 450, 4_000
_MIXES_A_ROUND = 3
_MOST_LEVELS = 500


def cheapest_layout(fitter: Fitter) -> Layout:
    """The cheapest layout found; at equal cost, one that moves no case. `fitter.open` keeps the bound."""
    problem, effort = fitter.problem, fitter.effort
    scale = max(1.0, len(problem.cases) / TYPICAL_CASES)
    work = effort.work(_FIRST_ATTEMPT_MS * scale**1.5)
    best = _climb(fitter, unmoved(problem), work)
    budget = effort.work(min(_GAP_MS * scale**1.5, _MOST_GAP_MS))
    tries: Counter[Mix] = Counter()
    while budget > 0 and (mixes := _cheaper_mixes(fitter, problem.staffing(best))):
        work = min(2 * work + 1, budget)
        failures = 0
        for mix in sorted(mixes, key=tries.__getitem__):
            if failures == _MIXES_A_ROUND or budget <= 0 or effort.out_of_time():
                break
            if mix not in fitter.open:
                continue
            if layout := fitter.attempt(mix, work, thorough=True):
                best = layout
                break
            tries[mix] += 1
            if mix in fitter.open:
                failures += 1
                budget -= work
        if effort.out_of_time():
            break
    return best


def _climb(fitter: Fitter, known: Layout | None, work: int) -> Layout:
    """Quick attempts at rising costs. Each failure skips more costs, since shifts may allow very many."""
    problem = fitter.problem
    known_cost = inf if known is None else problem.staffing(known)
    skip = failures = 0
    for cost, mixes in fitter.open.levels():
        if cost >= known_cost or fitter.effort.out_of_time():
            break
        if skip:
            skip -= 1
            continue
        tried = 0
        for mix in scattered(mixes):
            if mix in fitter.open and tried < _MIXES_A_ROUND:
                if layout := fitter.attempt(mix, work, thorough=False):
                    return layout
                tried += mix in fitter.open
        if tried:
            skip, failures = int(1.5**failures) - 1, failures + 1
    fallback = first_fit(problem)
    return known if known is not None and known_cost <= problem.staffing(fallback) else fallback


def _cheaper_mixes(fitter: Fitter, cost: int) -> list[Mix]:
    levels = list(islice(takewhile(lambda level: level[0] < cost, fitter.open.levels()), _MOST_LEVELS))
    return [mix for _, mixes in scattered(levels) for mix in scattered(mixes)]
