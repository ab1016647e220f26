"""The search for the cheapest staffing: climb from the bound to a first plan, then close the gap."""

from collections import Counter
from itertools import takewhile

import numpy as np

from solver_core.auto.fitting import Fitter
from solver_core.auto.mixes import scattered
from solver_core.auto.problem import TYPICAL_CASES, Layout, Mix, Problem

_FIRST_ATTEMPT_MS = 0.5
_GAP_MS = 300
_MIXES_A_ROUND = 3


def cheapest_layout(fitter: Fitter, known: Layout | None) -> Layout:
    """The cheapest layout found, which is `known` unless one costs less. `fitter.open` keeps the bound."""
    problem, effort = fitter.problem, fitter.effort
    scale = max(1.0, len(problem.cases) / TYPICAL_CASES)
    work = effort.work(_FIRST_ATTEMPT_MS * scale**2)
    best = _climb(fitter, known, work)
    budget = effort.work(_GAP_MS * scale)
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


def valid_booking(problem: Problem) -> Layout | None:
    """The booked plan, if every case has a room and a start and they obey the base model."""
    numbers: dict[str, int] = {}
    places = []
    for case in problem.cases:
        if case.room is None or case.start is None or not 0 <= case.start <= problem.long - case.minutes:
            return None
        places.append((numbers.setdefault(case.room, len(numbers)), case.start))
    room, start = np.array(places, dtype=np.int64).T.copy()
    for owner, busy in ((room, problem.size), (problem.surgeon, problem.minutes)):
        ranked = np.lexsort((start, owner))
        if ((np.diff(owner[ranked]) == 0) & (np.diff(start[ranked]) < busy[ranked[:-1]])).any():
            return None
    return Layout(room, start)


def _climb(fitter: Fitter, known: Layout | None, work: int) -> Layout:
    """Quick attempts at rising costs. Each failure skips more costs, since shifts may allow very many."""
    problem = fitter.problem
    known_cost = np.inf if known is None else problem.staffing(known)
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
    fallback = _first_fit(problem)
    return known if known is not None and known_cost <= problem.staffing(fallback) else fallback


def _cheaper_mixes(fitter: Fitter, cost: int) -> list[Mix]:
    levels = list(takewhile(lambda level: level[0] < cost, fitter.open.levels()))
    return [mix for _, mixes in scattered(levels) for mix in scattered(mixes)]


def _first_fit(problem: Problem) -> Layout:
    """Always succeeds: each case takes the first room from which its surgeon can still finish in time."""
    count = len(problem.cases)
    layout = Layout(np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64))
    free = np.zeros(count, dtype=np.int64)
    for surgeon in np.argsort(-problem.list_minutes, kind="stable"):
        ready, left = 0, problem.list_minutes[surgeon]
        for case in range(problem.first_case[surgeon], problem.first_case[surgeon + 1]):
            room = layout.room[case] = np.argmax(free + left <= problem.long)
            layout.start[case] = max(free[room], ready)
            ready, left = layout.start[case] + problem.minutes[case], left - problem.minutes[case]
            free[room] = ready + problem.turnover
    return layout
