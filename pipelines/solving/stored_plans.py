"""Reads stored plans back as the solver's rooms."""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.days.bookings import MINUTE
from pipelines.days.plan_inputs import PlanInputs
from solver_core import Room, Slot
from solver_core.interface import Placement

ALL_PLACED = """(
    SELECT *, false AS is_held FROM schedule
    UNION ALL BY NAME
    SELECT
        * EXCLUDE (room, start), room AS booked_room, start AS booked_start, room AS new_room,
        start AS new_start, 0 AS moved_minutes, false AS is_moved, false AS is_overlong, true AS is_held
    FROM held_cases
)"""
"""The warehouse's `schedule`, with the held cases in it too."""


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


def published_choices(
    warehouse: DuckDBPyConnection, hospital: str, inputs: PlanInputs
) -> dict[int, Placement]:
    """Each choice in the day's `frontier`, by its number."""
    rows = warehouse.execute(
        """SELECT choice, case_id, new_room, new_start
           FROM frontier LEFT JOIN frontier_moves USING (hospital, surgery_date, choice)
           WHERE hospital = ? AND surgery_date = ? ORDER BY choice""",
        [hospital, inputs.day_start.date()],
    ).fetchall()
    booked = {case.id: (case.room or "", case.start or 0) for case in inputs.day.cases}
    return {
        choice: booked
        | {id_: (room, (start - inputs.day_start) // MINUTE) for _, id_, room, start in own if room}
        for choice, own in groupby(rows, lambda row: row[0])
    }


def rooms_of(rows: Iterable[tuple], day_start: datetime) -> tuple[Room, ...]:
    """Each row is a room, its shift, a case and its start, in order of room and start."""
    return tuple(
        Room(room, shift, tuple(Slot(id_, (start - day_start) // MINUTE) for *_, id_, start in own))
        for (room, shift), own in groupby(rows, lambda row: row[:2])
    )
