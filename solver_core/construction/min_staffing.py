"""The search for the cheapest staffing: climb from the bound to a first plan, then close the gap."""

from collections import Counter
from itertools import islice, takewhile
from math import inf

from solver_core.bounds.open_mixes import scattered
from solver_core.construction.fitting import Fitter
from solver_core.construction.greedy import first_fit, unmoved
from solver_core.model.budget import TYPICAL_CASES
from solver_core.model.instance import Mix
from solver_core.model.timetable import Timetable

_FIRST_ATTEMPT_MS = 0.5
_GAP_MS, _MOST_GAP_MS = 450, 4_000
_MIXES_A_ROUND = 3
_MOST_LEVELS = 500


def min_staffing(fitter: Fitter) -> Timetable:
    """The cheapest timetable found; at equal cost, one that moves no case. `fitter.open` keeps the bound."""
    instance, budget = fitter.instance, fitter.budget
    scale = max(1.0, len(instance.cases) / TYPICAL_CASES)
    work = budget.work(_FIRST_ATTEMPT_MS * scale**1.5)
    best = _climb(fitter, unmoved(instance), work)
    left = budget.work(min(_GAP_MS * scale**1.5, _MOST_GAP_MS))
    tries: Counter[Mix] = Counter()
    while left > 0 and (mixes := _cheaper_mixes(fitter, best.staffed(instance))):
        work = min(2 * work + 1, left)
        failures = 0
        for mix in sorted(mixes, key=tries.__getitem__):
            if failures == _MIXES_A_ROUND or left <= 0 or budget.out_of_time():
                break
            if mix not in fitter.open:
                continue
            if timetable := fitter.attempt(mix, work, thorough=True):
                best = timetable
                break
            tries[mix] += 1
            if mix in fitter.open:
                failures += 1
                left -= work
        if budget.out_of_time():
            break
    return best


def _climb(fitter: Fitter, known: Timetable | None, work: int) -> Timetable:
    """Quick attempts at rising costs. Each failure skips more costs, since shifts may allow very many."""
    instance = fitter.instance
    known_cost = inf if known is None else known.staffed(instance)
    skip = failures = 0
    for cost, mixes in fitter.open.levels():
        if cost >= known_cost or fitter.budget.out_of_time():
            break
        if skip:
            skip -= 1
            continue
        tried = 0
        for mix in scattered(mixes):
            if mix in fitter.open and tried < _MIXES_A_ROUND:
                if timetable := fitter.attempt(mix, work, thorough=False):
                    return timetable
                tried += mix in fitter.open
        if tried:
            skip, failures = int(1.5**failures) - 1, failures + 1
    fallback = first_fit(instance)
    return known if known is not None and known_cost <= fallback.staffed(instance) else fallback


def _cheaper_mixes(fitter: Fitter, cost: int) -> list[Mix]:
    levels = list(islice(takewhile(lambda level: level[0] < cost, fitter.open.levels()), _MOST_LEVELS))
    return [mix for _, mixes in scattered(levels) for mix in scattered(mixes)]
