"""The checks of `day_plans`. Dagster shows one result for all days, so each run checks them all."""

from collections.abc import Collection
from datetime import date

import dagster as dg
from duckdb import DuckDBPyConnection

from pipelines.assets.keys import DAY_PLANS
from pipelines.common.clock import today
from pipelines.days.coverage import missing_days
from pipelines.settings import Settings

DAY_CHECKS = [
    dg.AssetCheckSpec("extract_arrived", asset=DAY_PLANS, description="Every working day is covered."),
    dg.AssetCheckSpec("every_day_planned", asset=DAY_PLANS, description="No day kept its booked plan."),
]
_LISTED_DAYS = 50


def check_days(
    store: DuckDBPyConnection, settings: Settings, reported: Collection[date]
) -> list[dg.AssetCheckEvaluation]:
    """A conflict on a past day counts only in the run that reports the day, or it would count for ever."""
    rows = store.execute("""
        SELECT hospital, surgery_date, status FROM day_plans WHERE kept_as_booked
        ORDER BY surgery_date, hospital
    """).fetchall()
    kept = [
        (hospital, day)
        for hospital, day, status in rows
        if status == "failed" or day in reported or day >= today(settings.of(hospital).timezone)
    ]
    missing = missing_days(store, date.min, date.max)
    return [_no_days("extract_arrived", missing), _no_days("every_day_planned", kept)]


def _no_days(check: str, days: list[tuple[str, date]]) -> dg.AssetCheckEvaluation:
    listed = [f"{hospital} {day}" for hospital, day in days[:_LISTED_DAYS]]
    return dg.AssetCheckEvaluation(
        dg.AssetKey(DAY_PLANS), check, passed=not days, metadata={"count": len(days), "days": listed}
    )
