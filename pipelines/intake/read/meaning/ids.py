"""Finds ids that do not tell cases apart, as a later row with the same id would replace a case."""

import numpy as np

from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.fit import group_numbers, room_days
from pipelines.intake.values.column import Array, Column

_DERIVED = "so each case gets an id from its start, room and surgeon"


def drop_false_ids(cells: Cells, findings: Findings) -> Cells:
    ids, label, blank = cells["case_id"], cells.label("case_id"), Column.blank(len(cells))
    if not ids.given.any():
        return cells
    if (is_rounded := _rounded(ids)).any():
        findings.note(
            "case_id", f"The long numbers in {label} have lost digits in a spreadsheet, {_DERIVED}."
        )
        return cells.with_columns(case_id=ids.where(is_rounded, blank))
    if len(ids.values) < len(cells) and _is_counter(cells, ids):
        findings.note("case_id", f"The numbers in {label} begin again for each day or list, {_DERIVED}.")
        findings.columns["case_id"] = ""
        if "list_order" not in cells.columns:
            findings.columns["list_order"] = cells.header("case_id")
        return cells.with_columns(case_id=blank, list_order=cells.columns.get("list_order", ids))
    return cells


def _rounded(ids: Column) -> Array:
    """A spreadsheet keeps 15 digits, and shows a long number as 1.23457E+11."""
    if not ids.matches(r"^\d(?:[.,]\d+)?[Ee]\+\d+$|^\d{16}").any():
        return np.zeros(len(ids.codes), bool)
    is_long, is_padded = ids.matches(r"^\d{16,}$"), ids.matches(r"^\d{15}0+$")
    are_all_padded = is_long.sum() > 1 and np.array_equal(is_long, is_padded)
    return ids.matches(r"^\d(?:[.,]\d+)?[Ee]\+\d+$") | (is_padded & are_all_padded)


def _is_counter(cells: Cells, ids: Column) -> bool:
    """Small numbers, of which many come again for another day or room, the first among them.

    Each hospital has ids of its own, so a number that comes again in another hospital is no sign.
    """
    if not ids.matches(r"^(?:\D{0,6}\d{1,3}(?:\.0|\D{0,2})|\pL)?$").all():
        return False
    rows, numbers = ids.given, group_numbers(cells["hospital"].identities(), ids.identities())
    lists = room_days(cells)
    _, first = np.unique(group_numbers(numbers, lists)[rows], return_index=True)
    uses = np.bincount(numbers[rows][first])
    firsts = numbers[ids.matches(r"^\D*0*1(?:\.0|\D*)$|^[Aa]$")]
    # A case that moved to another day or room keeps its surgeon and its length.
    kinds = group_numbers(numbers, cells["surgeon"].identities(), cells["planned_minutes"].identities())[rows]
    are_other_cases = len(np.unique(kinds)) > (uses > 0).sum() or uses.max() > 2 or (uses > 1).sum() > 1
    return bool((uses[firsts] > 1).any() and 2 * uses[uses > 1].sum() >= len(first) and are_other_cases)
