"""Reads stored plans back as the solver's rooms."""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.planning.bookings import MINUTE
from solver_core import Room, Slot


def stored_rooms(
    store: DuckDBPyConnection, hospital: str, first: date, last: date
) -> dict[date, tuple[Room, ...]]:
    """The chosen plan of each day in the range that has one."""
    rows = store.execute(
        """SELECT surgery_date, day_start, new_room, shift_minutes, case_id, new_start
           FROM planned_cases JOIN day_plans USING (hospital, surgery_date)
           WHERE hospital = ? AND surgery_date BETWEEN ? AND ? AND NOT kept_as_booked
           ORDER BY surgery_date, new_room, new_start, case_id""",
        [hospital, first, last],
    ).fetchall()
    return {
        day: rooms_of((row[2:] for row in own), day_start)
        for (day, day_start), own in groupby(rows, lambda row: row[:2])
    }


def rooms_of(rows: Iterable[tuple], day_start: datetime) -> tuple[Room, ...]:
    """Each row is a room, its shift, a case and its start, in order of room and start."""
    return tuple(
        Room(room, shift, tuple(Slot(id_, (start - day_start) // MINUTE) for *_, id_, start in own))
        for (room, shift), own in groupby(rows, lambda row: row[:2])
    )
