"""The private database of extracts and plans, which one process at a time may open."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout

from pipelines.console import say
from pipelines.database import connect
from pipelines.folder import DataFolder
from pipelines.intake import schema as intake_schema
from pipelines.planning import schema as planning_schema
from pipelines.store_format import check_format, stamp_format


def store_file(folder: DataFolder) -> Path:
    return folder.store / "store.duckdb"


@contextmanager
def locked(folder: DataFolder) -> Iterator[None]:
    """Wait for any other run. The lock is re-entrant, and the system frees it when its process dies."""
    check_format(folder)
    folder.store.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder.store / "lock", is_singleton=True)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another run in {folder.root} to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def open_store(folder: DataFolder) -> Iterator[DuckDBPyConnection]:
    with locked(folder):
        if not store_file(folder).exists():
            _create(folder)
        with connect(store_file(folder)) as connection:
            yield connection


def _create(folder: DataFolder) -> None:
    """Built aside, so that a store is never found half made."""
    stamp_format(folder)
    for leftover in folder.store.glob("new.duckdb*"):
        leftover.unlink()
    new = folder.store / "new.duckdb"
    with connect(new) as connection:
        connection.execute(intake_schema.SCHEMA + planning_schema.SCHEMA)
        connection.execute("CHECKPOINT")
    new.replace(store_file(folder))


@contextmanager
def transaction(connection: DuckDBPyConnection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            connection.rollback()
        raise
    connection.commit()
