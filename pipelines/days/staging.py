"""Works out what each day's plan should be made from, so that finding outdated days is one join."""

from datetime import date

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.days.coverage import gaps, today
from pipelines.days.stages import first_coming_days, list_cases_to_plan
from pipelines.days.task_builder import TaskBuilder
from pipelines.decisions.acceptances import acceptances_in_force
from pipelines.decisions.reserved_slots import standing_holds
from pipelines.forecasting.forward import update_forecasts
from pipelines.intake.staging import stage
from pipelines.settings import Settings
from pipelines.solving.save import PLAN_TABLES
from pipelines.store.bulk import insert_rows, replace_table
from pipelines.store.connection import literal, transaction
from pipelines.store.sql_models import model_sql
from solver_core import SOLVER_VERSION

_DAY = "hospital VARCHAR, surgery_date DATE"
_TASK_DIGESTS = f"""
    {_DAY}, cases_hash VARCHAR, settings_hash VARCHAR, solver_version VARCHAR, acceptance INTEGER,
    rooms_hash VARCHAR, inputs_hash VARCHAR"""
# Nothing is planned for a day that has been carried out, so its plan stays as the hospital had it.
_KEEP_CARRIED_OUT = """
    UPDATE wanted_plans AS wanted
    SET cases_hash = kept.cases_hash, settings_hash = kept.settings_hash,
        solver_version = kept.solver_version, rooms_hash = kept.rooms_hash
    FROM (
        FROM day_plans SEMI JOIN plan_inputs USING (hospital, surgery_date)
        SEMI JOIN (FROM day_stages WHERE is_carried_out) AS done USING (hospital, surgery_date)
    ) AS kept
    WHERE (wanted.hospital, wanted.surgery_date) = (kept.hospital, kept.surgery_date)
        AND wanted.acceptance = kept.acceptance"""


def stage_cases(store: DuckDBPyConnection, settings: Settings) -> str:
    """Bring the staging tables, forecasts and wanted plans up to date. Returns a digest of their inputs."""
    hospitals = settings.model_dump_json(include={"hospital"})
    staged, coming = stage(store, settings), first_coming_days(store, settings)
    # How far off a coming session is decides how likely it is to fill.
    todays = [(name, today(own.timezone)) for name, day in coming if day and (own := settings.of(name)).rota]
    holds = standing_holds(store)
    decided = acceptances_in_force(store), [hold.id for hold in holds]
    state = fingerprint(staged, coming, todays, hospitals, decided, SOLVER_VERSION, __version__)
    store.execute("CREATE TABLE IF NOT EXISTS wanted_plans_state (state VARCHAR)")
    if store.execute("SELECT state FROM wanted_plans_state").fetchall() != [(state,)]:
        # Committed first, as the bookings are read through another cursor.
        with transaction(store):
            list_cases_to_plan(store, coming, holds)
            replace_table(store, "rota_todays", "hospital VARCHAR, today DATE", todays)
            update_forecasts(store, settings)
        with transaction(store):
            list_wanted_plans(store, settings)
            replace_table(store, "wanted_plans_state", "state VARCHAR", [(state,)])
    return state


def list_wanted_plans(store: DuckDBPyConnection, settings: Settings) -> None:
    """Also drops the plans of days that no longer have non-urgent cases."""
    maker = TaskBuilder(store, settings)
    _update_task_digests(store, maker)
    store.execute("CREATE OR REPLACE TABLE wanted_plans AS SELECT * EXCLUDE (inputs_hash) FROM task_digests")
    store.execute(_KEEP_CARRIED_OUT)
    warnings = [(name, warning) for name, book in maker.rulebooks.items() for warning in book.warnings()]
    replace_table(store, "rule_warnings", "hospital VARCHAR, warning VARCHAR", warnings)
    replace_table(store, "coverage_gaps", _DAY, gaps(store, settings))
    for table in PLAN_TABLES:
        store.execute(f"""
            DELETE FROM {table}
            WHERE (hospital, surgery_date) NOT IN (SELECT hospital, surgery_date FROM wanted_plans)
        """)


def _update_task_digests(store: DuckDBPyConnection, maker: TaskBuilder) -> None:
    """Building every day's task takes seconds for years of history, so only changed days are built."""
    store.execute(f"CREATE TABLE IF NOT EXISTS task_digests ({_TASK_DIGESTS})")
    inputs = maker.input_digests()
    kept = {digest for (digest,) in store.execute("SELECT inputs_hash FROM task_digests").fetchall()}
    gone = sorted(kept - set(inputs.values()))
    store.execute("DELETE FROM task_digests WHERE inputs_hash IN (SELECT unnest(?::VARCHAR[]))", [gone])
    if changed := [day for day, digest in inputs.items() if digest not in kept]:
        # Written out, as the bookings are read through a cursor that sees no uncommitted table.
        days = ", ".join(f"({literal(hospital)}, DATE '{day}')" for hospital, day in changed)
        tasks = maker.tasks(f"(FROM (VALUES {days}) AS changed (hospital, surgery_date))")
        rows = [
            (
                *day,
                task.cases_hash,
                task.settings_hash,
                task.solver_version,
                task.acceptance,
                fingerprint(task.real_rooms),
                inputs[day],
            )
            for task in tasks
            for day in [(task.hospital, task.surgery_date)]
        ]
        insert_rows(store, "task_digests", rows)


def outdated(first: date, last: date) -> str:
    """A subquery of the days in the range that need planning. A failed day is always tried again."""
    return f"""(
        SELECT hospital, surgery_date FROM ({model_sql("day_provenance")})
        WHERE surgery_date BETWEEN '{first}' AND '{last}' AND (NOT is_current OR status = 'failed')
    )"""
