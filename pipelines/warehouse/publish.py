"""Builds the analysts' warehouse aside, then swaps it in.

Each version is a file of its own behind a link. Renaming over an open database would give analysts stale
reconnects, and a session's leftover write-ahead log would make the new file unopenable.
"""

import json
import os
import shutil
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.analysis import COMPUTED
from pipelines.analysis.next_rota.review import update_reviews
from pipelines.common.files import sync_folder, write_atomically
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.days.staging import stage_cases
from pipelines.settings import Settings, load_settings
from pipelines.solving.evaluate_days import evaluate_days
from pipelines.store.access import locked, open_store, store_file
from pipelines.store.connection import connect, is_in_use, literal, open_warehouse
from pipelines.store.format import FORMAT_VERSION
from pipelines.store.sql_models import Computed, Model, build, models
from pipelines.warehouse.checks import ChecksFailedError, find_faults
from pipelines.warehouse.months import INTERMEDIATE, built_by_month, first_changed_month, month_digests

# The one before the current stays, for a reader that followed the link just before the swap.
KEPT_VERSIONS = 2
_INTERMEDIATE_FILE = f"{INTERMEDIATE}.duckdb"
STEPS: list[Model | Computed] = [*models("intermediate", "marts"), *COMPUTED]
# The planner reads only the warehouse, as a backfill may hold the store for hours.
_FOR_THE_PLANNER = """
    DROP SCHEMA IF EXISTS warehouse.internal CASCADE;
    CREATE SCHEMA warehouse.internal;
    CREATE TABLE warehouse.internal.day_records AS
        SELECT hospital, surgery_date, is_working_day, record
        FROM store.day_records JOIN store.stg_days USING (hospital, surgery_date);
    CREATE TABLE warehouse.internal.plan_notes AS
        SELECT hospital, surgery_date, reason, conflict, fallback FROM store.day_plans;
    CREATE TABLE warehouse.internal.acceptances AS
        SELECT DISTINCT hospital, surgery_date, acceptance, submission FROM store.accepted_cases;
    CREATE TABLE warehouse.internal.stg_rota_days AS FROM store.stg_rota_days;
    CREATE TABLE warehouse.internal.rota_reviews AS
        SELECT hospital, notes, rota_file FROM store.reviewed_rotas;
"""
_PRIVATE = literal("For orsched's own pages only. It may change in any release.")


def publish(folder: DataFolder) -> None:
    """Does nothing when the warehouse already holds these results.

    Raises ChecksFailedError, and leaves the last version published, when a new table fails a check.
    """
    with locked(folder):
        with open_store(folder) as store:
            state = _state_of_store(store, load_settings(folder.settings))
            last = _last_stamp(folder)
            if last.get("state") == state:
                return
            months = month_digests(store)
        since = first_changed_month(last.get("months", {}), months)
        versions = _versions(folder)
        version = folder.published / f"{int(versions[-1].name) + 1 if versions else 1:06d}"
        version.mkdir(parents=True)
        file = version / folder.warehouse.name
        try:
            is_copied = since and _copy_last_version(folder, last, version)
            _build(file, store_file(folder), since if is_copied else None)
        except BaseException:
            shutil.rmtree(version, ignore_errors=True)
            raise
        _swap_in(folder.warehouse, file)
        files = _files_digest(folder, version.name)
        stamp = {"version": version.name, "files": files, "state": state, "months": months}
        write_atomically(folder.published / "stamp", json.dumps(stamp))
        _prune(folder)


def publish_if_older(folder: DataFolder) -> None:
    """A warehouse of an earlier format lacks tables that the pages read. This plans nothing.

    Raises UsageError when nothing has been published.
    """
    with open_warehouse(folder) as warehouse:
        [(version,)] = warehouse.execute("SELECT format_version FROM warehouse_info").fetchall()
    if version < FORMAT_VERSION:
        publish(folder)


def _state_of_store(store: DuckDBPyConnection, settings: Settings) -> str:
    """A digest of all that the warehouse is made from."""
    inputs = stage_cases(store, settings)
    evaluate_days(store, settings.run.workers)
    reviews = update_reviews(store, settings)
    results = [
        store.execute(f"SELECT count(*), sum(hash(row)) FROM {table} AS row").fetchall()
        for table in ("day_plans", "accepted_cases", "answers", "awaited_days", "shift_trials")
    ]
    return fingerprint(inputs, results, reviews, [model.sql for model in models("intermediate", "marts")])


def _files_digest(folder: DataFolder, version: str) -> str:
    """Raises FileNotFoundError if one of the version's files is gone."""
    own = (folder.published / version / name for name in (folder.warehouse.name, _INTERMEDIATE_FILE))
    # DuckDB 1.4 keeps its write-ahead log beside the link, later versions beside the file.
    return fingerprint(
        *(
            (file.stat().st_size, file.stat().st_mtime_ns, Path(f"{file}.wal").exists())
            for file in (folder.warehouse, *own)
        )
    )


def _last_stamp(folder: DataFolder) -> dict[str, Any]:
    """Empty if the files have changed since, so that a warehouse which an analyst wrote to is replaced."""
    try:
        stamp: dict[str, Any] = json.loads((folder.published / "stamp").read_text())
        return stamp if stamp["files"] == _files_digest(folder, stamp["version"]) else {}
    except (FileNotFoundError, ValueError, TypeError, KeyError):  # Earlier formats stored a bare digest.
        return {}


def _copy_last_version(folder: DataFolder, stamp: dict[str, Any], version: Path) -> bool:
    """Returns False, and leaves no copy, if an analyst's session bars it or has written meanwhile."""
    names = folder.warehouse.name, _INTERMEDIATE_FILE
    with suppress(PermissionError):
        for name in names:
            shutil.copyfile(folder.published / stamp["version"] / name, version / name)
        if _last_stamp(folder) == stamp:
            return True
    for name in names:
        (version / name).unlink(missing_ok=True)
    return False


def _build(file: Path, store: Path, since: date | None) -> None:
    with connect(file) as warehouse:
        warehouse.execute(f"""
            ATTACH {literal(store)} AS store (READ_ONLY);
            ATTACH {literal(file.with_name(_INTERMEDIATE_FILE))} AS {INTERMEDIATE};
            SET search_path = 'warehouse.main,{INTERMEDIATE}.main,store.main';
            SET VARIABLE format_version = {FORMAT_VERSION};
            SET VARIABLE orsched_version = {literal(__version__)};
        """)
        with built_by_month(warehouse, STEPS, since):
            faults = find_faults(warehouse, daily=True)
        build(warehouse, [step for step in STEPS if not (isinstance(step, Model) and step.is_monthly)])
        if faults := faults | find_faults(warehouse, daily=False):
            raise ChecksFailedError(faults)
        warehouse.execute(_FOR_THE_PLANNER)
        _comment(warehouse)
        # Closing checkpoints too, but keeps quiet about a full disk.
        warehouse.execute(f"CHECKPOINT warehouse; CHECKPOINT {INTERMEDIATE}")


def _comment(warehouse: DuckDBPyConnection) -> None:
    statements = []
    for model in models("marts"):
        statements.append(f"COMMENT ON TABLE {model.name} IS {literal(model.description)}")
        statements += [
            f'COMMENT ON COLUMN {model.name}."{column}" IS {literal(model.meaning_of(column))}'
            for column in warehouse.table(model.name).columns
        ]
    private = "day_records", "plan_notes", "acceptances", "stg_rota_days", "rota_reviews"
    for table in (f"internal.{own}" for own in private):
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
