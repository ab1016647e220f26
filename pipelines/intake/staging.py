"""Rebuilds the `stg_*` tables: which rows are current, and how each case is classified."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from importlib.metadata import version

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.intake.common.names import name_key
from pipelines.intake.common.procedures import is_forecast
from pipelines.settings import Settings
from pipelines.settings.base import WEEKDAYS
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.sql_models import build, models

# The settings, as the temporary tables that the staging models read.
_INPUTS = {
    "set_hospitals": """
        hospital VARCHAR, has_settings BOOLEAN, short_shift_minutes INTEGER, long_shift_minutes INTEGER,
        has_shifts BOOLEAN, turnover_minutes INTEGER, currency VARCHAR, staffed_minute_cost DOUBLE,
        overtime_minute_cost DOUBLE, min_savings_per_disruption_minute DOUBLE, lead_days INTEGER,
        is_snapshot BOOLEAN, is_forecast BOOLEAN, has_guessed_shifts BOOLEAN""",
    "set_weekdays": "hospital VARCHAR, iso_weekday INTEGER, is_working_day BOOLEAN, start_minute INTEGER",
    "set_holidays": "hospital VARCHAR, holiday DATE",
    "set_urgent_rooms": "hospital VARCHAR, pattern VARCHAR, room_key VARCHAR",
}


def stage(store: DuckDBPyConnection, settings: Settings) -> str:
    """Bring the staging tables in line with the extracts and settings, and return a fingerprint of both."""
    state = _state(store, settings)
    if store.execute("SELECT fingerprint FROM staging_state").fetchall() != [(state,)]:
        with transaction(store):
            _load_settings(store, settings)
            build(store, models("staging"))
            store.execute("DELETE FROM staging_state")
            store.execute("INSERT INTO staging_state VALUES (?)", [state])
    return state


def _state(store: DuckDBPyConnection, settings: Settings) -> str:
    extracts = store.execute(
        "SELECT md5(string_agg(stored::VARCHAR ORDER BY extract_id)) FROM stored_extracts AS stored"
    ).fetchall()
    unapplied = store.execute("SELECT count(*) FROM stored_messages WHERE NOT is_applied").fetchall()
    rotas = store.execute("SELECT hospital, digest, error FROM stored_rotas ORDER BY ALL").fetchall()
    chosen = {name: table.model_dump_json(exclude_unset=True) for name, table in settings.hospital.items()}
    sql = [model.sql for model in models("staging")]
    return fingerprint(extracts, unapplied, rotas, chosen, sql, __version__, version("holidays"))


def _load_settings(store: DuckDBPyConnection, settings: Settings) -> None:
    found = store.execute("""
        SELECT
            hospital,
            coalesce(list(DISTINCT room_key) FILTER (rejection IS NULL), []),
            year(min(surgery_date) FILTER (rejection IS NULL)),
            year(max(surgery_date) FILTER (rejection IS NULL))
        FROM stored_rows WHERE hospital IS NOT NULL GROUP BY hospital
    """).fetchall()
    data = {name: rest for name, *rest in found}
    # An urgent room may have its sessions long before it has a case.
    rostered = store.execute("SELECT DISTINCT hospital, room_key FROM stored_sessions").fetchall()
    rows: dict[str, list[Sequence[object]]] = {table: [] for table in _INPUTS}
    for name in sorted({*settings.hospital, *data}):
        own = settings.of(name)
        rooms, first_year, last_year = data.get(name, ([], 0, 0))
        rooms = sorted({*rooms, *(room for hospital, room in rostered if hospital == name)})
        shifts = own.shift_minutes[0], own.shift_minutes[-1], "shift_minutes" in own.model_fields_set
        rates = own.staffed_minute_cost, own.overtime_minute_cost, own.min_savings_per_disruption_minute
        values = *shifts, own.turnover_minutes, own.currency, *rates, own.lead_days, own.snapshot
        flags = is_forecast(settings, name), own.shifts_are_guessed
        rows["set_hospitals"].append((name, name in settings.hospital, *values, *flags))
        for number, weekday in enumerate(WEEKDAYS, 1):
            start = own.day_start.get(weekday, own.day_start.get("default"))
            minute = None if start is None else 60 * start.hour + start.minute
            rows["set_weekdays"].append((name, number, weekday in own.working_days, minute))
        years = list(range(first_year, last_year + 1)) if first_year else []
        rows["set_holidays"] += [(name, day) for day in own.holidays_in(years)]
        for pattern in own.urgent_rooms:
            wanted = name_key(pattern)
            matches = [room for room in rooms if room == wanted or fnmatchcase(room, wanted)]
            rows["set_urgent_rooms"] += [(name, pattern, room) for room in matches or [None]]
    for table, columns in _INPUTS.items():
        store.execute(f"CREATE OR REPLACE TEMP TABLE {table} ({columns})")
        insert_rows(store, table, rows[table])
