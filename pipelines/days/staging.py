"""Keeps the days' records up to date, and with them what each plan should be made from."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.clock import wall_time
from pipelines.common.fingerprint import fingerprint
from pipelines.days.bookings import DayKey, day_rows, row_digests
from pipelines.days.building import build_record, cases_hash, settings_hash
from pipelines.days.coverage import gaps
from pipelines.days.packing import as_planned, packed, packed_as_format_2
from pipelines.days.record import MINUTE, DayRecord, Stage, next_clock_step
from pipelines.days.reserved import standing_slots
from pipelines.days.rulebook import Rulebook
from pipelines.days.stages import first_coming_days, list_cases_to_plan
from pipelines.days.terms import keep_terms, kept_terms, under_terms
from pipelines.forecasting.forward import update_forecasts
from pipelines.intake.staging import stage
from pipelines.settings import Settings
from pipelines.store.bulk import insert_rows, replace_table
from pipelines.store.connection import transaction
from pipelines.store.format import FORMAT_VERSION
from pipelines.store.plan_tables import PLAN_TABLES
from pipelines.store.sql_models import model_sql
from solver_core import SOLVER_VERSION

DAYS_AT_ONCE = 500

_KEY = "hospital, surgery_date"
_DAY = "hospital VARCHAR, surgery_date DATE"
# It holds nothing that cannot be worked out again, so it is no part of the store's format.
RECORDS_TABLE = f"""
    CREATE TABLE IF NOT EXISTS day_records (
        {_DAY}, inputs_hash VARCHAR, record BLOB, needs_plan BOOLEAN, not_before TIMESTAMP,
        acceptance INTEGER, cases_hash VARCHAR, settings_hash VARCHAR, solver_version VARCHAR,
        rooms_hash VARCHAR
    )"""
_ACCEPTED_PLANS = f"""
    SELECT {_KEY}, acceptance, inputs, cases_hash, settings_hash, solver_version, rooms_hash
    FROM day_plans JOIN plan_inputs USING ({_KEY})
    SEMI JOIN days_read USING ({_KEY}) WHERE acceptance IS NOT NULL"""
_RESERVED_IN_CLOSED_ROOMS = f"""
    SELECT
        hospital,
        format(
            'The slot held for {{}} on {{}} at {{}} is in {{}}, which the rota closes then. '
                || 'Release it, and hold another.',
            surgeon, surgery_date, strftime(start, '%H:%M'), room
        )
    FROM cases_to_plan JOIN stg_rota_days USING ({_KEY})
    WHERE held_minutes IS NOT NULL
        AND len([own FOR own IN sessions IF own.room = room AND own.since <= start AND start < own.until]) = 0
    ORDER BY ALL"""
_WITHOUT_INPUTS = f"""
    SELECT
        {_KEY}, day_start, short_shift_minutes, long_shift_minutes,
        list(
            (case_id, surgeon, planned_minutes, booked_start, booked_room, planned_cases.turnover_minutes)
            ORDER BY booked_start, booked_room, case_id
        )
    FROM (FROM day_plans ANTI JOIN plan_inputs USING ({_KEY})) JOIN planned_cases USING ({_KEY})
    GROUP BY ALL"""


def stage_cases(store: DuckDBPyConnection, settings: Settings) -> str:
    """Bring the staging tables, forecasts and records up to date. Returns a digest of their inputs."""
    hospitals = settings.model_dump_json(include={"hospital"})
    staged, coming = stage(store, settings), first_coming_days(store, settings)
    clocks = [(name, day, wall_time(settings.of(name).timezone)) for name, day in coming]
    # How far off a coming session is decides how likely it is to fill.
    todays = [(name, now.date()) for name, day, now in clocks if day and settings.of(name).rota]
    steps = [(name, next_clock_step(now)) for name, day, now in clocks if day == now.date()]
    reserved = standing_slots(store)
    decided = acceptances_in_force(store), [slot.id for slot in reserved]
    state = fingerprint(staged, coming, todays, steps, hospitals, decided, _program())
    store.execute("CREATE TABLE IF NOT EXISTS wanted_plans_state (state VARCHAR)")
    if store.execute("SELECT state FROM wanted_plans_state").fetchall() != [(state,)]:
        with transaction(store):
            list_cases_to_plan(store, coming, reserved)
            replace_table(store, "rota_todays", "hospital VARCHAR, today DATE", todays)
            update_forecasts(store, settings)
            update_records(store, settings)
            replace_table(store, "wanted_plans_state", "state VARCHAR", [(state,)])
    return state


def acceptances_in_force(store: DuckDBPyConnection) -> dict[DayKey, int]:
    query = f"SELECT {_KEY}, max(acceptance) FROM accepted_cases WHERE revoked_at IS NULL GROUP BY ALL"
    return {(hospital, day): number for hospital, day, number in sorted(store.execute(query).fetchall())}


def update_records(store: DuckDBPyConnection, settings: Settings) -> None:
    """Builds only those whose inputs changed, and drops the plans of days that no longer need one."""
    names = store.execute("SELECT DISTINCT hospital FROM stg_days ORDER BY 1").fetchall()
    rulebooks = {name: Rulebook(store, name, settings.of(name)) for (name,) in names}
    clocks = {name: wall_time(book.settings.timezone) for name, book in rulebooks.items()}
    digests = _input_digests(store, rulebooks, clocks)
    store.execute(RECORDS_TABLE)
    kept = {digest for (digest,) in store.execute("SELECT inputs_hash FROM day_records").fetchall()}
    gone = sorted(kept.difference(digests.values()))
    store.execute("DELETE FROM day_records WHERE inputs_hash IN (SELECT unnest(?::VARCHAR[]))", [gone])
    _complete_plans_of_format_1(store)
    changed = sorted(key for key, digest in digests.items() if digest not in kept)
    for first in range(0, len(changed), DAYS_AT_ONCE):
        built = _built(store, changed[first : first + DAYS_AT_ONCE], rulebooks, clocks)
        insert_rows(store, "day_records", [(*key, digests[key], *row) for key, row in built])
    wanted = "SELECT * EXCLUDE (inputs_hash, record, needs_plan) FROM day_records WHERE needs_plan"
    store.execute(f"CREATE OR REPLACE TABLE wanted_plans AS {wanted}")
    warnings = [(name, warning) for name, book in rulebooks.items() for warning in book.warnings()]
    warnings += store.execute(_RESERVED_IN_CLOSED_ROOMS).fetchall()
    replace_table(store, "rule_warnings", "hospital VARCHAR, warning VARCHAR", warnings)
    replace_table(store, "coverage_gaps", _DAY, gaps(store, settings))
    for table in PLAN_TABLES:
        store.execute(f"DELETE FROM {table} WHERE ({_KEY}) NOT IN (SELECT {_KEY} FROM wanted_plans)")


def outdated(first: date, last: date) -> str:
    """A subquery of the days in the range that need planning. A failed day is always tried again."""
    return f"""(
        SELECT hospital, surgery_date FROM ({model_sql("day_provenance")})
        WHERE surgery_date BETWEEN '{first}' AND '{last}' AND (NOT is_current OR status = 'failed')
    )"""


def _program() -> tuple[object, ...]:
    return SOLVER_VERSION, __version__, FORMAT_VERSION


def _input_digests(
    store: DuckDBPyConnection, rulebooks: Mapping[str, Rulebook], clocks: Mapping[str, datetime]
) -> dict[DayKey, str]:
    """Of all that each record is built from. Building years of them would take seconds."""
    rules = {name: fingerprint(name, book.digest(), _program()) for name, book in rulebooks.items()}
    return {
        (name, day): fingerprint(
            rows,
            rules[name],
            rulebooks[name].nearby_rooms(day),
            next_clock_step(clocks[name]) if day == clocks[name].date() else day < clocks[name].date(),
        )
        for (name, day), rows in row_digests(store).items()
    }


def _built(
    store: DuckDBPyConnection,
    keys: Sequence[DayKey],
    rulebooks: Mapping[str, Rulebook],
    clocks: Mapping[str, datetime],
) -> Iterator[tuple[DayKey, tuple[Any, ...]]]:
    found = day_rows(store, keys)
    plans = {row[:2]: row[2:] for row in store.execute(_ACCEPTED_PLANS).fetchall()}
    terms, with_new_terms = kept_terms(store), []
    for key, rows in found.items():
        day = build_record(key, rows, rulebooks[key[0]], clocks[key[0]])
        number, hashes = day.acceptance and day.acceptance.number, _hashes(day)
        if day.stage is Stage.CARRIED_OUT and key in terms:
            day = under_terms(day, terms[key])
        elif day.acceptance:
            with_new_terms.append(day)
        # Nothing is planned for a day that has been carried out, so its plan stays as the hospital had it.
        if day.stage is Stage.CARRIED_OUT and key in plans and plans[key][0] == number:
            _, inputs, *hashes = plans[key]
            day = as_planned(day, inputs, is_accepted=True)
        not_before = None if day.not_before is None else day.moment(day.not_before)
        yield key, (packed(day), day.needs_plan, not_before, number, *hashes)
    keep_terms(store, with_new_terms)


def _hashes(day: DayRecord) -> list[str]:
    return [cases_hash(day), settings_hash(day), SOLVER_VERSION, fingerprint(day.real_rooms)]


def _complete_plans_of_format_1(store: DuckDBPyConnection) -> None:
    rows = []
    for hospital, day, day_start, short, long, planned in store.execute(_WITHOUT_INPUTS).fetchall():
        cases = [
            {"id": id_, "surgeon": surgeon, "minutes": minutes, "room": room, "turnover": turnover}
            | {"start": (start - day_start) // MINUTE}
            for id_, surgeon, minutes, start, room, turnover in planned
        ]
        rules: dict[str, object] = {"name": "", "shifts": sorted({short, long}), "cases": cases}
        rows.append((hospital, day, packed_as_format_2(rules, day_start)))
    insert_rows(store, "plan_inputs", rows)
