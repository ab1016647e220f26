"""The search for the least cost under rules."""

import math

from solver_core.model.plan import Placement, placement_of
from solver_core.model.shifts import staff
from solver_core.rules.mixes import Mix
from solver_core.rules.search.trial import Trial
from solver_core.rules.workbench import Workbench

_STEPS_AT_BOUND = 3_000
_STEPS_A_LEVEL = 20_000
_STEPS_A_STRIDE = 3_000
_STRIDES_A_SHIFT = (4, 30)
_LEVELS_OF_WORK = 2
_MIXES_A_LEVEL = 8
_ROUNDS = 4
_HOT, _COLD = 10.0, 1.0


def find_cheapest(bench: Workbench, relaxed: Placement) -> None:
    """Tries for the bound at once, from the plan without rules; failing that, works down from any plan."""
    problem, bound = bench.problem, int(bench.mixes.lower_bound())
    if bench.units <= bound:
        return
    guess = staff(problem.day, problem.options, relaxed)
    target = max(bound, min(problem.units_of(guess), bench.units - 1))
    mixes = bench.nearest(bench.mixes.within(int(target)), guess, 2)
    _race(bench, [Trial(bench.blueprint, relaxed, mix) for mix in mixes], int(target), _STEPS_AT_BOUND)
    if bench.best is None:
        roomiest = bench.mixes.roomiest()
        trials = [Trial(bench.blueprint, seed, roomiest) for seed in (bench.booked, relaxed)]
        _race(bench, trials, 1 << 62, _STEPS_A_LEVEL)
    descend(bench)


def descend(bench: Workbench) -> None:
    """Looks for any plan cheaper than the best, again and again, until that fails."""
    problem, trials = bench.problem, dict[Mix, Trial]()
    # Priced overtime makes the cost fall by minutes, so long strides come first, on little work each.
    priced = problem.overtime_price and problem.max_overtime
    strides = [problem.units(problem.short, 0) // parts for parts in _STRIDES_A_SHIFT] if priced else []
    for stride in strides:
        _descend_by(bench, max(1, stride), trials, _STEPS_A_STRIDE)
    _descend_by(bench, 1, trials, _STEPS_A_LEVEL)


def _descend_by(bench: Workbench, stride: int, trials: dict[Mix, Trial], steps_per_case: int) -> None:
    """A mix can come up again, with less overtime to spend, so `trials` keeps each one's search."""
    bound, steps_left = bench.mixes.lower_bound(), bench.steps(_LEVELS_OF_WORK * steps_per_case)
    while bench.best is not None and bench.units - stride >= bound and steps_left > 0:
        target, seed = int(bench.units) - stride, placement_of(bench.best)
        mixes = bench.nearest(bench.mixes.within(target), bench.best, _MIXES_A_LEVEL)
        trials |= {mix: Trial(bench.blueprint, seed, mix) for mix in mixes if mix not in trials}
        steps_left -= _race(bench, [trials[mix] for mix in mixes], target, steps_per_case)
        if bench.units > target:
            return


def _race(bench: Workbench, trials: list[Trial], most_units: int, steps_per_case: int) -> int:
    """Runs the trials for ever longer, dropping those furthest from a valid plan. Returns the steps taken."""
    taken = 0
    for trial in trials:
        trial.limit_cost(most_units)
    for round_number in range(-1, _ROUNDS):
        share = 1 / 400 if round_number < 0 else 2**round_number / (2**_ROUNDS - 1)
        for trial in trials:
            steps = bench.steps(steps_per_case * share / len(trials))
            taken += trial.run(steps, _COLD if round_number < 0 else _HOT, _COLD, calm=False)
            if (rooms := trial.rooms()) is not None:
                bench.offer(rooms)
                return taken
        if round_number >= 0:
            trials = sorted(trials, key=lambda trial: trial.standing)[: max(2, math.ceil(len(trials) / 2))]
    return taken
