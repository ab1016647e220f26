"""One day's work, as sent to a worker: it is solved and judged there, so that the parent only stores rows."""

from dataclasses import dataclass
from datetime import date
from time import perf_counter
from typing import NamedTuple

import solver_core
from pipelines.days.packing import unpacked
from pipelines.days.record import DayRecord
from pipelines.pricing.day_rows import Rows, day_rows
from pipelines.pricing.judging import judge
from pipelines.solving.plan_rows import Origin, plan_of, plan_rows
from pipelines.solving.solve_day import Solution, solve_day
from solver_core import InvalidDayError, UnsupportedRuleError


class Task(NamedTuple):
    hospital: str
    surgery_date: date
    record: bytes
    origin: Origin
    is_trial: bool = False
    """Then only the best plan is wanted, and none of the evaluator's rows."""


@dataclass(frozen=True)
class JudgedDay:
    task: Task
    rows: Rows
    """Its plan, and the evaluator's rows for that."""


def work(task: Task) -> JudgedDay:
    """A day that cannot be solved comes back as failed, as it must not stop the others."""
    if task.origin.solver_version != solver_core.SOLVER_VERSION:
        return _failed(task, "A worker has another version of orsched. Install the same one on all.")
    day = unpacked(task.record)
    try:
        solver_core.warm_up(day.options)
        started = perf_counter()
        solution = solve_day(day, all_choices=not task.is_trial)
    except (InvalidDayError, UnsupportedRuleError) as error:
        return _failed(task, str(error))
    except Exception as error:
        return _failed(task, f"A fault in orsched: {type(error).__name__}: {error}")
    rows = plan_rows(day, solution, task.origin, perf_counter() - started)
    return JudgedDay(task, rows if task.is_trial else rows | day_rows(day, plan_of(day, solution)))


def crashed(task: Task) -> JudgedDay:
    return _failed(task, "Its worker process died repeatedly. The machine may be out of memory.")


def advised_savings(day: DayRecord) -> float:
    """What following the advice saves. A day that cannot be planned stays as booked."""
    try:
        places = solve_day(day, all_choices=False).places
    except (InvalidDayError, UnsupportedRuleError):
        places = None
    best = places and judge(day, places)
    return best.savings if best and best.comparison.is_recommended else 0.0


def saves_nothing(day: DayRecord) -> float:
    return 0.0


def _failed(task: Task, reason: str) -> JudgedDay:
    return JudgedDay(
        task, plan_rows(unpacked(task.record), Solution("failed", reason=reason), task.origin, 0)
    )
