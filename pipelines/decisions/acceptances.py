"""Plans that a manager has accepted, in the store. They are only ever added to, for audit."""

from datetime import date, datetime
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from pipelines.days.record import Fixed
from pipelines.days.requests import MOVED_ON_DAY, RequestRow
from pipelines.pricing.judging import Judgement
from pipelines.store.bulk import insert_rows

_OF_DAY = "hospital = $hospital AND surgery_date = $day"
# The next acceptance's number, and what the advice was worth before any acceptance.
_SO_FAR = f"""
    SELECT
        (SELECT coalesce(max(acceptance), 0) + 1 FROM accepted_cases WHERE {_OF_DAY}),
        coalesce(
            (SELECT max(advised_savings) FROM accepted_cases WHERE {_OF_DAY} AND revoked_at IS NULL),
            (
                SELECT if(recommended, coalesce(expected_savings, savings), 0)
                FROM evaluated_plans JOIN day_plans USING (hospital, surgery_date)
                WHERE {_OF_DAY} AND choice IS NULL AND acceptance IS NULL
            )
        )"""


class _CaseRow(NamedTuple):
    accepted_at: datetime
    case_id: str
    surgeon: str
    planned_minutes: int
    room: str
    start: datetime
    shift_minutes: int
    revoked_at: None
    accepted_by: str
    submission: str
    booked_room: str
    booked_start: datetime
    is_held: bool
    was_cancelled: bool
    advised_savings: float | None
    had_actuals: bool


def add_acceptance(
    store: DuckDBPyConnection, plan: Judgement, by: str, at: datetime, submission: str
) -> None:
    day, shifts = plan.day, {room.room: room.shift for room in plan.plan.rooms}
    [(number, advised)] = store.execute(_SO_FAR, {"hospital": day.hospital, "day": day.date}).fetchall()
    rows = [
        _CaseRow(
            accepted_at=at,
            case_id=id_,
            surgeon=day.cases[id_].surgeon,
            planned_minutes=day.cases[id_].minutes,
            room=room,
            start=start,
            shift_minutes=shifts[room],
            revoked_at=None,
            accepted_by=by,
            submission=submission,
            booked_room=day.baseline[id_].room,
            booked_start=day.baseline[id_].start,
            is_held=id_ in day.add_ons,
            was_cancelled=id_ in day.cancelled,
            advised_savings=advised,
            had_actuals=id_ in day.bookings and day.bookings[id_].actual_start is not None,
        )
        for id_, (room, start) in sorted(plan.places.items())
    ]
    key = day.hospital, day.date, number
    insert_rows(store, "accepted_cases", [(*key, *row) for row in rows])
    moved = [id_ for id_, why in sorted(day.fixed.items()) if why is Fixed.MOVED_ON_DAY]
    pins = [*plan.requests.rows(), *(RequestRow(MOVED_ON_DAY, i, *day.bookings[i].place) for i in moved)]
    insert_rows(store, "pins", [(*key, *row) for row in pins])


def revoke(store: DuckDBPyConnection, hospital: str, day: date, at: datetime) -> None:
    store.execute(
        f"UPDATE accepted_cases SET revoked_at = $at WHERE {_OF_DAY} AND revoked_at IS NULL",
        {"hospital": hospital, "day": day, "at": at},
    )
