"""Builds the monthly tables, keeping their rows from before the first month whose inputs have changed.

A model is monthly if its comment says `Built by month.` Its rows for a month must then depend only on that
month's rows of the store and of other monthly models, and on the store's tables that have no dates.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date

import duckdb
from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.store.sql_models import Computed, Model, in_order, models

INTERMEDIATE = "intermediate"
"""The name of the database that keeps the intermediate rows which the other tables are built from."""
_UNDATED = str(date.min)


def _monthly() -> list[Model]:
    return [model for model in models("intermediate", "marts") if model.is_monthly]


def _date_column(connection: DuckDBPyConnection, table: str) -> str | None:
    columns = connection.table(table).columns
    return next((name for name in ("surgery_date", "month") if name in columns), None)


def _sources() -> list[str]:
    own = _monthly()
    return sorted({table for model in own for table in model.reads} - {model.name for model in own})


def month_digests(store: DuckDBPyConnection) -> dict[str, str]:
    """For each month's first day, a digest of its inputs. All that has no date counts as the earliest."""
    sql = [model.sql for model in models("intermediate", "marts")]
    inputs: dict[str, list[object]] = {_UNDATED: [sql, __version__, duckdb.__version__]}
    for table in _sources():
        column = _date_column(store, table)
        month = f"date_trunc('month', {column})::DATE" if column else "NULL"
        query = f"SELECT {month}, count(*), sum(hash(row)) FROM {table} AS row GROUP BY ALL"
        for first_day, *digest in store.execute(query).fetchall():
            inputs.setdefault(str(first_day or _UNDATED), []).append((table, digest))
    return {month: fingerprint(own) for month, own in inputs.items()}


def first_changed_month(old: Mapping[str, str], new: Mapping[str, str]) -> date | None:
    """The day from which to build. Returns None if no month can be kept."""
    changed = min(
        (month for month in {*old, *new} if old.get(month) != new.get(month)), default=str(date.max)
    )
    return date.fromisoformat(changed) if any(_UNDATED < month < changed for month in old) else None


@contextmanager
def built_by_month(
    connection: DuckDBPyConnection, steps: Sequence[Model | Computed], since: date | None
) -> Iterator[None]:
    """Brings the monthly tables up to date. Inside the block, their names give only the rows just built.

    With `since`, the warehouse and the intermediate database must be copies of the last published ones.
    """
    monthly = {model.name: model for model in _monthly()}
    needed_later = {table for step in steps if step.name not in monthly for table in step.reads}
    views = [table for table in _sources() if since and _date_column(connection, table)]
    for table in views:
        connection.execute(f"CREATE TEMP VIEW {table} AS FROM store.{table} WHERE surgery_date >= '{since}'")
    temporary = []
    for model in (monthly[step.name] for step in in_order(monthly.values())):
        is_kept = model.layer == "marts" or model.name in needed_later
        kept = f"{'warehouse' if model.layer == 'marts' else INTERMEDIATE}.{model.name}"
        if is_kept and not since:
            connection.execute(f"CREATE TABLE {kept} AS\n{model.sql}")
            continue
        connection.execute(f"CREATE TEMP TABLE {model.name} AS\n{model.sql}")
        temporary.append(model.name)
        if is_kept:
            connection.execute(f"""
                DELETE FROM {kept} WHERE {_date_column(connection, model.name)} >= '{since}';
                INSERT INTO {kept} FROM temp.{model.name};
            """)
    yield
    _drop(connection, "VIEW", views)
    _drop(connection, "TABLE", temporary)


def _drop(connection: DuckDBPyConnection, kind: str, names: Iterable[str]) -> None:
    for name in names:
        connection.execute(f"DROP {kind} temp.{name}")
