"""Completes rows from those above them: under a ditto mark, or where a list writes each value only once."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.read.cells import SHEET_LINES, SHORT, Cells
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.marks import DITTO_MARKS
from pipelines.intake.values.stamps import Stamps

# From the widest group to the narrowest. Filling stops where a wider column to the left changes.
_NESTED = ("hospital", "site", "surgery_date", "room", "surgeon", "service", "anaesthetist")
# A blank in these is common enough to be filled only on request, or beside a blank surgeon.
_OFTEN_BLANK = ("service", "anaesthetist")
_DITTOS = pa.array([form(mark) for mark in DITTO_MARKS for form in (str.lower, str.capitalize, str.upper)])
_HOUR = re.compile(r"(\d\d?)[:.,](\d\d?)(?:$|\s?[-\u2013]\s?\d\d?[:.,]\d\d$)")


def fill_down(cells: Cells, is_case: Array, setting: Sequence[str] | None, findings: Findings) -> Cells:
    # Nothing is carried into a sheet, or past a row whose cells are out of line.
    is_first = np.diff(cells.lines // SHEET_LINES, prepend=-1) != 0 if len(cells.layouts) > 1 else False
    stops = (cells.shapes > SHORT) | is_first
    for name, column in cells.columns.items():
        is_ditto = pc.is_in(column.values, _DITTOS).to_numpy(zero_copy_only=False)
        if is_ditto.any():
            marked = is_ditto[column.codes]
            column = column.where(marked, Column.blank(len(cells)))
            # A ditto mark under a blank line or a break repeats the last case above that.
            is_source = ~marked & (column.given | (is_case & (name not in _NESTED[:4])))
            cells = cells.with_columns(**{name: from_above(column, marked, is_source | stops)})
            findings.note("layout", "Took a ditto mark to repeat the cell above it.")
    written, filled = cells, list[str]()
    for name in (name for name in _NESTED if name in cells.columns and not cells[name].given.all()):
        if setting is not None and name not in setting:
            continue
        blanks = _fillable(written, cells, name, stops)
        if not (blanks & is_case).any():
            continue
        if setting is not None or _is_written_once(written, cells, name, blanks, is_case, filled):
            cells = cells.with_columns(**{name: from_above(cells[name], blanks, ~blanks)})
            filled.append(name)
        elif name in ("surgery_date", "room", "surgeon") and 4 * (blanks & is_case).sum() > max(
            len(cells), 4
        ):
            said = f"{cells.label(name)} is often blank. If a blank means the same as above, set fill_down"
            findings.note(WARNING, f'{said} to a list with "{name}" in it; if not, to [].')
    if filled:
        findings.settings["fill_down"] = filled
        labels = ", ".join(map(cells.label, filled))
        findings.note("layout", f"Took a blank in {labels} to repeat the cell above it (see fill_down).")
    return cells


def _sources(is_source: Array) -> Array:
    return np.maximum.accumulate(np.where(is_source, np.arange(len(is_source)), 0))


def from_above(column: Column, rows: Array, is_source: Array) -> Column:
    return Column(column.values, np.where(rows, column.codes[_sources(is_source)], column.codes))


def _changes(column: Column) -> Array:
    return np.diff(column.identities(), prepend=-2) != 0


def _new_days(cells: Cells) -> Array:
    dates = Stamps.of(cells["scheduled_start"]).dates
    return _changes(cells["surgery_date"]) | _changes(from_above(dates, ~dates.given, dates.given))


def _new_group(cells: Cells, name: str) -> Array:
    """Where one of the wider columns changes."""
    if name in _NESTED[:3]:
        return np.zeros(len(cells), bool)
    positions = cells.layout.match.positions
    wider = [
        one for one in _NESTED[2 : _NESTED.index(name)] if positions.get(one, -1) < positions.get(name, 0)
    ]
    changes = [_new_days(cells) if one == "surgery_date" else _changes(cells[one]) for one in wider]
    return np.any(changes or [_new_days(cells) & (name != "room")], axis=0)


def _fillable(written: Cells, cells: Cells, name: str, stops: Array) -> Array:
    """The blanks that have a value above them in their group."""
    given = cells[name].given
    blanks = ~given & given[_sources(given | stops | _new_group(cells, name))]
    if name == "surgery_date" and blanks.any():
        blanks &= ~Stamps.of(written["scheduled_start"]).has_date
    return blanks


def _is_written_once(
    written: Cells, cells: Cells, name: str, blanks: Array, is_case: Array, filled: list[str]
) -> bool:
    """Whether the list leaves out repeats as a habit, rather than lacking a value here and there."""
    if name in _OFTEN_BLANK:
        return "surgeon" in filled and np.array_equal(written[name].given, written["surgeon"].given)
    is_timed = np.any([written[one].given for one in ("scheduled_start", "planned_minutes")], axis=0)
    gaps, given = int((blanks & is_case & is_timed).sum()), written[name].given
    repeats = given & ~_changes(written[name]) & ~_new_group(cells, name) & is_case
    # A date may be written again for each room's list.
    is_with_room = (
        name in _NESTED[:3] and "room" in written.columns and (given == written["room"].given).all()
    )
    if (10 * repeats.sum() > gaps and not is_with_room) or gaps < (1 if filled or is_with_room else 2):
        return False
    if name not in ("room", "surgeon"):
        return True
    moves = (blanks & _changes(cells["room"])).any() and name == "surgeon"
    return (not moves or 3 * gaps >= is_case.sum()) and _follow_in_time(
        cells, name, blanks & is_case & is_timed
    )


def _follow_in_time(cells: Cells, name: str, blanks: Array) -> bool:
    """In a list by room or surgeon, unlike one by time, each one's cases stand together and in order."""
    days = np.cumsum(_new_days(cells) | _changes(cells["site"]))
    lists = np.stack([days, cells["room"].identities(), cells["surgeon"].identities()])[:, cells[name].given]
    if 5 * np.unique(lists, axis=1).shape[1] < 4 * lists.shape[1]:
        return False
    starts = cells["scheduled_start"].map(_rough_minute, float)
    starts = np.where(np.isnan(starts), Stamps.of(cells["scheduled_start"]).seconds / 60, starts)
    # By a 12-hour clock, 1:00 follows 11:00.
    is_earlier = (starts < np.roll(starts, 1)) & ((starts >= 7 * 60) | (np.roll(starts, 1) >= 13 * 60))
    is_rival = (starts == np.roll(starts, 1)) & cells["surgeon"].given & _changes(cells["surgeon"])
    return bool(
        5 * (blanks & (is_earlier | (is_rival & ("role" not in cells.columns)))).sum() <= blanks.sum()
    )


def _rough_minute(text: str) -> int | None:
    """For a start such as 8.3 or 08:30-10:00, whose form is yet to be settled."""
    match = _HOUR.match(text)
    return 60 * int(match[1]) + int(match[2].ljust(2, "0")) if match else None
