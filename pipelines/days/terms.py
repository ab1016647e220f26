"""Keeps the terms that an accepted day is carried out under, so that no later setting rewrites it."""

from collections.abc import Collection
from dataclasses import replace

from duckdb import DuckDBPyConnection

from pipelines.days.bookings import DayKey
from pipelines.days.record import DayRecord, Prices
from pipelines.store.bulk import insert_rows
from solver_core.interface import Rates


def kept_terms(store: DuckDBPyConnection) -> dict[DayKey, tuple]:
    """Of the days in the table `days_read`."""
    rows = store.execute("FROM day_terms SEMI JOIN days_read USING (hospital, surgery_date)").fetchall()
    return {row[:2]: row[2:] for row in rows}


def under_terms(day: DayRecord, terms: tuple) -> DayRecord:
    staffed_minute, overtime_minute, least, currency, extra_turnover, lateness, urgent_rooms = terms
    prices = Prices(Rates(staffed_minute, overtime_minute), least, currency)
    return replace(day, prices=prices, pace=(extra_turnover, lateness), urgent_rooms=tuple(urgent_rooms))


def keep_terms(store: DuckDBPyConnection, days: Collection[DayRecord]) -> None:
    rows = []
    for day in days:
        key, (rates, least, currency) = (day.hospital, day.date), day.prices
        store.execute("DELETE FROM day_terms WHERE hospital = ? AND surgery_date = ?", key)
        rows.append((*key, *map(float, (*rates, least)), currency, *day.pace, list(day.urgent_rooms)))
    insert_rows(store, "day_terms", rows)
