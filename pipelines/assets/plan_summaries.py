"""What the web UI shows about planned days: each day's figures, and the results of the checks."""

from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import Any

import dagster as dg
from duckdb import DuckDBPyConnection

from pipelines.store.sql_models import model_sql

_LISTED_DAYS = 50


def kept_as_booked(store: DuckDBPyConnection, first: date, last: date) -> list[tuple[str, date]]:
    return store.execute(f"""
        SELECT hospital, surgery_date FROM day_plans
        WHERE kept_as_booked AND surgery_date BETWEEN '{first}' AND '{last}' ORDER BY surgery_date, hospital
    """).fetchall()


def day_checks(missing: list[tuple[str, date]], kept: list[tuple[str, date]]) -> list[dg.AssetCheckResult]:
    return [_no_days("extract_arrived", missing), _no_days("every_day_planned", kept)]


def metadata_by_day(store: DuckDBPyConnection, first: date, last: date) -> dict[date, dict[str, Any]]:
    """Needs the days to have been evaluated."""
    rows = store.sql(f"""
        SELECT plans.*, currency, staffed_minutes_before, plans.staffed_minutes AS staffed_minutes_after
        FROM ({model_sql("int_plans")}) AS plans
        JOIN stg_hospitals USING (hospital)
        JOIN (
            SELECT hospital, surgery_date, sum(shift_minutes) AS staffed_minutes_before FROM evaluated_rooms
            WHERE scenario = 'before' AND basis = 'booked' GROUP BY ALL
        ) USING (hospital, surgery_date)
        WHERE surgery_date BETWEEN '{first}' AND '{last}' ORDER BY surgery_date, hospital
    """)
    days = groupby(rows.to_arrow_table().to_pylist(), lambda row: row["surgery_date"])
    return {day: _day_metadata(list(hospitals)) for day, hospitals in days}


def _day_metadata(hospitals: list[dict[str, Any]]) -> dict[str, Any]:
    """A plan that is not followed saves nothing. Savings in different currencies are never added."""
    savings: defaultdict[str, float] = defaultdict(float)
    for row in hospitals:
        savings[row["currency"]] += float(row["savings"]) if row["is_followed"] else 0.0
    totals = ("cases", "cases_moved", "staffed_minutes_before", "staffed_minutes_after")
    return {
        **{name: int(sum(row[name] for row in hospitals)) for name in totals},
        **{f"savings ({currency})": amount for currency, amount in savings.items()},
        "status": ", ".join(f"{row['hospital']}: {row['status']}" for row in hospitals),
        "followed_by": ", ".join(row["hospital"] for row in hospitals if row["is_followed"]),
        "proved_optimal": all(row["status"] == "optimal" for row in hospitals),
    }


def _no_days(check: str, days: list[tuple[str, date]]) -> dg.AssetCheckResult:
    listed = [f"{hospital} {day}" for hospital, day in days[:_LISTED_DAYS]]
    return dg.AssetCheckResult(
        check_name=check, passed=not days, metadata={"count": len(days), "days": listed}
    )
