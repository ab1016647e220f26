"""Query results in the form that templates read."""

from collections.abc import Mapping
from types import SimpleNamespace

from duckdb import DuckDBPyConnection

Row = SimpleNamespace
Tables = dict[str, list[Row]]


def fetch(
    warehouse: DuckDBPyConnection, query: str, parameters: Mapping[str, object] | None = None
) -> list[Row]:
    result = warehouse.execute(query, parameters)
    columns = [column[0] for column in result.description]
    return [Row(**dict(zip(columns, values, strict=True))) for values in result.fetchall()]
