"""Learns how long turnover really takes and how late first cases start, from days that had already run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.intake.common.names import name_key
from pipelines.settings import HospitalSettings, Settings
from pipelines.store.bulk import replace_table

LONGEST_GAP_MINUTES = 90
"""A longer gap is idle time and not turnover, and a start that is off by more was moved."""
FEWEST_MEASURED = 10
MOST_MEASURED = 2_000

# It holds nothing that cannot be worked out again, so it is no part of the store's format.
_COLUMNS = """
    hospital VARCHAR, surgery_date DATE, extra_turnover INTEGER, first_case_lateness INTEGER,
    turnover_sd INTEGER"""
_STARTS = f"""
    WITH started AS (
        SELECT
            is_urgent, actual_start,
            -- A mistyped actual date must not put a case into the history before its own day.
            greatest(actual_end::DATE, surgery_date) AS ended_on,
            scheduled_start + to_minutes(greatest(0, coalesce(surgeon_late_minutes, 0))) AS ready,
            lag(actual_end) OVER in_room AS room_left,
            lag(service) OVER in_room AS earlier_service,
            lag(actual_end) OVER (PARTITION BY surgery_date, surgeon ORDER BY actual_start, case_id)
                AS surgeon_left
        FROM stg_cases WHERE hospital = ? AND status = 'booked'
        WINDOW in_room AS (PARTITION BY surgery_date, room ORDER BY actual_start, case_id)
        QUALIFY bool_and(actual_minutes IS NOT NULL) OVER (PARTITION BY surgery_date, room)
    )
    SELECT
        ended_on, room_left IS NULL AS is_first, coalesce(earlier_service, '') AS earlier_service,
        date_diff('minute', coalesce(room_left, ready), actual_start) AS minutes,
        date_diff('minute', coalesce(room_left, ready), ready) AS minutes_to_spare
    FROM started
    -- A case whose surgeon was still elsewhere says nothing about its room.
    WHERE NOT is_urgent AND coalesce(surgeon_left <= coalesce(room_left, ready), true)
        AND minutes BETWEEN if(is_first, -{LONGEST_GAP_MINUTES}, 0) AND {LONGEST_GAP_MINUTES}
    ORDER BY ended_on, actual_start, minutes, minutes_to_spare, is_first, earlier_service"""


def update_paces(store: DuckDBPyConnection, settings: Settings) -> None:
    """Needs the staging tables. A hospital that has always kept the planned pace has no rows."""
    hospitals = store.execute("SELECT hospital, turnover_minutes FROM stg_hospitals").fetchall()
    rows = [row for name, turnover in hospitals for row in _paces(store, name, settings.of(name), turnover)]
    replace_table(store, "day_paces", _COLUMNS, rows)


def _paces(
    store: DuckDBPyConnection, hospital: str, settings: HospitalSettings, estimated_turnover: int
) -> Iterator[tuple[object, ...]]:
    starts: dict[str, Any] = store.execute(_STARTS, [hospital]).fetchnumpy()
    query = "SELECT DISTINCT surgery_date FROM stg_cases WHERE hospital = ? ORDER BY 1"
    days = np.asarray(store.execute(query, [hospital]).fetchnumpy()["surgery_date"], "datetime64[D]")
    ended_on = starts["ended_on"].astype("datetime64[D]")

    def known_mean(values: Any, chosen: Any) -> Any:
        """For each day, the mean of the latest values known when it was planned; NaN for too few."""
        ends = np.searchsorted(ended_on[chosen], days - np.timedelta64(settings.lead_days, "D"))
        firsts, sums = np.maximum(0, ends - MOST_MEASURED), np.concatenate([[0], np.cumsum(values[chosen])])
        return (sums[ends] - sums[firsts]) / np.where(ends < FEWEST_MEASURED, np.nan, ends - firsts)

    usual = estimated_turnover if settings.turnover_minutes is None else settings.turnover_minutes
    planned = np.full(len(ended_on), usual)
    by_service = {name_key(name): own.turnover_minutes for name, own in settings.rules.services.items()}
    for service in set(starts["earlier_service"]):
        if (own := by_service.get(name_key(service))) is not None:
            planned[starts["earlier_service"] == service] = own
    extra, follows = starts["minutes"] - planned, ~starts["is_first"]
    # A gap is all turnover only where the next case was due. Every gap holds one, so their mean is a ceiling.
    is_due = follows & (starts["minutes_to_spare"] <= planned)
    turnover = np.minimum(known_mean(extra, is_due), known_mean(extra, follows))
    lateness = known_mean(np.maximum(starts["minutes"], 0), starts["is_first"])
    spread = np.sqrt(np.maximum(known_mean(extra**2, is_due) - known_mean(extra, is_due) ** 2, 0))
    paces = np.nan_to_num([turnover, lateness, spread]).round().astype(int).T.tolist()
    if np.any(paces):
        yield from ((hospital, day, *pace) for day, pace in zip(days.tolist(), paces, strict=True))
