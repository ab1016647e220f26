"""Finds the rows that have a room and times, but are subtotals, breaks or closures."""

import re
from functools import lru_cache, partial

import numpy as np

from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import plain
from pipelines.intake.read.cells import Cells
from pipelines.intake.values import marks
from pipelines.intake.values.column import Array, Column

_NAMING = ("surgeon", "room", "surgery_date", "case_id", "site", "hospital", "list_order")


def find_non_cases(cells: Cells, findings: Findings) -> tuple[Cells, Array]:
    """The cells without those rows' labels, and which rows are cases."""
    is_other = np.zeros(len(cells), bool)
    for name in (name for name in _NAMING if name in cells.columns):
        labelled = _says(cells[name], marks.TOTAL_LABEL, marks.MEAL)
        if name != "room" and (says := _says(cells[name], marks.NO_CASE_REMARKED)).any():
            # A real case may be booked under "Teaching".
            labelled |= says & ~_has_procedure(cells) & ~cells["patient"].without_nulls().given
        if labelled.any():
            is_other |= labelled
            cells = cells.with_columns(**{name: cells[name].where(labelled, Column.blank(len(cells)))})
    if labels := [name for name in cells.columns if name == "procedure" or name.startswith("label ")]:
        has_surgeon = cells["surgeon"].without_nulls().given
        is_unstaffed = ~has_surgeon & ("surgeon" in cells.columns)
        procedure = cells["procedure"]
        is_other |= _says(procedure, marks.NO_CASE)
        is_other |= is_unstaffed & _says(procedure, marks.NO_CASE_ALONE, marks.BARE_TOTAL)
        for label in (cells[name] for name in labels if name != "procedure"):
            says = _says(label, marks.NO_CASE_REMARKED, marks.BARE_TOTAL) & ~procedure.without_nulls().given
            # A word that most rows have, or that stands beside surgeons too, describes cases.
            if 2 * says.sum() <= len(cells):
                is_other |= says & (
                    ~np.isin(label.codes, label.codes[has_surgeon]) | _says(label, marks.MEAL)
                )
    if is_other.any():
        where = cells.places(np.flatnonzero(is_other))
        said = (
            f"Skipped {where}: a total, a break or a closed room is no case, and its time is not kept free."
        )
        findings.note("non_cases", said)
    return cells, ~is_other


def _has_procedure(cells: Cells) -> Array:
    return cells["procedure"].without_nulls().given & ~_says(cells["procedure"], marks.NO_CASE_ALONE)


def _says(column: Column, *patterns: re.Pattern[str]) -> Array:
    # Ids and dates are many, and a label has no long number.
    return column.map_where(r"^\D*(?:\d{1,3}(?:\D+|$)){0,2}$|(?i:total|summe)", partial(_fits, patterns))


@lru_cache(maxsize=16_384)  # daily files have the same rooms and surgeons
def _fits(patterns: tuple[re.Pattern[str], ...], text: str) -> bool:
    return len(text) < 200 and any(pattern.fullmatch(plain(text)) for pattern in patterns)
