"""Plans a hospital's history under each scenario, and prices all of them against the same booked days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import fmean
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from pipelines.common.console import warn
from pipelines.planning.costs import day_costs
from pipelines.planning.plan_days import plan_days
from pipelines.planning.staleness import list_wanted_plans
from pipelines.settings import HospitalSettings, Settings
from pipelines.store.connection import connect
from pipelines.store.plan_tables import SCHEMA
from pipelines.whatif.scenarios import Scenario

_STAGED = ("stg_cases", "stg_days", "stg_hospitals")
_PLANNED = ("day_plans", "planned_cases")
Costs = list[dict[str, Any]]


@dataclass(frozen=True)
class History:
    """A copy, so that a long comparison does not hold the folder's lock."""

    hospital: str
    tables: dict[str, pa.Table]

    @classmethod
    def read(cls, store: DuckDBPyConnection, hospital: str) -> "History":
        def copy(table: str) -> pa.Table:
            return store.sql(f"FROM {table} WHERE hospital = ?", params=[hospital]).to_arrow_table()

        return cls(hospital, {table: copy(table) for table in _STAGED + _PLANNED})


def price(
    history: History, settings: Settings, scenarios: Sequence[Scenario], first: date, last: date
) -> Iterator[dict[str, Any]]:
    """One row for the current settings, then one a scenario. Nothing when the range has no day to plan."""
    current = Scenario("current settings", settings.of(history.hospital))
    booked = _costs(history, settings, current, first, last)
    if not booked:
        return
    baseline = _savings(booked, booked, current.settings)
    for scenario in [current, *scenarios]:
        days = booked if scenario is current else _costs(history, settings, scenario, first, last)
        savings = _savings(booked, days, current.settings)
        planned = [
            own if not own["kept_as_booked"] else _unchanged(old)
            for old, own in zip(booked, days, strict=True)
        ]
        yield {
            "hospital": history.hospital,
            "scenario": scenario.label,
            "days": len(days),
            "proved": sum(day["status"] == "optimal" for day in days),
            "kept_as_booked": sum(day["kept_as_booked"] for day in days),
            "rooms": _mean(planned, "rooms_after"),
            "staffed_minutes": _mean(planned, "staffed_minutes_after"),
            "overtime_minutes": _mean(planned, "overtime_minutes_after"),
            "disruption_minutes": _mean(days, "disruption_minutes"),
            "savings": round(savings),
            "currency": current.settings.currency,
            "savings_kept_pct": round(100 * savings / baseline, 1) if baseline > 0 else None,
        }


def _costs(history: History, settings: Settings, scenario: Scenario, first: date, last: date) -> Costs:
    """Stored plans are reused for the days on which the scenario changes nothing."""
    changed = settings.model_copy(update={"hospital": {history.hospital: scenario.settings}})
    with connect(Path(":memory:")) as scratch:
        scratch.execute(SCHEMA)
        for name, table in history.tables.items():
            scratch.execute(f"DROP TABLE IF EXISTS {name}")
            scratch.from_arrow(table).to_table(name)
        list_wanted_plans(scratch, changed)
        for (warning,) in scratch.execute("SELECT warning FROM rule_warnings").fetchall():
            warn(f"{history.hospital}, {scenario.label}: {warning}")
        label = f"{history.hospital}: {scenario.label}"
        plan_days(scratch, changed, first, last, label=label, needs_frontier=False)
        for (reason,) in scratch.execute(
            "SELECT reason FROM day_plans WHERE status = 'failed' LIMIT 1"
        ).fetchall():
            warn(f"{label}: some days failed, and count as booked. One of them: {reason}")
        return day_costs(scratch, first, last)


def _unchanged(day: dict[str, Any]) -> dict[str, Any]:
    return {
        f"{name}_after": day[f"{name}_before"] for name in ("rooms", "staffed_minutes", "overtime_minutes")
    }


def _savings(booked: Costs, days: Costs, rates: HospitalSettings) -> float:
    """The booked days keep the shifts that they really had, whatever shifts the scenario tries."""
    return fmean(
        0.0
        if new["kept_as_booked"]
        else rates.staffed_minute_cost * float(old["staffed_minutes_before"] - new["staffed_minutes_after"])
        + rates.overtime_minute_cost * float(old["overtime_minutes_before"] - new["overtime_minutes_after"])
        for old, new in zip(booked, days, strict=True)
    )


def _mean(days: Costs, column: str) -> float:
    return round(fmean(float(day[column]) for day in days), 1)
