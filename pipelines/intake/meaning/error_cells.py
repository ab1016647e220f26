"""A spreadsheet error such as #REF! hides a value, which is not the same as having none."""

from dataclasses import replace

import numpy as np

from pipelines.intake.read.cells import Cells
from pipelines.intake.values.column import Column
from pipelines.intake.values.marks import ERROR_CELL

# No plan depends on these.
_TAKEN_AS_BLANK = ("service", "procedure", "case_id", "list_order", "patient", "role", "detail")
_WARNED_OF = ("actual_start", "actual_end", "surgeon_late_minutes")


def mark_errors(cells: Cells) -> Cells:
    faults = dict(cells.faults)
    for name, column in cells.columns.items():
        if (
            name in _WARNED_OF
            or name.startswith(("label ", "marks ", "reasons "))
            or not (is_error := column.matches(ERROR_CELL)).any()
        ):
            continue
        for row in np.flatnonzero(is_error).tolist() if name not in _TAKEN_AS_BLANK else ():
            error = column.text(row).replace("#N/A!", "#N/A")
            # A look-up that finds no cancellation says just that.
            if (name, error) != ("cancelled_at", "#N/A"):
                faults.setdefault(int(cells.lines[row]), f"{name} holds the spreadsheet error {error}")
        cells = cells.with_columns(**{name: column.where(is_error, Column.blank(len(cells)))})
    return replace(cells, faults=faults)
