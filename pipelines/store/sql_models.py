"""The SQL models in `sql/`: one SELECT a file, named after its table.

A model's opening comment documents it, and is the only source of the warehouse's comments and of the
data dictionary: first the table's meaning, then `Grain:` with the columns that identify a row, then
`name: meaning` for each column. The line `Built by month.` is explained in `warehouse/months.py`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal

from duckdb import DuckDBPyConnection

from pipelines.common.resources import bundled
from pipelines.store.sql_parsing import tables_read

Layer = Literal["staging", "intermediate", "marts"]

SQL_ROOT = bundled("sql")

COMMON_COLUMNS = {
    "hospital": "The hospital's name, as in the settings.",
    "surgery_date": "The day of surgery.",
    "case_id": "The case's id, unique within its hospital.",
    "surgeon": "The surgeon's name or code.",
    "scenario": "`before` for the booked plan, `after` for the new one.",
}


@dataclass(frozen=True)
class Model:
    name: str
    layer: str
    sql: str
    description: str
    columns: Mapping[str, str]
    grain: tuple[str, ...] = ()
    """The columns that identify a row. A table with none has a single row."""
    is_monthly: bool = False

    @property
    def reads(self) -> frozenset[str]:
        """The tables that it selects from. Raises ValueError for SQL that cannot be parsed."""
        return tables_read(self.sql, f"sql/{self.layer}/{self.name}.sql")

    def meaning_of(self, column: str) -> str:
        """Raises KeyError for a column that the model's comment leaves out."""
        return {**COMMON_COLUMNS, **self.columns}[column]


@dataclass(frozen=True)
class Computed:
    """An intermediate table that SQL cannot express. `compute` returns a pandas or Arrow table."""

    name: str
    reads: frozenset[str]
    compute: Callable[[DuckDBPyConnection], Any]


@cache
def models(*layers: Layer) -> tuple[Model, ...]:
    return tuple(_parse(path) for layer in layers for path in sorted((SQL_ROOT / layer).glob("*.sql")))


def model_sql(name: str) -> str:
    """A model's SELECT, for use as a subquery in the store."""
    return next(model.sql for model in models("intermediate", "marts") if model.name == name)


def _parse(path: Path) -> Model:
    sql = path.read_text(encoding="utf-8")
    entries, grain, is_monthly = {"": ""}, tuple[str, ...](), False
    for line in takewhile(lambda line: line.startswith("--"), sql.splitlines()):
        if line.startswith("-- Grain: "):
            grain = tuple(line.removeprefix("-- Grain: ").split(", "))
        elif line == "-- Built by month.":
            is_monthly = True
        elif column := re.fullmatch(r"-- ([a-z][a-z0-9_]*): (.*)", line):
            entries[column[1]] = column[2]
        else:
            last = next(reversed(entries))
            entries[last] = f"{entries[last]} {line[2:].strip()}".strip()
    return Model(path.stem, path.parent.name, sql, entries.pop(""), entries, grain, is_monthly)


def in_order(steps: Iterable[Model | Computed], only: Iterable[str] | None = None) -> list[Model | Computed]:
    """The steps, each after those that it reads. `only` keeps just what those tables need."""
    by_name = {step.name: step for step in steps}
    graph: dict[str, list[str]] = {}
    wanted = list(by_name if only is None else only)
    while wanted:
        name = wanted.pop()
        if name not in graph:
            graph[name] = sorted(by_name[name].reads & by_name.keys())
            wanted += graph[name]
    return [by_name[name] for name in TopologicalSorter(graph).static_order()]


def build(
    connection: DuckDBPyConnection, steps: Iterable[Model | Computed], only: Iterable[str] | None = None
) -> None:
    """Make each step's table. Intermediate ones are temporary, and end with the connection."""
    for step in in_order(steps, only):
        if isinstance(step, Computed):
            connection.register(step.name, step.compute(connection))
        else:
            kind = "TEMP TABLE" if step.layer == "intermediate" else "TABLE"
            connection.execute(f"CREATE OR REPLACE {kind} {step.name} AS\n{step.sql}")
