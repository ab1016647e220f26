"""Writes validated extracts' rows, check results and assumptions to the store."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from pipelines.intake.common.findings import FileResult
from pipelines.intake.read.cells import WHOLE
from pipelines.intake.read.extract import Extract
from pipelines.intake.read.parse import Rows
from pipelines.intake.validate.reasons import explain
from pipelines.intake.validate.suite import CHECKS
from pipelines.intake.values.column import Array

Failed = Mapping[str, Array]

# All that a rejected row keeps: enough to tie it to its case, and to cancel that.
_KEPT_WHEN_REJECTED = ("case_id", "surgery_date", "status", "cancelled_at")
_LISTS = ("allowed_rooms", "equipment")
_SLICE_ROWS = 250_000


def save_rows(
    store: DuckDBPyConnection, extracts: Sequence[tuple[int, Extract, Sequence[Failed]]]
) -> list[int]:
    """Takes each extract with its id, and returns how many of its rows are rejected.

    Small extracts are inserted together, as a statement costs more than a day's rows.
    """
    rejected, notes = [], []
    checks: list[dict[str, object]] = []
    tables: list[pa.Table] = []
    for extract_id, extract, failed in extracts:
        rejected.append(0)
        for rows, failing in zip(extract.parts, failed, strict=True):
            for table in row_tables(rows, failing, (extract_id << 32) + rows.cells.lines.astype(np.int64)):
                rejected[-1] += len(table) - table["rejection"].null_count
                if len(table) == _SLICE_ROWS:
                    insert(store, "stored_rows", table)
                else:
                    tables.append(table)
            checks += _counts(extract_id, rows.values["hospital"], failing)
        notes += [
            {"extract_id": extract_id, "hospital": hospital, "topic": topic, "assumption": assumption}
            for hospital, topic, assumption in extract.notes
        ]
    if tables:
        insert(store, "stored_rows", pa.concat_tables(tables, promote_options="permissive").combine_chunks())
    insert(store, "stored_checks", pa.Table.from_pylist(checks))
    insert(store, "stored_notes", pa.Table.from_pylist(notes))
    return rejected


def result_of(
    name: str, extract: Extract, failed: Sequence[Failed], rejected: int, said: str = ""
) -> FileResult:
    checks = {check: sum(len(part[check]) for part in failed) for check in CHECKS}
    return FileResult(
        name, "ingested", said, sum(map(len, extract.parts)), rejected, checks, extract.findings
    )


def row_tables(rows: Rows, failing: Failed, row_ids: Array) -> Iterator[pa.Table]:
    """The rows as they are stored, in slices. A row's id begins with its extract's."""
    rejections, warnings = explain(rows, failing)
    is_rejected = pd.notna(rejections)
    for start in range(0, len(rows), _SLICE_ROWS):
        some = slice(start, start + _SLICE_ROWS)
        table = _columns(rows, some, is_rejected[some], row_ids[some])
        yield pa.table(table | {"rejection": _arrow(rejections[some]), "warning": _arrow(warnings[some])})


def insert(store: DuckDBPyConnection, name: str, table: pa.Table) -> None:
    if table.num_rows:
        store.register("incoming", table)
        store.execute(f"INSERT INTO {name} BY NAME SELECT * FROM incoming")
        store.unregister("incoming")


def _counts(extract_id: int, hospitals: Array, failing: Failed) -> Iterator[dict[str, object]]:
    present = dict.fromkeys(hospitals)
    for check, found in failing.items():
        counts = Counter(hospitals[found])
        for name in present:
            yield {
                "extract_id": extract_id,
                "hospital": name,
                "check_name": check,
                "failed_rows": counts[name],
            }


def _columns(rows: Rows, some: slice, is_rejected: Array, row_ids: Array) -> dict[str, pa.Array]:
    sheets, own_lines = rows.cells.sheets_and_lines(some)
    columns = {
        "row_id": pa.array(row_ids),
        "extract_id": pa.array((row_ids >> 32).astype(np.int32)),
        "source_line": pa.array(own_lines),
        "source_sheet": pa.array(sheets, pa.string()),
        "first_copy_line": pa.array(rows.cells.first_copy_lines[some]),
        "hospital": _arrow(rows.values["hospital"][some]),
    }
    is_garbled = is_rejected & (rows.cells.shapes[some] != WHOLE)
    # A row whose start cannot be read is still missed on the day that its date column names.
    known = rows.values | {"surgery_date": rows.values["named_date"]}
    for name, values in known.items():
        if name not in ("hospital", "stated_date", "named_date"):
            hidden = is_garbled if name in _KEPT_WHEN_REJECTED else is_rejected
            columns[name] = _arrow(values[some], hidden, is_list=name in _LISTS)
    return columns


def _arrow(values: Array, hidden: Array | bool = False, *, is_list: bool = False) -> pa.Array:
    text = pa.list_(pa.string()) if is_list else pa.string()
    return pa.array(values, text if values.dtype == object else None, mask=pd.isna(values) | hidden)
