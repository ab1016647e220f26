"""The store's rows that days' records are built from."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from pipelines.store.bulk import insert_rows
from solver_core.interface import Position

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
_IN_FORCE = "(FROM accepted_cases WHERE revoked_at IS NULL)"
# Each query's rows begin with their hospital and date.
_QUERIES = {
    "day": f"""
        SELECT
            hospital, surgery_date, day_start, turnover_minutes,
            coalesce(kept.extra_turnover, fresh.extra_turnover, 0),
            coalesce(kept.first_case_lateness, fresh.first_case_lateness, 0),
            coalesce(fresh.extra_turnover, 0), coalesce(fresh.first_case_lateness, 0),
            coalesce(turnover_sd, 0), sessions
        FROM stg_days
        JOIN stg_hospitals USING (hospital)
        LEFT JOIN day_paces AS fresh USING (hospital, surgery_date)
        LEFT JOIN ({_KEPT_PACES}) AS kept USING (hospital, surgery_date)
        LEFT JOIN stg_rota_days USING (hospital, surgery_date)
        WHERE is_working_day OR (hospital, surgery_date) IN (SELECT hospital, surgery_date FROM stg_cases)""",
    "cases": f"""
        SELECT
            hospital, surgery_date, case_id, surgeon, room, coalesce(service, held_service), start,
            coalesce(planned_minutes, held_minutes),
            locked, allowed_rooms, equipment, max_move, recovery_minutes, position, anaesthetist,
            coalesce(kept.median_minutes, fresh.median_minutes), coalesce(kept.log_sd, fresh.log_sd),
            coalesce(kept.history_cases, fresh.history_cases),
            if(NOT is_urgent, coalesce(of_service.rooms, of_surgeon.rooms), NULL), is_held
        FROM cases_to_plan
        LEFT JOIN (SELECT * EXCLUDE (surgeon, room) FROM stg_cases) USING (hospital, surgery_date, case_id)
        LEFT JOIN case_forecasts AS fresh USING (hospital, surgery_date, case_id)
        LEFT JOIN ({_KEPT_FORECASTS}) AS kept
            USING (hospital, surgery_date, case_id, surgeon, planned_minutes)
        {_USUAL_ROOMS.format("service")}
        {_USUAL_ROOMS.format("surgeon")}""",
    "bookings": """
        SELECT
            hospital, surgery_date, scheduled_start, case_id, surgeon, planned_minutes, room, is_urgent,
            status, actual_start, actual_minutes, greatest(0, coalesce(surgeon_late_minutes, 0)),
            coalesce(procedure_description, procedure), service, progress, actual_end
        FROM stg_cases""",
    "accepted": f"""
        SELECT
            hospital, surgery_date, acceptance, accepted_by, accepted_at, case_id, surgeon, planned_minutes,
            room, start, coalesce(booked_room, room), coalesce(booked_start, start), had_actuals
        FROM {_IN_FORCE}""",
    "requests": f"FROM pins SEMI JOIN {_IN_FORCE} USING (hospital, surgery_date, acceptance)",
    "mends": f"FROM mended_places SEMI JOIN {_IN_FORCE} USING (hospital, surgery_date, acceptance)",
}

DayKey = tuple[str, date]
"""A hospital and a date."""


class CaseToPlan(NamedTuple):
    """A case at its baseline place, with the rules and the forecast that are its own."""

    case_id: str
    surgeon: str
    room: str
    service: str | None
    start: datetime
    minutes: int
    locked: bool | None = None
    allowed_rooms: list[str] | None = None
    equipment: list[str] | None = None
    max_move: int | None = None
    recovery_minutes: int | None = None
    position: Position | None = None
    anaesthetist: str | None = None
    median_minutes: float | None = None
    log_sd: float | None = None
    history_cases: int | None = None
    usual_rooms: list[str] | None = None
    is_add_on: bool = False


class AcceptedRow(NamedTuple):
    acceptance: int
    by: str | None
    at: datetime
    case_id: str
    surgeon: str
    minutes: int
    room: str
    start: datetime
    booked_room: str
    booked_start: datetime
    had_actuals: bool


class BookedDay(NamedTuple):
    hospital: str
    surgery_date: date
    day_start: datetime
    turnover_minutes: int
    extra_turnover: int
    first_case_lateness: int
    cases: tuple[CaseToPlan, ...]


def day_rows(store: DuckDBPyConnection, days: Sequence[DayKey]) -> dict[DayKey, dict[str, list[tuple]]]:
    """Each day's rows, by the name of their query, without their hospital and date."""
    store.execute("CREATE OR REPLACE TEMP TABLE days_read (hospital VARCHAR, surgery_date DATE)")
    insert_rows(store, "days_read", days)
    found: dict[DayKey, dict[str, list[tuple]]] = {day: {name: [] for name in _QUERIES} for day in days}
    for name, query in _QUERIES.items():
        wanted = f"FROM ({query}) SEMI JOIN days_read USING (hospital, surgery_date) ORDER BY ALL"
        for row in store.execute(wanted).fetchall():
            found[row[:2]][name].append(row[2:])
    return found


def row_digests(store: DuckDBPyConnection) -> dict[DayKey, int]:
    """For each working day and each other day with a case, a digest of all that `day_rows` gives."""
    rows = " UNION ALL ".join(
        f"SELECT hospital, surgery_date, '{name}' AS name, hash(found) AS digest FROM ({query}) AS found"
        for name, query in _QUERIES.items()
    )
    query = (
        f"SELECT hospital, surgery_date, sum(digest) FROM ({rows}) GROUP BY ALL HAVING bool_or(name = 'day')"
    )
    return {(hospital, day): digest for hospital, day, digest in store.execute(query).fetchall()}
