"""Loads days' records. A run builds and packs them, so that every reader only unpacks."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from duckdb import DuckDBPyConnection

from pipelines.days.packing import unpacked
from pipelines.days.record import DayRecord

_IS_STORE = "FROM duckdb_tables() WHERE table_name = 'day_records' AND schema_name = 'main'"


def load_day(connection: DuckDBPyConnection, hospital: str, day: date) -> DayRecord | None:
    """From the store or the warehouse, as at the last run. `DayRecord.at` brings it up to the clock.

    Returns None for a day that no extract covers, or that has no case and is no working day.
    """
    return next(load_days(connection, hospital, day, day), None)


def load_days(connection: DuckDBPyConnection, hospital: str, first: date, last: date) -> Iterator[DayRecord]:
    table = "day_records" if connection.execute(_IS_STORE).fetchall() else "internal.day_records"
    query = f"""SELECT record FROM {table}
               WHERE hospital = ? AND surgery_date BETWEEN ? AND ? ORDER BY surgery_date"""
    rows = connection.execute(query, [hospital, first, last]).fetchall()
    return (replace(unpacked(content), hospital=hospital) for (content,) in rows)
