"""Says, for the user, why a row failed its checks."""

from collections.abc import Mapping, Sequence

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.read.cells import OPEN_QUOTE, SHORT, TOO_LONG, TOO_SHORT, WHOLE
from pipelines.intake.read.parse import Rows
from pipelines.intake.validate.suite import ONLY_WARNS, OPTIONAL
from pipelines.intake.values.column import Array

_CANCELLED = ("cancelled", "cancelled_on_day")
SHAPES = {
    SHORT: "the row has fewer cells than the others",
    TOO_SHORT: "the row has fewer cells than the others",
    TOO_LONG: "the row has more cells than the others; a delimiter in a cell may lack quotes",
    OPEN_QUOTE: "the row has a quote that is never closed",
}


def explain(rows: Rows, failed: Mapping[str, Array]) -> tuple[Array, Array]:
    """Each row's rejection and warning, or None. A row that is out of shape has no value quoted."""
    rejections, warnings = np.full(len(rows), None, object), np.full(len(rows), None, object)
    for check, failing in failed.items():
        said = warnings if check == ONLY_WARNS else rejections
        for row in failing.tolist():
            if check != ONLY_WARNS and rows.cells.shapes[row] != WHOLE:
                said[row] = SHAPES[rows.cells.shapes[row]]
            elif reason := _reason(check, rows, row):
                said[row] = f"{said[row]}; {reason}" if said[row] else reason
    for row in np.flatnonzero(rows.unusable["row"]):
        rejections[row] = rows.cells.faults[rows.cells.lines[row]]
    if len(rows.cells.layouts) > 1:
        sheets, _ = rows.cells.sheets_and_lines(slice(None))
        for row in np.flatnonzero(rejections):
            rejections[row] = f'on sheet "{sheets[row]}", {rejections[row]}'
    return rejections, warnings


def why_no_row_is_usable(
    parts: Sequence[Rows], failed: Sequence[Mapping[str, Array]]
) -> UnreadableFile | None:
    """Returns None if the file has no rows, or has a row that is valid or at least cancels a case."""
    for rows, failing in zip(parts, failed, strict=True):
        rejected = [found for check, found in failing.items() if check != ONLY_WARNS]
        if sum(map(len, rejected)) < len(rows) or len(np.unique(np.concatenate(rejected))) < len(rows):
            return None
        if (np.isin(rows.values["status"], _CANCELLED) & rows.cells["case_id"].given).any():
            return None
    if not (count := sum(map(len, parts))):
        return None
    rows, failing = next((rows, failing) for rows, failing in zip(parts, failed, strict=True) if len(rows))
    reason = explain(rows, {check: found[:1] for check, found in failing.items()})[0][0]
    every = f"all its {count:,} rows are" if count > 1 else "its only row is"
    return UnreadableFile(f"{every} rejected. On {rows.cells.place(0)}, {reason}")


def _reason(check: str, rows: Rows, row: int) -> str | None:
    cells = rows.cells

    def quote(column: str) -> str:
        return cells.quote(column, row)

    def is_given(column: str) -> bool:
        return column in cells.columns and cells[column].given[row]

    def unreadable(column: str, kind: str) -> str:
        return f"{quote(column)} cannot be read as {kind}" if is_given(column) else f"{column} is missing"

    match check:
        case "row_is_understood":
            return None
        case "hospital_is_named" | "room_is_given":
            return f"{check.partition('_')[0]} is missing"
        case "start_is_readable" if rows.unusable["surgery_date"][row]:
            return unreadable("surgery_date", "a date")
        case "start_is_readable":
            return unreadable("scheduled_start", "a date and time")
        case "start_is_on_its_date" if np.isnat(rows.values["stated_date"][row]):
            return unreadable("surgery_date", "a date")
        case "start_is_on_its_date":
            return f"{quote('scheduled_start')} is not on {quote('surgery_date')}"
        case "length_is_readable" if is_given("planned_minutes") or "scheduled_end" not in cells.columns:
            return unreadable("planned_minutes", "a length")
        case "length_is_readable" if is_given("scheduled_end") and np.isnat(
            rows.values["scheduled_start"][row]
        ):
            return None
        case "length_is_readable":
            return unreadable("scheduled_end", "a time")
        case "length_is_plausible" if is_given("planned_minutes"):
            return f"{quote('planned_minutes')} is not from 1 minute to 24 hours"
        case "length_is_plausible":
            fault = "is over 24 hours" if rows.values["planned_minutes"][row] > 0 else "is not"
            return f"{quote('scheduled_end')} {fault} after {quote('scheduled_start')}"
        case "urgency_is_known" | "status_is_known":
            column = check.partition("_")[0]
            return f"{quote(column)} is an unknown word: add it to {column}_words in the settings"
    columns = " and ".join(quote(column) for column in OPTIONAL[check] if rows.unusable[column][row])
    if check == ONLY_WARNS:
        return f"left out {columns}: unreadable, out of order or far from the booked time"
    return f"{columns} cannot be read"
