"""A few staged cases and their plans in memory, from which the result tables are built."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

import duckdb

from pipelines.analysis import COMPUTED
from pipelines.days import record as records
from pipelines.days.building import sessions_by_room
from pipelines.days.packing import packed, unpacked
from pipelines.days.requests import Place
from pipelines.days.sessions import in_sessions
from pipelines.days.staging import RECORDS_TABLE
from pipelines.solving.evaluate_days import evaluate_days
from pipelines.store import evaluation_tables, plan_tables
from pipelines.store.sql_models import build, models
from solver_core import Case, Options
from solver_core.interface import Rates
from tests.records import record

MONDAY = date(2026, 3, 2)
DAY_START = time(7, 30)
AS_RUN = [model for model in models("staging") if model.name in ("stg_room_cases", "stg_overnight_cases")]

GIVEN = """
CREATE TABLE stg_hospitals (
    hospital VARCHAR, short_shift_minutes INTEGER, long_shift_minutes INTEGER, turnover_minutes INTEGER,
    currency VARCHAR, staffed_minute_cost DOUBLE, overtime_minute_cost DOUBLE,
    min_savings_per_disruption_minute DOUBLE, has_guessed_shifts BOOLEAN DEFAULT false
);
CREATE TABLE stg_days (hospital VARCHAR, surgery_date DATE, day_start TIMESTAMP);
CREATE TABLE stg_sessions (
    hospital VARCHAR, surgery_date DATE, room VARCHAR, owner VARCHAR, owner_kind VARCHAR,
    session_start TIMESTAMP, session_end TIMESTAMP, session_minutes INTEGER, is_urgent_room BOOLEAN
);
CREATE VIEW stg_rota_days AS
    SELECT hospital, surgery_date,
        list_sort(list({
            'room': room, 'since': session_start, 'until': session_end, 'owner': owner, 'is_urgent': false
        })) AS sessions
    FROM stg_sessions GROUP BY ALL;
CREATE TABLE stg_rebooked_cases (
    hospital VARCHAR, surgery_date DATE, case_id VARCHAR, booked_at TIMESTAMP, is_urgent BOOLEAN,
    room VARCHAR, surgeon VARCHAR, service VARCHAR
);
CREATE VIEW stg_turnovers AS SELECT hospital, turnover_minutes, 1 AS gaps_measured FROM stg_hospitals;
CREATE TABLE rota_todays (hospital VARCHAR, today DATE);
CREATE VIEW day_stages AS
    SELECT hospital, surgery_date, surgery_date >= today AS is_coming
    FROM (FROM stg_days UNION BY NAME SELECT hospital, surgery_date FROM stg_sessions)
    JOIN rota_todays USING (hospital);
