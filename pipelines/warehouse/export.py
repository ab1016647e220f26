"""Writes the result tables as files, all from one published version."""

import codecs
import difflib
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.common.errors import OrschedError, UsageError
from pipelines.common.folder import DataFolder
from pipelines.common.spreadsheet import FORMULA_START
from pipelines.store.connection import literal, open_warehouse
from pipelines.store.sql_models import Model, models


def export(folder: DataFolder, tables: Sequence[str], format_: str, out: Path) -> list[Path]:
    known = {model.name: model for model in models("marts")}
    for table in tables:
        if table not in known:
            nearest = difflib.get_close_matches(table, known, n=1, cutoff=0)[0]
            raise UsageError(f"There is no table {table}. The nearest is {nearest}.")
    write = _write_csv if format_ == "csv" else _write_parquet
    paths = {table: out / f"{table}.{format_}" for table in tables or known}
    with open_warehouse(folder) as warehouse:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out, prefix=".") as scratch:
            for table, path in paths.items():
                partial = Path(scratch) / path.name
                try:
                    write(warehouse, _in_order(known[table]), partial)
                except duckdb.IOException as error:
                    raise OrschedError(f"Could not write {path}: {error}") from None
                partial.replace(path)
    return list(paths.values())


def _in_order(table: Model) -> str:
    """A monthly table stores the months that were last built after all the others."""
    return f"(FROM {table.name}{' ORDER BY hospital, surgery_date, rowid' if table.is_monthly else ''})"


def _write_parquet(warehouse: DuckDBPyConnection, rows: str, path: Path) -> None:
    warehouse.execute(f"COPY {rows} TO {literal(path)} (FORMAT parquet)")


def _write_csv(warehouse: DuckDBPyConnection, rows: str, path: Path) -> None:
    source = warehouse.sql(rows)
    columns = [
        f"""regexp_replace("{name}", {literal(FORMULA_START)}, '''\\1') AS "{name}\""""
        if kind == "VARCHAR"
        else f'"{name}"'
        for name, kind in zip(source.columns, source.types, strict=True)
    ]
    unmarked = path.with_suffix(".plain")
    warehouse.execute(
        f"COPY (SELECT {', '.join(columns)} FROM {rows}) TO {literal(unmarked)} (FORMAT csv, HEADER)"
    )
    # Without a byte-order mark, Excel reads UTF-8 as a Windows code page and garbles accented names.
    with unmarked.open("rb") as plain, path.open("wb") as marked:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(plain, marked)
