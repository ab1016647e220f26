"""One day's work, as sent to a worker. It imports only the solver, so that workers start quickly."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from time import perf_counter

import solver_core
from solver_core import Day, InvalidDayError, Options, Plan, UnsupportedRuleError


@dataclass(frozen=True)
class Prices:
    staffed_minute: float
    overtime_minute: float
    disruption_minute: float

    def of(self, plan: Plan) -> float:
        return (
            self.staffed_minute * plan.staffed_minutes
            + self.overtime_minute * plan.overtime_minutes
            + self.disruption_minute * plan.disruption
        )


@dataclass(frozen=True, kw_only=True)
class Task:
    hospital: str
    surgery_date: date
    day_start: datetime
    day: Day
    options: Options
    prices: Prices | None
    """What picks a plan from the frontier; None for the cheapest."""
    accepted: Plan | None
    acceptance: int | None
    cases_hash: str
    settings_hash: str
    solver_version: str
    needs_frontier: bool = True


@dataclass(frozen=True)
class Answer:
    """The verified plans from cheapest to dearest, or none and the failure."""

    task: Task
    plans: tuple[Plan, ...] = ()
    failure: str | None = None
    seconds: float = 0.0

    @property
    def chosen(self) -> Plan | None:
        """None where the day keeps its booked plan."""
        usable = [plan for plan in self.plans if plan.rooms]
        if not usable:
            return None
        return usable[0] if self.task.prices is None else min(reversed(usable), key=self.task.prices.of)


def answer(task: Task) -> Answer:
    """Never raises, as one day's failure must not stop the others."""
    if task.solver_version != solver_core.SOLVER_VERSION:
        return Answer(task, failure="A worker has another version of orsched. Install the same one on all.")
    try:
        solver_core.warm_up(task.options)
        started = perf_counter()
        return Answer(task, tuple(_plans(task)), seconds=perf_counter() - started)
    except (InvalidDayError, UnsupportedRuleError) as error:
        return Answer(task, failure=str(error))
    except Exception as error:
        return Answer(task, failure=f"A fault in orsched: {type(error).__name__}: {error}")


def crashed(task: Task) -> Answer:
    return Answer(task, failure="Its worker process died repeatedly. The machine may be out of memory.")


def _plans(task: Task) -> list[Plan]:
    if task.accepted is not None:
        return [solver_core.replan(task.day, task.accepted, task.options)]
    if task.needs_frontier or task.prices is not None:
        return solver_core.frontier(task.day, task.options, ceiling=_booked_staffing(task.day))
    return [solver_core.solve(task.day, task.options)]


def _booked_staffing(day: Day) -> int:
    """As `int_room_days` counts it, so that no choice on the frontier staffs more than the booked day."""
    short, long = min(day.shifts), max(day.shifts)
    late_work: Counter[str | None] = Counter()
    for case in day.cases:
        start = case.start or 0
        late_work[case.room] += max(0, min(start + case.minutes, long) - max(start, short))
    return sum(long if 2 * minutes >= long - short else short for minutes in late_work.values())
