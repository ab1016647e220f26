"""Re-plans in a process of its own, so that neither compiling nor searching holds up the page's figures."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from threading import Lock

import solver_core
from pipelines.common.errors import OrschedError
from pipelines.days.packing import packed, unpacked
from pipelines.days.record import DayRecord
from pipelines.solving.pool import follow_parent
from pipelines.solving.solve_day import DraftPlan, Solution, solve_day
from solver_core import Case, Day, Options


class SolverProcess:
    def __init__(self) -> None:
        self._turn, self._is_closed = Lock(), False
        self._start()

    @property
    def is_warm(self) -> bool:
        return self._warming.done()

    def solve(self, day: DayRecord, draft: DraftPlan) -> Solution:
        """A process that has died is replaced, and the work is tried once more."""
        with self._turn:
            for _ in range(2):
                try:
                    return self._pool.submit(_solve, packed(day), draft).result()
                except BrokenProcessPool:
                    if self._is_closed:
                        break
                    self._start()
        raise OrschedError("Nothing was changed, as the solver stopped unexpectedly. Please try again.")

    def close(self) -> None:
        self._is_closed = True
        # Before Python 3.14 there is no public way to stop a worker in the middle of its work.
        for process in list(self._pool._processes.values()):
            process.kill()
        self._pool.shutdown(cancel_futures=True)

    def _start(self) -> None:
        self._pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), follow_parent)
        self._warming = self._pool.submit(_warm_up)


def _solve(record: bytes, draft: DraftPlan) -> Solution:
    return solve_day(unpacked(record), draft)


def _warm_up() -> None:
    """A tiny re-plan under each objective loads all that a real one needs."""
    first, second = Case("a", "a", 30, 0, "r", locked=True), Case("b", "b", 30, 0, "r")
    before = solver_core.solve(Day("warm-up", (120,), (replace(first, locked=False, minutes=1), second)))
    for options in (Options(effort=0.01), Options(effort=0.01, objective="expected_cost")):
        day = Day("warm-up", (120,), (first, second))
        solver_core.replan(day, before, options)
        solver_core.frontier(day, options)
