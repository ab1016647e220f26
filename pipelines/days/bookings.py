"""Reads the cases to be rescheduled, a day at a time."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from solver_core.interface import Position

MINUTE = timedelta(minutes=1)
_ROWS_AT_ONCE = 5000
# An accepted day keeps the forecasts that it was accepted on, so that new actual times leave it alone.
_KEPT_FORECASTS = """
    SELECT hospital, surgery_date, case_id, surgeon, planned_minutes, median_minutes, log_sd, history_cases
    FROM planned_cases
    SEMI JOIN (FROM accepted_cases WHERE revoked_at IS NULL) AS accepted USING (hospital, surgery_date)"""
_KEPT_PACES = """
    SELECT hospital, surgery_date, extra_turnover, first_case_lateness
    FROM day_plans
    SEMI JOIN (FROM accepted_cases WHERE revoked_at IS NULL) AS accepted USING (hospital, surgery_date)"""
_USUAL_ROOMS = """
    LEFT JOIN (SELECT * RENAME (hospital AS owner) FROM stg_usual_rooms WHERE kind = '{0}') AS of_{0}
        ON of_{0}.owner = hospital AND of_{0}.name = {0}
            AND surgery_date BETWEEN of_{0}.first_date AND of_{0}.last_date"""
_BOOKINGS = f"""
    WITH kept AS ({_KEPT_FORECASTS}), kept_paces AS ({_KEPT_PACES})
    SELECT
        hospital, surgery_date, day_start, turnover_minutes,
        coalesce(kept_paces.extra_turnover, day_paces.extra_turnover, 0) AS extra_turnover,
        coalesce(kept_paces.first_case_lateness, day_paces.first_case_lateness, 0) AS first_case_lateness,
        case_id, surgeon, room, coalesce(service, held_service) AS service, start,
        coalesce(planned_minutes, held_minutes) AS minutes,
        locked, allowed_rooms, equipment, max_move, recovery_minutes, position, anaesthetist,
        coalesce(kept.median_minutes, fresh.median_minutes) AS median_minutes,
        coalesce(kept.log_sd, fresh.log_sd) AS log_sd,
        coalesce(kept.history_cases, fresh.history_cases) AS history_cases,
        if(NOT is_urgent, coalesce(of_service.rooms, of_surgeon.rooms), NULL) AS usual_rooms, is_held
    FROM cases_to_plan
    LEFT JOIN (SELECT * EXCLUDE (surgeon, room) FROM stg_cases) USING (hospital, surgery_date, case_id)
    JOIN stg_days USING (hospital, surgery_date)
    JOIN stg_hospitals USING (hospital)
    LEFT JOIN case_forecasts AS fresh USING (hospital, surgery_date, case_id)
    LEFT JOIN kept USING (hospital, surgery_date, case_id, surgeon, planned_minutes)
    LEFT JOIN day_paces USING (hospital, surgery_date)
    LEFT JOIN kept_paces USING (hospital, surgery_date)
    {_USUAL_ROOMS.format("service")}
    {_USUAL_ROOMS.format("surgeon")}"""


class Booking(NamedTuple):
    case_id: str
    surgeon: str
    room: str
    service: str | None
    start: datetime
    minutes: int
    locked: bool | None
    allowed_rooms: list[str] | None
    equipment: list[str] | None
    max_move: int | None
    recovery_minutes: int | None
    position: Position | None
    anaesthetist: str | None
    median_minutes: float | None
    log_sd: float | None
    history_cases: int | None
    usual_rooms: list[str] | None
    is_held: bool


class BookedDay(NamedTuple):
    hospital: str
    surgery_date: date
    day_start: datetime
    turnover_minutes: int
    extra_turnover: int
    first_case_lateness: int
    bookings: tuple[Booking, ...]


def booked_days(store: DuckDBPyConnection, days: str = "stg_days") -> Iterator[BookedDay]:
    """The days of that table or query which have non-urgent cases, by date and then hospital.

    It reads through a cursor of its own, so the caller may write to the store meanwhile.
    """
    with store.cursor() as cursor:
        cursor.execute(f"""
            {_BOOKINGS}
            SEMI JOIN {days} AS wanted USING (hospital, surgery_date)
            ORDER BY surgery_date, hospital, start, room, case_id
        """)
        rows = (row for batch in iter(lambda: cursor.fetchmany(_ROWS_AT_ONCE), []) for row in batch)
        for day, own in groupby(rows, lambda row: row[:6]):
            yield BookedDay._make((*day, tuple(Booking._make(row[6:]) for row in own)))


def booking_digests(store: DuckDBPyConnection) -> list[tuple[str, date, int]]:
    """For each day, a digest of all that `booked_days` gives."""
    return store.execute(f"""
        SELECT hospital, surgery_date, sum(hash(booking))
        FROM ({_BOOKINGS}) AS booking GROUP BY ALL
    """).fetchall()
