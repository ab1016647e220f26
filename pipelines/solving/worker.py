"""One day's work, as sent to a worker. It imports only the solver, so that workers start quickly."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from time import perf_counter

import solver_core
from pipelines.pricing.comparison import Comparison, PricedPlan, Prices, price_booked
from solver_core import Day, InvalidDayError, Options, Plan, UnsupportedRuleError
from solver_core.interface import known_rooms


@dataclass(frozen=True, kw_only=True)
class Task:
    hospital: str
    surgery_date: date
    day_start: datetime
    day: Day
    options: Options
    prices: Prices | None
    """What picks a plan from the frontier; None for its first."""
    accepted: Plan | None
    acceptance: int | None
    cases_hash: str
    settings_hash: str
    solver_version: str
    real_rooms: tuple[str, ...]
    """The rooms that the hospital has for non-urgent cases, whether or not its settings list them."""
    held: frozenset[str]
    """The urgent and late cases, which `day` has as locked ones."""
    needs_frontier: bool = True
    unpinned_day: Day | None = None
    """The day without its accepted plan's pins, if there are any."""
    forecasts: Mapping[str, tuple[float, float, int]] = field(default_factory=dict)
    """To be stored with the plan: each case's median, its spread, and the size of their history."""
    fallback: "Task | None" = None
    """Where cases are booked in closed rooms, the same day with leave for them to stay."""


@dataclass(frozen=True)
class Answer:
    """The verified plans from cheapest to dearest, or none and the failure."""

    task: Task
    plans: tuple[Plan, ...] = ()
    failure: str | None = None
    seconds: float = 0.0
    chosen: Plan | None = None
    """None where the day keeps its booked plan."""
    rests_on_rooms: bool = False
    """Whether the day needed rooms beyond those that it names, so that a new room could change its plan."""


def answer(task: Task) -> Answer:
    """Never raises, as one day's failure must not stop the others."""
    if task.solver_version != solver_core.SOLVER_VERSION:
        return Answer(task, failure="A worker has another version of orsched. Install the same one on all.")
    try:
        solver_core.warm_up(task.options)
        started = perf_counter()
        plans = _plans(task)
        if lacks_rooms := _invents_a_room(task, plans):
            plans = _plans_in_real_rooms(task)
        if task.fallback and not plans[0].rooms:
            return answer(replace(task.fallback, needs_frontier=task.needs_frontier))
        return Answer(task, tuple(plans), None, perf_counter() - started, _chosen(task, plans), lacks_rooms)
    except (InvalidDayError, UnsupportedRuleError) as error:
        return Answer(task, failure=str(error))
    except Exception as error:
        return Answer(task, failure=f"A fault in orsched: {type(error).__name__}: {error}")


def crashed(task: Task) -> Answer:
    return Answer(task, failure="Its worker process died repeatedly. The machine may be out of memory.")


def _rooms(task: Task) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*task.real_rooms, *known_rooms(task.day)]))


def _invents_a_room(task: Task, plans: list[Plan]) -> bool:
    return not {room.room for plan in plans for room in plan.rooms}.issubset(_rooms(task))


def _plans_in_real_rooms(task: Task) -> list[Plan]:
    """Few days need more rooms than they name, and a list of rooms slows every search, so it comes second."""
    engine = "auto" if task.options.engine == "paper" else task.options.engine
    plans = _plans(
        replace(task, day=replace(task.day, rooms=_rooms(task)), options=replace(task.options, engine=engine))
    )
    if plans[0].status != "infeasible":
        return plans
    return [replace(plans[0], reason=f"the day needs a room that it does not have: {plans[0].reason}")]


def _plans(task: Task) -> list[Plan]:
    if task.accepted is not None:
        return [solver_core.replan(task.day, task.accepted, task.options)]
    if task.needs_frontier or task.prices is not None:
        # No choice on the frontier staffs more than the booked day.
        ceiling = price_booked(task.day, task.options).staffed_minutes
        return solver_core.frontier(task.day, task.options, ceiling=ceiling)
    return [solver_core.solve(task.day, task.options)]


def _chosen(task: Task, plans: list[Plan]) -> Plan | None:
    """By the figures that are reported. Of equals, it is the one that asks least."""
    day, options, prices = task.day, task.options, task.prices
    if not plans[0].rooms or prices is None:
        return plans[0] if plans[0].rooms else None
    booked = price_booked(day, options)
    return max(
        reversed(plans), key=lambda own: Comparison(booked, PricedPlan(day, options, own.rooms), prices).gain
    )
