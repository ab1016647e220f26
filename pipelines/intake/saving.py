"""Writes a validated extract's rows, check results and assumptions to the store."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from pipelines.intake.cells import WHOLE
from pipelines.intake.parse import Rows
from pipelines.intake.reader import Extract
from pipelines.intake.reasons import explain
from pipelines.intake.values.column import Array

Failed = Mapping[str, Array]

# All that a rejected row keeps: enough to tie it to its case, and to cancel that.
_KEPT_WHEN_REJECTED = ("case_id", "surgery_date", "status", "cancelled_at")
_LISTS = ("allowed_rooms", "equipment")
_SLICE_ROWS = 250_000


def save_rows(store: DuckDBPyConnection, extract_id: int, extract: Extract, failed: Sequence[Failed]) -> int:
    """Returns the number of rows rejected."""
    rejected = 0
    checks = []
    for rows, failing in zip(extract.parts, failed, strict=True):
        rejections, warnings = explain(rows, failing)
        is_rejected = pd.notna(rejections)
        rejected += int(is_rejected.sum())
        for start in range(0, len(rows), _SLICE_ROWS):
            some = slice(start, start + _SLICE_ROWS)
            table = _columns(rows, some, is_rejected[some], extract_id)
            table["rejection"], table["warning"] = _arrow(rejections[some]), _arrow(warnings[some])
            _insert(store, "stored_rows", pa.table(table))
        hospitals = rows.values["hospital"]
        present = dict.fromkeys(hospitals)
        for check, found in failing.items():
            counts = Counter(hospitals[found])
            checks += [
                {"extract_id": extract_id, "hospital": name, "check_name": check, "failed_rows": counts[name]}
                for name in present
            ]
    _insert(store, "stored_checks", pa.Table.from_pylist(checks))
    notes = [
        {"extract_id": extract_id, "hospital": hospital, "topic": topic, "assumption": assumption}
        for hospital, topic, assumption in extract.notes
    ]
    _insert(store, "stored_notes", pa.Table.from_pylist(notes))
    return rejected


def _columns(rows: Rows, some: slice, is_rejected: Array, extract_id: int) -> dict[str, pa.Array]:
    lines, (sheets, own_lines) = rows.cells.lines[some], rows.cells.sheets_and_lines(some)
    columns = {
        "row_id": pa.array((extract_id << 32) + lines.astype(np.int64)),
        "extract_id": pa.array(np.full(len(lines), extract_id, np.int32)),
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


def _insert(store: DuckDBPyConnection, name: str, table: pa.Table) -> None:
    if table.num_rows:
        store.register("incoming", table)
        store.execute(f"INSERT INTO {name} BY NAME SELECT * FROM incoming")
        store.unregister("incoming")
