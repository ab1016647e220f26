"""Writes out what a rota says only once: a room or a week over its block of rows, or a ditto mark's owner."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pyarrow as pa

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import name_key
from pipelines.intake.read.cells import SHEET_LINES, SHORT, Cells
from pipelines.intake.read.layout.fill_down import fill_down, from_above
from pipelines.intake.read.side_table import unused_columns
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.marks import DITTO_MARKS
from pipelines.intake.values.stamps import Stamps
from pipelines.settings import HospitalSettings

_WEEK_NAME = re.compile(r"(?i)\b(?:week|wk) ?([a-h]|[1-8])\W*$|^\W*(?:week|wk) ?([a-h])\b|\b([a-h]) week\W*$")
_UPWARDS = re.compile(r"above|oben|[\^\u2191]")
_ARROWS = {"\u2192", "->", "-->", ">", ">>"}
_MARKS = {*DITTO_MARKS, *_ARROWS}
_PLACE = ("room", "weekday", "date", "session", "hours", "start", "start_time", "from", "first_date")


def week_named(text: str) -> str:
    """The letter or number in a name such as "Week A", or else nothing."""
    return match[match.lastindex or 0] if (match := _WEEK_NAME.search(text)) else ""


def with_headed_weeks(cells: Cells, findings: Findings) -> Cells:
    """A week may be named by its sheet, or on a line of its own above its rows."""
    if not cells.columns:
        return cells
    first = cells[min(cells.columns, key=cells.layout.match.positions.__getitem__)]
    is_alone = np.sum([own.given for own in cells.columns.values()], axis=0) == 1
    is_heading = is_alone & first.map(lambda text: bool(week_named(text)), bool)
    titles = [text for row in cells.layout.titles for text in row if week_named(text)]
    week, weeks = week_named(titles[-1]) if titles else "", []
    for row in range(len(cells)):
        if len(cells.layouts) > 1:
            week = week_named(cells.layouts[cells.lines[row] // SHEET_LINES].sheet.name or "")
        elif is_heading[row]:
            week = week_named(first.text(row))
        weeks.append(week)
    # One name alone says nothing of the other weeks, which would then be closed on a guess.
    if len({*compress(weeks, ~is_heading)} - {""}) < 2 or not cells["rotation"].is_blank:
        return cells
    source = "its sheet's name" if len(cells.layouts) > 1 else "the heading above it"
    findings.note("rota", f"Took each row's week from {source}.")
    return cells.with_columns(rotation=column_of(weeks)).take(np.flatnonzero(~is_heading))


def filled_down(cells: Cells, settings: HospitalSettings, findings: Findings) -> Cells:
    """Merged cells leave blanks. A column that ever repeats the row above was not written so."""
    # The other columns may be a grid, whose ditto marks can run sideways.
    known = fill_down(cells.without(unused_columns(cells)), np.ones(len(cells), bool), [], findings)
    cells = cells.with_columns(**known.columns)
    has_day = np.any([cells[name].given for name in ("weekday", "date", "first_date")], axis=0)
    has_day |= Stamps.of(cells["from"]).has_date | Stamps.of(cells["start"]).has_date
    is_whole = cells.shapes <= SHORT
    for name in ("hospital", "room", "weekday", "date", "weeks", "rotation"):
        column, is_day = cells[name], name in ("weekday", "date")
        if is_day and (has_day & ~column.given).any():
            continue
        blanks = ~column.given & is_whole
        is_repeated = (column.given[1:] & (np.diff(column.identities()) == 0)).any()
        if name in ("weeks", "rotation"):
            is_wanted = not is_repeated and _heads_blocks(cells, name, blanks, findings)
        else:
            # A row that closes no room in particular may mean them all.
            blanks &= is_day | ~np.any([own.matches("(?i)closed") for own in cells.columns.values()], axis=0)
            named = settings.fill_down
            is_wanted = not is_repeated if named is None or is_day else name in named
        filled = from_above(column, blanks, column.given | ~is_whole | _begins_sheet(cells))
        if is_wanted and len(rows := np.flatnonzero(blanks & filled.given)):
            said = f"Took a blank in {cells.label(name)} to repeat the cell above it"
            findings.note("rota", f"{said}, on {cells.places(rows)}.")
            cells = cells.with_columns(**{name: filled})
    return cells


def _heads_blocks(cells: Cells, name: str, blanks: Array, findings: Findings) -> bool:
    """A blank week means every week, unless two blocks would then hold the same session."""
    positions, given = cells.layout.match.positions, cells[name].given
    first = min((positions[own] for own in _PLACE if own in positions), default=0)
    if positions.get(name, first) >= first or not given[:1].any() or not blanks.any():
        return False
    rows = np.stack([np.cumsum(given), *(cells[own].identities() for own in _PLACE)], axis=1)[blanks]
    if len(np.unique(rows, axis=0)) > len(np.unique(rows[:, 1:], axis=0)):
        return True
    said = f"Took a blank in {cells.label(name)} to mean every week"
    findings.note("rota", f"{said}, on {cells.places(np.flatnonzero(blanks))}.")
    return False


def without_dittos(cells: Cells, names: Sequence[str], findings: Findings) -> Cells:
    """In a grid, a mark may repeat the cell above or the one to its left. Those at the edges show which."""
    is_mark = np.stack([cells[name].map(lambda text: text.lower() in _MARKS, bool) for name in names], axis=1)
    if not is_mark.any():
        return cells
    texts = [[cells[name].text(row) for name in names] for row in range(len(cells))]
    is_top = _begins_sheet(cells)
    habit = [way for way, edge in (("above", is_mark[:, 0]), ("to its left", is_mark[is_top])) if edge.any()]
    taken: dict[str, list[int]] = {}
    for row, at in np.argwhere(is_mark).tolist():
        mark, near = texts[row][at].lower(), {}
        if not is_top[row] and mark not in _ARROWS:
            near["above"] = texts[row - 1][at]
        if at and not _UPWARDS.search(mark):
            near["to its left"] = texts[row][at - 1]
        ways = list(near)[:1]
        if len(set(map(name_key, near.values()))) > 1:
            ways = [way for way in (habit or near) if near[way]]
        if len(ways) != 1:
            raise UnreadableFile(
                f"it is not clear which cell the ditto mark on {cells.place(row)}, under "
                f"{cells.label(names[at])}, repeats. Write the cell out"
            )
        texts[row][at] = near[ways[0]]
        taken.setdefault(ways[0], []).append(row)
    for way, rows in taken.items():
        findings.note("rota", f"Took a ditto mark to repeat the cell {way}, on {cells.places(rows)}.")
    return cells.with_columns(
        **{name: column_of([own[at] for own in texts]) for at, name in enumerate(names)}
    )


def _begins_sheet(cells: Cells) -> Array:
    return np.diff(cells.lines // SHEET_LINES, prepend=-1) != 0


def column_of(texts: Sequence[str]) -> Column:
    return Column.trimmed(pa.array(texts, pa.string()))
