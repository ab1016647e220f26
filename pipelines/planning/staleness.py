"""Works out what each day's plan should be made from, so that finding outdated days is one join."""

from datetime import date

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.forecasting.forward import update_forecasts
from pipelines.intake.staging import stage
from pipelines.planning.acceptance import acceptances_in_force
from pipelines.planning.coverage import gaps
from pipelines.planning.day_life import list_kept_slots
from pipelines.planning.save import PLAN_TABLES
from pipelines.planning.task_builder import TaskBuilder
from pipelines.settings import Settings
from pipelines.store.bulk import replace_table
from pipelines.store.connection import transaction
from pipelines.store.sql_models import model_sql
from solver_core import SOLVER_VERSION

_DAY = "hospital VARCHAR, surgery_date DATE"


def refresh(store: DuckDBPyConnection, settings: Settings) -> str:
    """Bring the staging tables, forecasts and wanted plans up to date. Returns a digest of their inputs."""
    hospitals = settings.model_dump_json(include={"hospital"})
    staged = stage(store, settings), list_kept_slots(store, settings)
    state = fingerprint(staged, hospitals, acceptances_in_force(store), SOLVER_VERSION, __version__)
    store.execute("CREATE TABLE IF NOT EXISTS wanted_plans_state (state VARCHAR)")
    if store.execute("SELECT state FROM wanted_plans_state").fetchall() != [(state,)]:
        # Committed first, as the bookings are read through another cursor.
        with transaction(store):
            update_forecasts(store, settings)
        with transaction(store):
            list_wanted_plans(store, settings)
            replace_table(store, "wanted_plans_state", "state VARCHAR", [(state,)])
    return state


def list_wanted_plans(store: DuckDBPyConnection, settings: Settings) -> None:
    """Also drops the plans of days that no longer have non-urgent cases."""
    maker = TaskBuilder(store, settings)
    replace_table(
        store,
        "wanted_plans",
        f"{_DAY}, cases_hash VARCHAR, settings_hash VARCHAR, solver_version VARCHAR, acceptance INTEGER",
        [
            (
                task.hospital,
                task.surgery_date,
                task.cases_hash,
                task.settings_hash,
                task.solver_version,
                task.acceptance,
            )
            for task in maker.tasks()
        ],
    )
    warnings = [(name, warning) for name, book in maker.rulebooks.items() for warning in book.warnings()]
    replace_table(store, "rule_warnings", "hospital VARCHAR, warning VARCHAR", warnings)
    replace_table(store, "coverage_gaps", _DAY, gaps(store, settings))
    for table in PLAN_TABLES:
        store.execute(f"""
            DELETE FROM {table}
            WHERE (hospital, surgery_date) NOT IN (SELECT hospital, surgery_date FROM wanted_plans)
        """)


def outdated(first: date, last: date) -> str:
    """A subquery of the days in the range that need planning. A failed day is always tried again."""
    return f"""(
        SELECT hospital, surgery_date FROM ({model_sql("day_provenance")})
        WHERE surgery_date BETWEEN '{first}' AND '{last}' AND (NOT is_current OR status = 'failed')
    )"""
