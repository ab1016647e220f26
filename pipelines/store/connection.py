"""Opens DuckDB files the same way everywhere."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.store.format import check_format

# Analysts' older clients cannot read DuckDB 2's default format.
STORAGE_VERSION = "v1.4.0"
_OFFLINE = {"autoinstall_known_extensions": "false", "python_enable_replacements": "false"}


def connect(path: Path, *, read_only: bool = False) -> DuckDBPyConnection:
    config = _OFFLINE | {"storage_compatibility_version": STORAGE_VERSION}
    connection = duckdb.connect(path, read_only=read_only, config=dict(config))
    connection.execute("SET enable_progress_bar = false")
    return connection


def open_warehouse(folder: DataFolder) -> DuckDBPyConnection:
    """The last published results, read-only. Raises UsageError when there are none."""
    check_format(folder)
    if not folder.warehouse.exists():
        raise UsageError(f"There are no results in {folder.root}. Run `orsched run` first, or give --dir.")
    file = folder.warehouse.resolve()
    try:
        return connect(file, read_only=True)
    except duckdb.Error as error:
        if not is_in_use(error):
            raise
    # An analyst's read-write session shuts out all other readers, so read a private copy.
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        return connect(Path(shutil.copy(file, scratch)), read_only=True)


def warehouse_version(folder: DataFolder) -> tuple[int, int]:
    """Changes with each publication."""
    file = folder.warehouse.stat()
    return file.st_ino, file.st_mtime_ns


def is_in_use(error: duckdb.Error) -> bool:
    """Whether opening failed only because another session has the file."""
    signs = ("Could not set lock", "already open", "different configuration", "used by another process")
    return any(sign in str(error) for sign in signs)


def literal(text: str | Path) -> str:
    """Quote text for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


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
