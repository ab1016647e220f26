"""The private database of extracts and plans, which one process at a time may open."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout

from pipelines.common.console import say
from pipelines.common.folder import DataFolder
from pipelines.store.connection import connect
from pipelines.store.format import FORMAT_VERSION, check_format, stamp_format
from pipelines.store.migrations import create_tables, migrate, stored_version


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
            if stored_version(connection) < FORMAT_VERSION:
                say(f"Upgrading the store in {folder.root} to format {FORMAT_VERSION}.")
                # The stamp comes first, so that an older orsched never opens a newer store.
                stamp_format(folder)
                migrate(connection)
            yield connection


def _create(folder: DataFolder) -> None:
    """Built aside, so that a store is never found half made."""
    stamp_format(folder)
    for leftover in folder.store.glob("new.duckdb*"):
        leftover.unlink()
    new = folder.store / "new.duckdb"
    with connect(new) as connection:
        create_tables(connection)
        connection.execute("CHECKPOINT")
    new.replace(store_file(folder))
