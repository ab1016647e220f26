"""Moves Python rows into DuckDB in bulk, which row-by-row inserts do a thousand times slower."""

from collections.abc import Sequence

import pyarrow as pa
from duckdb import DuckDBPyConnection


def insert_rows(connection: DuckDBPyConnection, table: str, rows: Sequence[Sequence[object]]) -> None:
    """Each row holds the table's columns in order."""
    if rows:
        columns = {f"c{index}": list(values) for index, values in enumerate(zip(*rows, strict=True))}
        connection.register("new_rows", pa.table(columns))
        connection.execute(f"INSERT INTO {table} SELECT * FROM new_rows")
        connection.unregister("new_rows")


def replace_table(
    connection: DuckDBPyConnection, table: str, columns: str, rows: Sequence[Sequence[object]]
) -> None:
    connection.execute(f"CREATE OR REPLACE TABLE {table} ({columns})")
    insert_rows(connection, table, rows)
