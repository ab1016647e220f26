"""Cells to plain forms: settles what each column means, from its header and all its values."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import plain
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.clock_forms import read_afternoons, read_dotted_times, split_ranges
from pipelines.intake.read.meaning.ids import drop_false_ids
from pipelines.intake.read.meaning.length_forms import join_hours_and_minutes, length_form
from pipelines.intake.read.meaning.sites import name_rooms_by_site
from pipelines.intake.values.column import Column
from pipelines.intake.values.marks import ERROR_CELL
from pipelines.intake.values.words import MARKS, NO
from pipelines.settings.extract import ExtractSettings, LengthFormat

_NO_REASON = {*NO.split(", "), "not cancelled", "not canceled", "not applicable"}
# No plan depends on these, so an error such as #REF! in one does not reject its row.
_TAKEN_AS_BLANK = ("service", "procedure", "case_id", "list_order", "patient", "role", "detail")
_WARNED_OF = ("actual_start", "actual_end", "surgeon_late_minutes")


def settle_meanings(
    cells: Cells, settings: ExtractSettings, findings: Findings
) -> tuple[Cells, LengthFormat]:
    """The cells in plain forms, and what a bare length means. Raises UnreadableFile where that is open."""
    cells = _read_marks(cells if cells.is_typed else _mark_errors(cells))
    cells = cells if cells.is_typed else drop_false_ids(cells, findings)
    cells = cells if settings.length_format else join_hours_and_minutes(cells, findings)
    cells = split_ranges(cells, findings)
    cells = read_dotted_times(cells, settings.time_format, findings)
    cells = name_rooms_by_site(cells, findings, is_mapped="site" in settings.columns)
    if not cells.is_typed:
        cells = read_afternoons(cells, settings, findings)
    return cells, length_form(cells, settings.length_format, findings)


def _read_marks(cells: Cells) -> Cells:
    """Reads a mark such as "Cancelled" or "Emergency" in a column that mostly says other things."""
    for name, column in cells.columns.items():
        kind, _, rest = name.partition(" ")
        if kind in ("marks", "reasons"):
            target = rest.partition(" ")[0]
            is_marked = column.map(partial(_is_mark, kind, target), bool)
            word = Column(pa.array([MARKS[target][0]]), np.zeros(len(cells), np.int8))
            cells = cells.with_columns(**{target: cells[target].where(is_marked, word)})
    return cells


def _is_mark(kind: str, target: str, text: str) -> bool:
    return plain(text) not in _NO_REASON if kind == "reasons" else bool(MARKS[target][1].match(plain(text)))


def _mark_errors(cells: Cells) -> Cells:
    """A spreadsheet error such as #REF! hides a value, which is not the same as having none."""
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
            # #N/A from a look-up of cancellations means that the case is not cancelled.
            if (name, error) != ("cancelled_at", "#N/A"):
                faults.setdefault(int(cells.lines[row]), f"{name} holds the spreadsheet error {error}")
        cells = cells.with_columns(**{name: column.where(is_error, Column.blank(len(cells)))})
    return replace(cells, faults=faults)
