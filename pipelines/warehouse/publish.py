"""Builds the analysts' warehouse aside, then swaps it in.

Each version is a file of its own behind a link. Renaming over an open database would give analysts stale
reconnects, and a session's leftover write-ahead log would make the new file unopenable.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.analysis import COMPUTED
from pipelines.common.files import sync_folder, write_atomically
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.planning.evaluate_days import evaluate_days
from pipelines.planning.staleness import refresh
from pipelines.settings import load_settings
from pipelines.store.access import locked, open_store, store_file
from pipelines.store.connection import connect, is_in_use, literal, open_warehouse
from pipelines.store.format import FORMAT_VERSION
from pipelines.store.sql_models import Computed, Model, build, models
from pipelines.warehouse.checks import enforce_checks

# The one before the current stays, for a reader that followed the link just before the swap.
KEPT_VERSIONS = 2
STEPS: list[Model | Computed] = [*models("intermediate", "marts"), *COMPUTED]
# The planner reads only the warehouse, as a backfill may hold the store for hours.
_FOR_THE_PLANNER = """
    CREATE SCHEMA warehouse.internal;
    CREATE TABLE warehouse.internal.plan_inputs AS
        SELECT plan_inputs.*, conflict
        FROM store.plan_inputs JOIN store.day_plans USING (hospital, surgery_date);
    CREATE TABLE warehouse.internal.acceptances AS
        SELECT DISTINCT hospital, surgery_date, acceptance, submission FROM store.accepted_cases;
    CREATE TABLE warehouse.internal.working_days AS
        SELECT
            hospital, surgery_date, day_start, coalesce(extra_turnover, 0) AS extra_turnover,
            coalesce(first_case_lateness, 0) AS first_case_lateness
        FROM store.stg_days LEFT JOIN store.day_paces USING (hospital, surgery_date) WHERE is_working_day;
    CREATE TABLE warehouse.internal.stg_rota_days AS FROM store.stg_rota_days;
"""
_PRIVATE = literal("For the planner only. It may change in any release.")


def publish(folder: DataFolder) -> None:
    """Does nothing when the warehouse already holds these results.

    Raises ChecksFailedError, and leaves the last version published, when a new table fails a check.
    """
    with locked(folder):
        state = _state_of_store(folder)
        if _is_published(folder, state):
            return
        versions = _versions(folder)
        version = folder.published / f"{int(versions[-1].name) + 1 if versions else 1:06d}"
        version.mkdir(parents=True)
        file = version / folder.warehouse.name
        try:
            _build(file, store_file(folder))
        except BaseException:
            shutil.rmtree(version, ignore_errors=True)
            raise
        _swap_in(folder.warehouse, file)
        write_atomically(folder.published / "stamp", _stamp(folder, state))
        _prune(folder)


def publish_if_older(folder: DataFolder) -> None:
    """A warehouse of an earlier format lacks tables that the pages read. This plans nothing.

    Raises UsageError when nothing has been published.
    """
    with open_warehouse(folder) as warehouse:
        [(version,)] = warehouse.execute("SELECT format_version FROM warehouse_info").fetchall()
    if version < FORMAT_VERSION:
        publish(folder)


def _state_of_store(folder: DataFolder) -> str:
    with open_store(folder) as store:
        settings = load_settings(folder.settings)
        inputs = refresh(store, settings)
        evaluate_days(store, settings.run.workers)
        results = [
            store.execute(f"SELECT count(*), sum(hash(row)) FROM {table} AS row").fetchall()
            for table in ("day_plans", "accepted_cases", "awaited_days", "shift_trials")
        ]
    return fingerprint(inputs, results, [model.sql for model in models("intermediate", "marts")])


def _stamp(folder: DataFolder, state: str) -> str:
    """Covers the file too, so that a warehouse which an analyst has written to is replaced."""
    file = folder.warehouse.resolve()
    # DuckDB 1.4 keeps its write-ahead log beside the link, later versions beside the file.
    logs = [Path(f"{path}.wal").exists() for path in (file, folder.warehouse)]
    return fingerprint(state, file.stat().st_size, file.stat().st_mtime_ns, logs)


def _is_published(folder: DataFolder, state: str) -> bool:
    try:
        return (folder.published / "stamp").read_text() == _stamp(folder, state)
    except FileNotFoundError:
        return False


def _build(file: Path, store: Path) -> None:
    with connect(file) as warehouse:
        warehouse.execute(f"""
            ATTACH {literal(store)} AS store (READ_ONLY);
            SET search_path = 'warehouse.main,store.main';
            SET VARIABLE format_version = {FORMAT_VERSION};
            SET VARIABLE orsched_version = {literal(__version__)};
        """)
        build(warehouse, STEPS)
        enforce_checks(warehouse)
        warehouse.execute(_FOR_THE_PLANNER)
        _comment(warehouse)
        # Closing checkpoints too, but keeps quiet about a full disk.
        warehouse.execute("CHECKPOINT warehouse")


def _comment(warehouse: DuckDBPyConnection) -> None:
    statements = []
    for model in models("marts"):
        statements.append(f"COMMENT ON TABLE {model.name} IS {literal(model.description)}")
        statements += [
            f'COMMENT ON COLUMN {model.name}."{column}" IS {literal(model.meaning_of(column))}'
            for column in warehouse.table(model.name).columns
        ]
    for table in (
        f"internal.{own}" for own in ("plan_inputs", "acceptances", "working_days", "stg_rota_days")
    ):
        statements.append(f"COMMENT ON TABLE {table} IS {_PRIVATE}")
        statements += [
            f"COMMENT ON COLUMN {table}.{name} IS {_PRIVATE}" for name in warehouse.table(table).columns
        ]
    warehouse.execute(";".join(["BEGIN", *statements, "COMMIT"]))


def _swap_in(link: Path, file: Path) -> None:
    new = link.with_name(f".{link.name}.partial")
    new.unlink(missing_ok=True)
    try:
        new.symlink_to(os.path.relpath(file, link.parent))
    except OSError:  # Windows and some network drives allow no links.
        shutil.copyfile(file, new)
    Path(f"{link}.wal").unlink(missing_ok=True)
    sync_folder(file.parent)
    sync_folder(file.parent.parent)
    new.replace(link)
    sync_folder(link.parent)


def _versions(folder: DataFolder) -> list[Path]:
    return sorted(
        (path for path in folder.published.glob("*") if path.name.isdecimal()),
        key=lambda path: int(path.name),
    )


def _prune(folder: DataFolder) -> None:
    for version in _versions(folder)[:-KEPT_VERSIONS]:
        if not _is_open(version / folder.warehouse.name):
            with suppress(OSError):
                shutil.rmtree(version)


def _is_open(file: Path) -> bool:
    try:
        duckdb.connect(file).close()
    except duckdb.Error as error:
        return is_in_use(error)
    return False
