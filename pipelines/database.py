"""Opens DuckDB files the same way everywhere."""

from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.errors import UsageError
from pipelines.folder import DataFolder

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
    if not folder.warehouse.exists():
        raise UsageError(f"There are no results in {folder.root}. Run `orsched run` first, or give --dir.")
    return connect(folder.warehouse.resolve(), read_only=True)


def literal(text: str | Path) -> str:
    """Quote text for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
