"""Brings a store of an earlier format up to date, in one transaction a format."""

from duckdb import DuckDBPyConnection

from pipelines.store import evaluation_tables, extract_tables, plan_tables, planner_tables
from pipelines.store.connection import transaction
from pipelines.store.format import FORMAT_VERSION

_AREAS = (extract_tables, plan_tables, planner_tables, evaluation_tables)
_VERSION_TABLE = "CREATE OR REPLACE TABLE store_format AS SELECT {} AS format_version;"


def create_tables(store: DuckDBPyConnection) -> None:
    store.execute("".join(area.SCHEMA for area in _AREAS) + _VERSION_TABLE.format(FORMAT_VERSION))


def stored_version(store: DuckDBPyConnection) -> int:
    """The store's own word counts, as a kill can leave the folder's stamp ahead of it."""
    if not store.execute("FROM duckdb_tables() WHERE table_name = 'store_format'").fetchall():
        return 1
    [(version,)] = store.execute("SELECT format_version FROM store_format").fetchall()
    return version


def migrate(store: DuckDBPyConnection) -> None:
    for version in range(stored_version(store) + 1, FORMAT_VERSION + 1):
        with transaction(store):
            _apply(store, version)


def _apply(store: DuckDBPyConnection, version: int) -> None:
    store.execute("".join(area.MIGRATIONS.get(version, "") for area in _AREAS))
    store.execute(_VERSION_TABLE.format(version))
