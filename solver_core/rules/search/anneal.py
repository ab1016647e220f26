"""The annealing loop. Broken rules are allowed, at a price that adapts to how often they are broken."""

import math
from collections.abc import Callable
from pathlib import Path
from zlib import crc32

from numba import njit

from solver_core.rules.search.state import State, draw, kernel
from solver_core.rules.search.step import UNTIDINESS_WEIGHT, rate_all, try_move

_LEAST_PENALTY, MOST_PENALTY = 0.5, 2000.0
_STAGES = 200
_VALID_SHARE = 0.25
"""The penalty rises while fewer of the steps than this are in a valid state."""


@kernel
def _anneal(state: State, steps: int, hot: float, cold: float, calm: bool) -> int:
    """Anneals from temperature `hot` down to `cold`, and returns the steps taken.

    With `calm` it seeks the valid state of least disruption, else it stops at the first valid state.
    That state goes to the `best_` fields, if it beats `totals.best`.
    """
    totals = state.totals
    rate_all(state)
    weight = 1.0 if calm else 0.0
    stage = max(1, steps // _STAGES)
    temperature, valid_steps = hot, 0
    for step in range(steps + 1):
        violation = totals.violation + max(0, totals.overtime - totals.overtime_budget)
        totals.least_violation = min(totals.least_violation, violation)
        if violation == 0:
            valid_steps += 1
            _keep_if_best(state)
            if not calm or totals.best == 0:
                return step
        if step % stage == stage - 1:
            temperature = hot * (cold / hot) ** (step / max(1, steps))
            if calm:
                factor = 1.1 if valid_steps < _VALID_SHARE * stage else 0.92
                totals.penalty = max(_LEAST_PENALTY, min(MOST_PENALTY, totals.penalty * factor))
            valid_steps = 0
        allowance = -temperature * math.log((draw(state.totals, 1 << 30) + 1) / (1 << 30))
        try_move(state, allowance, weight, totals.penalty if calm else 1.0)
    return steps


@kernel
def _keep_if_best(state: State) -> None:
    totals = state.totals
    score = totals.moved + totals.spread_weight * totals.added + UNTIDINESS_WEIGHT * totals.untidy
    if score < totals.best:
        totals.best = score
        for index in range(len(state.jobs)):
            job = state.jobs[index]
            job.best_start, job.best_room = job.start, job.room


def _compiled(sources: int) -> Callable[[State, int, float, float, bool], int]:
    """Numba's cache watches only this file, but its key takes in a closure's values: here, every kernel."""

    @njit(cache=True, nogil=True)
    def anneal(state: State, steps: int, hot: float, cold: float, calm: bool) -> int:
        return _anneal(state, steps, hot, cold, calm) + 0 * sources

    return anneal


_KERNEL_FILES = ("state.py", "timing.py", "penalties.py", "moves.py", "exchanges.py", "step.py")
anneal = _compiled(crc32(b"".join(Path(__file__).with_name(name).read_bytes() for name in _KERNEL_FILES)))
