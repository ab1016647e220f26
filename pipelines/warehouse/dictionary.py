"""Prints the data dictionary, `docs/tables.md`, from the comments of a freshly published warehouse."""

from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from pipelines.common.folder import DataFolder
from pipelines.store.connection import open_warehouse
from pipelines.warehouse.publish import publish

_INTRODUCTION = """\
# Tables

The tables of `warehouse.duckdb`. Times are the hospital's wall-clock time. [Metrics](metrics.md) defines the
measures, and [Queries](queries.md) gives examples.

`make docs` writes this page from the comments in `sql/marts/`, which are also the warehouse's own comments.
"""


def dictionary() -> str:
    with TemporaryDirectory() as scratch:
        folder = DataFolder(Path(scratch))
        publish(folder)
        with open_warehouse(folder) as warehouse:
            rows = warehouse.execute("""
                SELECT table_name, tables.comment, column_name, data_type, columns.comment
                FROM duckdb_tables() AS tables JOIN duckdb_columns() AS columns USING (table_oid, table_name)
                WHERE tables.schema_name = 'main'
                ORDER BY table_name, column_index
            """).fetchall()
    names = dict.fromkeys(table for table, *_ in rows)
    lines = [_INTRODUCTION, ", ".join(f"[{name}](#{name})" for name in names)]
    for (table, meaning), columns in groupby(rows, lambda row: row[:2]):
        lines += ["", f"## {table}", "", meaning, "", "| Column | Type | Meaning |", "|---|---|---|"]
        lines += [
            f"| `{name}` | {kind} | {text.replace('|', '&#124;')} |" for *_, name, kind, text in columns
        ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(dictionary(), end="")
