"""Re-plans in a process of its own, so that neither compiling nor searching holds up the page's figures."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from threading import Lock

import solver_core
from pipelines.common.errors import OrschedError
from pipelines.planning.pool import follow_parent
from solver_core import Case, Day, Options, Plan, Room, Slot


class SolverProcess:
    def __init__(self) -> None:
        self._turn = Lock()
        self._start()

    @property
    def is_warm(self) -> bool:
        return self._warming.done()

    def replan(self, day: Day, rooms: tuple[Room, ...], options: Options) -> Plan:
        with self._turn:
            try:
                return self._pool.submit(_replan, day, rooms, options).result()
            except BrokenProcessPool:
                self._start()
                raise OrschedError("The solver stopped unexpectedly. Please try again.") from None

    def close(self) -> None:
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
    """A tiny repair under each objective loads all that a real one needs."""
    cases = Case("a", "a", 30, 0, "r", locked=True), Case("b", "b", 30, 0, "r")
    clash = (Room("r", 120, (Slot("a", 0), Slot("b", 0))),)
    for options in (Options(effort=0.01), Options(effort=0.01, objective="expected_cost")):
        _replan(Day("warm-up", (120,), cases), clash, options)
