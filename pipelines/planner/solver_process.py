"""Re-plans in a process of its own, so that neither compiling nor searching holds up the page's figures."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from threading import Lock
from typing import TypeVar

import solver_core
from pipelines.common.errors import OrschedError
from pipelines.solving.pool import follow_parent
from solver_core import Case, Day, Options, Plan, Room, Slot

Result = TypeVar("Result")


class SolverProcess:
    def __init__(self) -> None:
        self._turn, self._is_closed = Lock(), False
        self._start()

    @property
    def is_warm(self) -> bool:
        return self._warming.done()

    def replan(self, day: Day, rooms: tuple[Room, ...], options: Options) -> Plan:
        return self._result(partial(_replan, day, rooms, options))

    def frontier(self, day: Day, options: Options, ceiling: int) -> list[Plan]:
        return self._result(partial(solver_core.frontier, day, options, ceiling=ceiling))

    def _result(self, work: Callable[[], Result]) -> Result:
        """A process that has died is replaced, and the work is tried once more."""
        with self._turn:
            for _ in range(2):
                try:
                    return self._pool.submit(work).result()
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


def _replan(day: Day, rooms: tuple[Room, ...], options: Options) -> Plan:
    near = Plan(
        name=day.name,
        rooms=rooms,
        staffed_minutes=0,
        overtime_minutes=0,
        cost=0,
        lower_bound=0,
        status="feasible",
    )
    return solver_core.replan(day, near, options)


def _warm_up() -> None:
    """A tiny re-plan under each objective loads all that a real one needs."""
    cases = Case("a", "a", 30, 0, "r", locked=True), Case("b", "b", 30, 0, "r")
    clash = (Room("r", 120, (Slot("a", 0), Slot("b", 0))),)
    for options in (Options(effort=0.01), Options(effort=0.01, objective="expected_cost")):
        day = Day("warm-up", (120,), cases)
        _replan(day, clash, options)
        solver_core.frontier(day, options)
