"""Plans a hospital's history under each scenario, and prices all of them against the same booked days."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from statistics import fmean
from typing import Any

from pipelines.planning.pricing import Figures, price, price_booked
from pipelines.planning.task_builder import options_of
from pipelines.settings import Settings
from pipelines.whatif.history import History, PlannedDay
from pipelines.whatif.scenarios import Scenario
from solver_core import Options


def compare(
    history: History, settings: Settings, scenarios: Sequence[Scenario], first: date, last: date
) -> Iterator[dict[str, Any]]:
    """One row for the current settings, then one a scenario. Nothing when the range has no day to plan."""
    current = Scenario("current settings", settings.of(history.hospital))
    with_forecasts = any(one.settings.objective == "expected_cost" for one in (current, *scenarios))
    own_days = history.planned(settings, current, first, last, with_forecasts=with_forecasts)
    if not own_days:
        return
    rates = current.settings.staffed_minute_cost, current.settings.overtime_minute_cost
    # Every scenario is measured as the current settings measure, and by the forecasts too if any uses them.
    measures = {"planned": options_of(current.settings)}
    if with_forecasts:
        measures["expected"] = own_days[0].task.options
    booked = {name: [price_booked(day.task.day, how) for day in own_days] for name, how in measures.items()}
    headline = "expected" if measures["planned"].plans_for_risk else "planned"
    baseline = None
    for scenario in [current, *scenarios]:
        days = own_days
        if scenario is not current:
            days = history.planned(settings, scenario, first, last, with_forecasts=with_forecasts)
        advised, savings = {}, {}
        for name, how in measures.items():
            how = replace(how, spread_weight=scenario.settings.spread_weight)
            advised[name] = [_advised(*day, how) for day in zip(days, own_days, booked[name], strict=True)]
            savings[name] = _money(booked[name], rates, name) - _money(advised[name], rates, name)
        baseline = savings[headline] if baseline is None else baseline
        planned = advised["planned"]
        outlooks = [day.expected for day in advised.get("expected", ()) if day.expected]
        as_booked = [day.expected for day in booked.get("expected", ()) if day.expected]
        yield {
            "hospital": history.hospital,
            "scenario": scenario.label,
            "days": len(days),
            "proved": sum(day.status == "optimal" for day in days),
            "kept_as_booked": sum(not day.rooms for day in days),
            "rooms": _mean([len(day.rooms) for day in planned]),
            "staffed_minutes": _mean([day.staffed_minutes for day in planned]),
            "overtime_minutes": _mean([day.overtime_minutes for day in planned]),
            "disruption_minutes": _mean([day.disruption for day in planned]),
            "savings": round(savings["planned"]),
            "currency": current.settings.currency,
            "savings_kept_pct": round(100 * savings[headline] / baseline, 1) if baseline > 0 else None,
            "cases_retimed": _mean([day.cases_retimed for day in planned]),
            "expected_savings": round(savings["expected"]) if with_forecasts else None,
            "expected_delay_minutes": _mean([day.delay_minutes for day in outlooks]),
            "booked_delay_minutes": _mean([day.delay_minutes for day in as_booked]),
        }


def _advised(day: PlannedDay, current: PlannedDay, booked: Figures, measure: Options) -> Figures:
    """The day as it would be worked. Under other shifts, the booked staffing is no longer on offer."""
    task = day.task
    keeps_shifts = (task.day.shifts, task.day_start) == (current.task.day.shifts, current.task.day_start)
    if not day.rooms or (keeps_shifts and not day.is_recommended):
        return booked
    return price(task.day, measure, day.rooms)


def _money(days: Sequence[Figures], rates: tuple[float, float], measure: str) -> float:
    return fmean(
        (day if measure == "expected" else replace(day, expected=None)).money(*rates) for day in days
    )


def _mean(values: Sequence[float]) -> float | None:
    return round(fmean(values), 1) if values else None
