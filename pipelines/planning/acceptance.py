"""Plans that a manager has accepted. They are only ever added to, for audit."""

from datetime import date, datetime

from duckdb import DuckDBPyConnection

from pipelines.planning.stored_plans import rooms_of
from pipelines.store.bulk import insert_rows
from solver_core import Plan

_CASE_COLUMNS = "case_id, surgeon, planned_minutes, new_room, new_start, shift_minutes"
_OF_DAY = "hospital = $hospital AND surgery_date = $day"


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


def accept(store: DuckDBPyConnection, warehouse: DuckDBPyConnection, hospital: str, day: date) -> int:
    """Accept the published plan, which is the one that the manager saw. Returns the acceptance's number."""
    key = {"hospital": hospital, "day": day}

    def cases(connection: DuckDBPyConnection, table: str) -> list[tuple]:
        query = f"SELECT {_CASE_COLUMNS} FROM {table} WHERE {_OF_DAY} ORDER BY case_id"
        return connection.execute(query, key).fetchall()

    seen = cases(warehouse, "schedule")
    query = f"SELECT coalesce(max(acceptance), 0) + 1 FROM accepted_cases WHERE {_OF_DAY}"
    [(acceptance,)] = store.execute(query, key).fetchall()
    now = datetime.now()
    insert_rows(store, "accepted_cases", [(hospital, day, acceptance, now, *case, None) for case in seen])
    if seen == cases(store, "planned_cases"):
        store.execute(f"UPDATE day_plans SET acceptance = {acceptance} WHERE {_OF_DAY}", key)
    return acceptance


def revoke(store: DuckDBPyConnection, hospital: str, day: date) -> None:
    store.execute(
        f"UPDATE accepted_cases SET revoked_at = $now WHERE {_OF_DAY} AND revoked_at IS NULL",
        {"hospital": hospital, "day": day, "now": datetime.now()},
    )