CREATE TABLE day_paces (
    hospital VARCHAR, surgery_date DATE, extra_turnover INTEGER, first_case_lateness INTEGER
);
CREATE TABLE wanted_plans (
    hospital VARCHAR, surgery_date DATE, cases_hash VARCHAR, settings_hash VARCHAR, solver_version VARCHAR,
    acceptance INTEGER, rooms_hash VARCHAR, not_before TIMESTAMP
);
CREATE TABLE stg_cases (
    hospital VARCHAR, case_id VARCHAR, surgery_date DATE, surgeon VARCHAR, room VARCHAR, service VARCHAR,
    scheduled_start TIMESTAMP, planned_minutes INTEGER, booked_at TIMESTAMP, is_urgent BOOLEAN,
    status VARCHAR, actual_start TIMESTAMP, actual_end TIMESTAMP, actual_minutes INTEGER,
    surgeon_late_minutes INTEGER, cancelled_at TIMESTAMP, procedure VARCHAR, procedure_description VARCHAR
);
"""


@dataclass
class Booking:
    """Times are minutes from 07:30. `to` is the new room, start and shift; by default as booked, short."""

    id: str
    surgeon: str
    room: str
    start: int
    minutes: int
    to: tuple[str, int, int] | None = None
    actual: int | None = None
    began: int | None = None
    late: int | None = None
    status: str = "booked"
    urgent: bool = False
    arrived: int | None = None
    service: str | None = None
    overlong: bool = False
    recovery: int | None = None
    cancelled: int | None = None


class History:
    def __init__(self, hospital="main", shifts=(480, 720), turnover=0, least_savings=0, connection=None):
        self.hospital, self.shifts, self.turnover = hospital, (min(shifts), max(shifts)), turnover
        self.db = connection or duckdb.connect(config={"threads": 1})
        if connection is None:
            self.db.execute(plan_tables.SCHEMA + evaluation_tables.SCHEMA + GIVEN + RECORDS_TABLE)
        self.prices = records.Prices(Rates(15, 22.5), least_savings)
        self.insert("stg_hospitals", [(*self.shifts, turnover, "USD", 15, 22.5, least_savings)])

    def insert(self, table, rows):
        """Each row is given without its first column, the hospital."""
        if rows:
            marks = ", ".join(f"(?{', ?' * len(row)})" for row in rows)
            values = [value for row in rows for value in (self.hospital, *row)]
            columns = ", ".join(self.db.table(table).columns[: len(rows[0]) + 1])
            self.db.execute(f"INSERT INTO {table} ({columns}) VALUES {marks}", values)

    def day(self, *bookings, on=0, status="optimal", reason=None, is_current=True, options=None, **rules):
        """Add the day `on` days after the first Monday, and its plan if it has non-urgent cases."""
        day = MONDAY + timedelta(on)
        opening = datetime.combine(day, DAY_START)
        kept = status not in ("optimal", "feasible")

        def at(minute):
            return None if minute is None else opening + timedelta(minutes=minute)

        staged, planned, cases = [], [], []
        for b in bookings:
            began = None if b.actual is None else b.start if b.began is None else b.began
            ended = None if b.actual is None else began + b.actual
            booked = (b.id, day, b.surgeon, b.room, b.service, at(b.start), b.minutes, at(b.arrived))
            staged.append(
                (*booked, b.urgent, b.status, at(began), at(ended), b.actual, b.late, at(b.cancelled))
            )
            if not b.urgent and b.status != "cancelled_before":
                room, start, shift = b.to or (b.room, b.start, None if kept else self.shifts[0])
                places = (b.room, at(b.start), room, at(start), shift)
                planned.append((day, b.id, b.surgeon, b.minutes, self.turnover, *places, b.overlong))
                cases.append(Case(b.id, b.surgeon, b.minutes, b.start, b.room, recovery_minutes=b.recovery))
        self.insert("stg_cases", staged)
        self.insert("stg_days", [(day, opening)])
        self.insert("planned_cases", planned)
        if planned:
            verdict = (day, status, reason, kept, opening, *self.shifts, self.turnover, 480)
            self.insert("day_plans", [(*verdict, None, "", "", "", 0, opening)])
            self.db.execute("UPDATE day_plans SET recovery_beds = ?", [rules.get("recovery_beds")])
            self.insert("wanted_plans", [(day, "" if is_current else "other", "", "")])
        latest = {
            id_: records.Booking(
                id_, surgeon, minutes, Place(room, start), urgent, state, began, took, late or 0
            )
            for id_, _, surgeon, room, _, start, minutes, _, urgent, state, began, _, took, late, *_ in staged
        }
        fields = {"shifts": self.shifts, "turnover": self.turnover, "day_start": opening, **rules}
        stored = replace(
            record(*cases, options=options or Options(), **fields), prices=self.prices, bookings=latest
        )
        self.insert("day_records", [(day, str(day), packed(stored), bool(planned))])
        self.insert("plan_inputs", [(day, packed(stored))] * bool(planned))
        return self

    def sessions(self, *sessions, on=0):
        """Each is a room, a start and an end, and perhaps an owner and its kind."""
        opening = datetime.combine(MONDAY + timedelta(on), DAY_START)
        rows = [
            (opening.date(), room, *(owner or (None, None)), *times, end - start, False)
            for room, start, end, *owner in sessions
            for times in [(opening + timedelta(minutes=minute) for minute in (start, end))]
        ]
        self.insert("stg_sessions", rows)
        return self

    def today(self, on):
        self.db.execute("DELETE FROM rota_todays WHERE hospital = ?", [self.hospital])
        self.insert("rota_todays", [(MONDAY + timedelta(on),)])
        return self

    def build(self, *tables):
        query = """SELECT hospital, surgery_date, record, sessions
            FROM day_records JOIN stg_rota_days USING (hospital, surgery_date)"""
        for *key, content, sessions in self.db.execute(query).fetchall():
            day = unpacked(content)
            rota = sessions_by_room(sessions, day.day_start)
            day = replace(day, rules=in_sessions(day.rules, rota, rota), sessions=rota)
            update = (
                "UPDATE day_records SET record = ?, inputs_hash = ? WHERE hospital = ? AND surgery_date = ?"
            )
            self.db.execute(update, [packed(day), str(day.sessions), *key])
        evaluate_days(self.db)
        build(self.db, [*AS_RUN, *models("intermediate", "marts"), *COMPUTED], only=tables)
        return self

    def rows(self, table, columns, where="true"):
        return self.db.execute(f"SELECT {columns} FROM {table} WHERE {where}").fetchall()

    def select(self, table, columns, where="true"):
        return self.build(table).rows(table, columns, where)
