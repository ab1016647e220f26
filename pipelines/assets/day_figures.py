"""The figures that the web UI shows for each day. Like the reports, they count what the advice gives."""

from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.store.sql_models import model_sql

Figures = dict[str, Any]

NO_CASES: Figures = {"cases": 0, "status": "no case to plan"}


def figures_by_day(store: DuckDBPyConnection) -> dict[date, Figures]:
    """Of every planned day. Needs the days to have been evaluated."""
    rows = store.sql(f"""
        SELECT
            surgery_date, hospital, currency, status, is_followed, cases, planned_at, staffed_minutes_before,
            if(is_followed, plans.staffed_minutes, staffed_minutes_before) AS staffed_minutes_after,
            if(is_followed, cases_moved, 0) AS cases_moved,
            if(is_followed, coalesce(expected_savings, savings), 0) AS savings
        FROM ({model_sql("int_plans")}) AS plans
        JOIN stg_hospitals USING (hospital)
        JOIN (
            SELECT hospital, surgery_date, sum(shift_minutes)::INTEGER AS staffed_minutes_before
            FROM evaluated_rooms WHERE scenario = 'before' AND basis = 'booked' GROUP BY ALL
        ) USING (hospital, surgery_date)
        ORDER BY surgery_date, hospital
    """)
    days = groupby(rows.to_arrow_table().to_pylist(), lambda row: row["surgery_date"])
    return {day: _added_up(list(hospitals)) for day, hospitals in days}


def _added_up(hospitals: list[dict[str, Any]]) -> Figures:
    """Savings in different currencies are never added."""
    savings: defaultdict[str, float] = defaultdict(float)
    for row in hospitals:
        savings[row["currency"]] += row["savings"]
    totals = ("cases", "cases_moved", "staffed_minutes_before", "staffed_minutes_after")
    return {
        **{name: sum(row[name] for row in hospitals) for name in totals},
        **{f"savings ({currency})": round(amount, 2) for currency, amount in savings.items()},
        "status": ", ".join(f"{row['hospital']}: {row['status']}" for row in hospitals),
        "followed_by": ", ".join(row["hospital"] for row in hospitals if row["is_followed"]),
        "proved_optimal": all(row["status"] == "optimal" for row in hospitals),
        "planned_at": str(max(row["planned_at"] for row in hospitals)),
    }
