"""Plans that a manager has accepted. They are only ever added to, for audit."""

import getpass
from collections.abc import Sequence
from datetime import date, datetime

from duckdb import DuckDBPyConnection

from pipelines.common.errors import UsageError
from pipelines.days.bookings import MINUTE
from pipelines.days.plan_inputs import PlanInputs, published_inputs
from pipelines.days.requests import Pins
from pipelines.solving.stored_plans import ALL_PLACED, published_choices, rooms_of
from pipelines.store.bulk import insert_rows
from solver_core import Plan, Room
from solver_core.interface import staff

PIN_COLUMNS = "kind, subject, room, earliest, latest"
_CASE_COLUMNS = """
    case_id, surgeon, planned_minutes, new_room, new_start, shift_minutes,
    booked_room, booked_start, is_held"""
_OF_DAY = "hospital = $hospital AND surgery_date = $day"
# What the advice was worth before any acceptance, and the day's cancelled cases.
_WHEN_ACCEPTED = f"""
    SELECT
        coalesce(
            (SELECT max(advised_savings) FROM accepted_cases WHERE {_OF_DAY} AND revoked_at IS NULL),
            (
                SELECT if(recommended, coalesce(expected_savings, savings), 0)
                FROM evaluated_plans JOIN day_plans USING (hospital, surgery_date)
                WHERE {_OF_DAY} AND choice IS NULL AND acceptance IS NULL
            )
        ),
        (SELECT coalesce(list(case_id), []) FROM stg_cases WHERE {_OF_DAY} AND status != 'booked')"""


def acceptances_in_force(store: DuckDBPyConnection) -> dict[tuple[str, date], int]:
    rows = store.execute("""
        SELECT hospital, surgery_date, max(acceptance) FROM accepted_cases
        WHERE revoked_at IS NULL GROUP BY ALL ORDER BY ALL
    """).fetchall()
    return {(hospital, day): acceptance for hospital, day, acceptance in rows}


def accepted_plan(store: DuckDBPyConnection, hospital: str, day_start: datetime, acceptance: int) -> Plan:
    rows = store.execute(
        f"""SELECT room, shift_minutes, case_id, start FROM accepted_cases
            WHERE {_OF_DAY} AND acceptance = $acceptance ORDER BY room, start, case_id""",
        {"hospital": hospital, "day": day_start.date(), "acceptance": acceptance},
    ).fetchall()
    rooms = rooms_of(rows, day_start)
    staffed = sum(room.shift for room in rooms)
    return Plan(
        name="accepted",
        rooms=rooms,
        staffed_minutes=staffed,
        overtime_minutes=0,
        cost=staffed,
        lower_bound=0,
        status="feasible",
    )


def accepted_pins(store: DuckDBPyConnection, hospital: str, day: date, acceptance: int | None) -> Pins:
    query = f"SELECT {PIN_COLUMNS} FROM pins WHERE {_OF_DAY} AND acceptance = $acceptance"
    rows = store.execute(query, {"hospital": hospital, "day": day, "acceptance": acceptance}).fetchall()
    return Pins.from_rows(rows)


def accept(
    store: DuckDBPyConnection,
    warehouse: DuckDBPyConnection,
    hospital: str,
    day: date,
    choice: int | None = None,
) -> int:
    """Accept the published plan, which is the one that the manager saw, or another of its choices.

    The pins in force carry over. Returns the acceptance's number.
    """
    key = {"hospital": hospital, "day": day}

    def cases(connection: DuckDBPyConnection, table: str) -> list[tuple]:
        query = f"SELECT {_CASE_COLUMNS} FROM {table} WHERE {_OF_DAY} ORDER BY case_id"
        return connection.execute(query, key).fetchall()

    seen = cases(warehouse, ALL_PLACED) if choice is None else _choice_rows(warehouse, hospital, day, choice)
    pins = accepted_pins(store, hospital, day, acceptances_in_force(store).get((hospital, day)))
    acceptance = _add(store, hospital, day, seen, pins, account_name(), datetime.now(), None)
    if seen == cases(store, "planned_cases"):
        store.execute(f"UPDATE day_plans SET acceptance = {acceptance} WHERE {_OF_DAY}", key)
    return acceptance


def accept_rooms(
    store: DuckDBPyConnection,
    hospital: str,
    inputs: PlanInputs,
    rooms: Sequence[Room],
    pins: Pins,
    by: str,
    at: datetime,
    submission: str,
) -> int:
    """Accept a plan of the manager's own, which the caller has verified."""
    return _add(store, hospital, inputs.day_start.date(), _case_rows(inputs, rooms), pins, by, at, submission)


def account_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "unknown"


def _add(
    store: DuckDBPyConnection,
    hospital: str,
    day: date,
    cases: list[tuple],
    pins: Pins,
    by: str,
    at: datetime,
    submission: str | None,
) -> int:
    query = f"SELECT coalesce(max(acceptance), 0) + 1 FROM accepted_cases WHERE {_OF_DAY}"
    [(acceptance,)] = store.execute(query, {"hospital": hospital, "day": day}).fetchall()
    key = hospital, day, acceptance
    [(advised, cancelled)] = store.execute(_WHEN_ACCEPTED, {"hospital": hospital, "day": day}).fetchall()
    rows = [
        (*key, at, *own[:6], None, by, submission, *own[6:], own[0] in cancelled, advised) for own in cases
    ]
    insert_rows(store, "accepted_cases", rows)
    insert_rows(store, "pins", [(*key, *row) for row in pins.rows()])
    return acceptance


def _choice_rows(warehouse: DuckDBPyConnection, hospital: str, day: date, choice: int) -> list[tuple]:
    inputs = published_inputs(warehouse, hospital, day)
    if inputs is None:
        raise UsageError(f"An earlier orsched planned {hospital} for {day}. Run `orsched run` first.")
    choices = published_choices(warehouse, hospital, inputs)
    if choice not in choices:
        raise UsageError(
            f"{hospital} has no choice {choice} on {day}. It has: {', '.join(map(str, choices))}."
        )
    return _case_rows(inputs, staff(inputs.day, inputs.options, choices[choice]))


def _case_rows(inputs: PlanInputs, rooms: Sequence[Room]) -> list[tuple]:
    cases, day_start = {case.id: case for case in inputs.day.cases}, inputs.day_start
    return sorted(
        (
            *(case.id, case.surgeon, case.minutes, room.room, day_start + slot.start * MINUTE, room.shift),
            *(case.room, day_start + (case.start or 0) * MINUTE, case.id in inputs.held),
        )
        for room in rooms
        for slot in room.cases
        for case in [cases[slot.id]]
    )


def revoke(store: DuckDBPyConnection, hospital: str, day: date) -> None:
    store.execute(
        f"UPDATE accepted_cases SET revoked_at = $now WHERE {_OF_DAY} AND revoked_at IS NULL",
        {"hospital": hospital, "day": day, "now": datetime.now()},
    )
