"""Plans a hospital's history under each scenario, and prices all of them against the same booked days."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from statistics import fmean
from typing import Any

from pipelines.days.options import options_of, prices_of
from pipelines.pricing.comparison import Comparison, PricedPlan, price_booked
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
    prices = prices_of(current.settings)
    # Every scenario is measured as the current settings measure, and by the forecasts too if any uses them.
    measures = {"planned": options_of(current.settings)}
    if with_forecasts:
        measures["expected"] = own_days[0].record.options
    booked = {
        how: [price_booked(day.record.priced_day, how) for day in own_days] for how in measures.values()
    }
    baseline = None
    for scenario in [current, *scenarios]:
        days = own_days
        if scenario is not current:
            days = history.planned(settings, scenario, first, last, with_forecasts=with_forecasts)
        advice = {
            name: [
                Comparison(
                    before,
                    _advised(day, own, before, scenario, how),
                    prices,
                    is_restaffed=day.differs_from(own),
                )
                for day, own, before in zip(days, own_days, booked[how], strict=True)
            ]
            for name, how in measures.items()
        }
        planned, expected = [day.plan for day in advice["planned"]], advice.get("expected", [])
        headline = fmean(day.headline_savings for day in advice["planned"])
        baseline = headline if baseline is None else baseline
        yield {
            "hospital": history.hospital,
            "scenario": scenario.label,
            "days": len(days),
            "proved": sum(day.status == "optimal" for day in days),
            "kept_as_booked": sum(not day.rooms for day in days),
            "rooms": _mean(len(day.rooms) for day in planned),
            "staffed_minutes": _mean(day.staffed_minutes for day in planned),
            "overtime_minutes": _mean(day.planned.overtime_minutes for day in planned),
            "disruption_minutes": _mean(day.disruption for day in planned),
            "savings": round(fmean(day.savings for day in advice["planned"])),
            "currency": current.settings.currency,
            "savings_kept_pct": round(100 * headline / baseline, 1) if baseline > 0 else None,
            "cases_retimed": _mean(day.asks.retimed for day in planned),
            "expected_savings": round(fmean(day.headline_savings for day in expected)) if expected else None,
            "expected_delay_minutes": _mean(day.plan.headline.delay_minutes for day in expected),
            "booked_delay_minutes": _mean(day.before.headline.delay_minutes for day in expected),
            "surgeons_called": _mean(day.asks.calls for day in planned),
            "lists_broken": _mean(day.asks.broken_lists for day in planned),
            "far_moves": _mean(day.asks.far_moves for day in planned),
            "late_rooms": _mean(day.headline.late_rooms for day in planned),
        }


def _advised(
    day: PlannedDay, current: PlannedDay, booked: PricedPlan, scenario: Scenario, how: Options
) -> PricedPlan:
    """The day as it would be worked. Under other shifts, the booked staffing is no longer on offer."""
    if not day.rooms or not (day.is_recommended or day.differs_from(current)):
        return booked
    return PricedPlan(
        day.record.priced_day, replace(how, spread_weight=scenario.settings.spread_weight), day.rooms
    )


def _mean(values: Iterable[float]) -> float | None:
    return round(fmean(own), 1) if (own := list(values)) else None
