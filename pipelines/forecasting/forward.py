"""Keeps the store's forecasts up to date, each made from only what was known when its day was planned."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.forecasting import length_model
from pipelines.forecasting.length_model import Cases, forecast, is_credible
from pipelines.forecasting.pace import update_paces
from pipelines.settings import Settings
from pipelines.store.bulk import insert_rows

HISTORY_CASES = 10_000
"""A forecast learns from the latest so many cases, as practice changes over the years."""
LITTLE_HISTORY_CASES = 30
"""With fewer, the reports say that a forecast rests mostly on the prior."""

# It holds nothing that cannot be worked out again, so it is no part of the store's format.
_TABLE = """
    CREATE TABLE IF NOT EXISTS case_forecasts (
        hospital VARCHAR, surgery_date DATE, inputs_hash VARCHAR,
        case_id VARCHAR, median_minutes DOUBLE, log_sd DOUBLE, history_cases INTEGER
    )"""
_CASES = """
    SELECT
        case_id, surgery_date, planned_minutes::DOUBLE AS planned_minutes,
        if(service IS NULL, 0, dense_rank() OVER (ORDER BY service)) AS service_code,
        if(procedure IS NULL, 0, dense_rank() OVER (ORDER BY procedure)) AS procedure_code,
        dense_rank() OVER (ORDER BY surgeon) AS surgeon_code,
        if(status = 'booked' AND actual_end IS NOT NULL, coalesce(actual_minutes, 0), 0)::DOUBLE AS minutes,
        -- A mistyped actual date must not put a case into the history before its own day.
        greatest(actual_end::DATE, surgery_date) AS ended_on,
        hash(case_id, planned_minutes, service, procedure, surgeon) AS booking_hash,
        hash(booking_hash, minutes) AS outcome_hash
    FROM stg_cases WHERE hospital = ? AND (is_reschedulable OR is_cancelled_late)
    ORDER BY surgery_date, case_id"""


def update_forecasts(store: DuckDBPyConnection, settings: Settings) -> None:
    """Needs the staging tables. Only days whose cases or history have changed are forecast again."""
    update_paces(store, settings)
    store.execute(_TABLE)
    hospitals = [name for name, own in settings.hospital.items() if own.objective == "expected_cost"]
    store.execute("DELETE FROM case_forecasts WHERE NOT list_contains(?::VARCHAR[], hospital)", [hospitals])
    for hospital in hospitals:
        _update(store, hospital, settings.of(hospital).lead_days)


def _update(store: DuckDBPyConnection, hospital: str, lead_days: int) -> None:
    table: dict[str, Any] = store.execute(_CASES, [hospital]).fetchnumpy()
    query = "SELECT DISTINCT inputs_hash FROM case_forecasts WHERE hospital = ?"
    outdated = {digest for (digest,) in store.execute(query, [hospital]).fetchall()}
    cases = Cases(*(table[c] for c in ("planned_minutes", "service_code", "procedure_code", "surgeon_code")))
    method = fingerprint(Path(length_model.__file__).read_bytes())
    rows: list[tuple[object, ...]] = []
    for day, own, known, history_hash in _days(table, lead_days):
        digest = fingerprint(method, day, (int(table["booking_hash"][own].sum()), history_hash))
        if digest in outdated:
            outdated.remove(digest)
            continue
        medians, log_sds = forecast(cases.take(known), table["minutes"][known], cases.take(own))
        # Rounded, so that a little more history leaves most forecasts exactly as they were.
        rows += [
            (hospital, day, digest, case_id, max(1.0, round(median, 0)), round(log_sd, 2), len(known))
            for case_id, median, log_sd in zip(
                table["case_id"][own], medians.tolist(), log_sds.tolist(), strict=True
            )
        ]
    store.execute(
        "DELETE FROM case_forecasts WHERE hospital = ? AND inputs_hash IN (SELECT unnest(?::VARCHAR[]))",
        [hospital, sorted(outdated)],
    )
    insert_rows(store, "case_forecasts", rows)


def _days(table: dict[str, Any], lead_days: int) -> Iterator[tuple[Any, slice, Any, int]]:
    """Each day, its rows, and the rows and digest of the cases that had ended when its planning day began."""
    dates, ended_on = (table[column].astype("datetime64[D]") for column in ("surgery_date", "ended_on"))
    usable = np.flatnonzero(is_credible(table["planned_minutes"], table["minutes"]))
    usable = usable[np.argsort(ended_on[usable], kind="stable")]
    days, firsts, sizes = np.unique(dates, return_index=True, return_counts=True)
    ends = np.searchsorted(ended_on[usable], days - np.timedelta64(lead_days, "D"))
    starts = np.maximum(0, ends - HISTORY_CASES)
    running = np.insert(table["outcome_hash"][usable].cumsum(), 0, 0)
    digests = (running[ends] - running[starts]).tolist()
    for day, first, size, start, end, digest in zip(
        days.tolist(), firsts, sizes, starts, ends, digests, strict=True
    ):
        yield day, slice(first, first + size), usable[start:end], digest
