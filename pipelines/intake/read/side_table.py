"""Reads a plain table that is kept beside the bookings, such as a rota or a waiting list, into cells.

It shares the extracts' formats, so the values can then go through the same parsers. The other columns are
there to be named and questioned, and must never be stored.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa

from pipelines.intake.common.errors import MissingColumns, UnreadableFile
from pipelines.intake.common.names import header_key
from pipelines.intake.common.sheet import Row, Sheet
from pipelines.intake.read.cells import (
    OPEN_QUOTE,
    SHEET_LINES,
    SHORT,
    TOO_LONG,
    WHOLE,
    Cells,
    Match,
    TableLayout,
)
from pipelines.intake.read.formats import open_sheets
from pipelines.intake.values.column import Column
from pipelines.intake.values.headers import recognise
from pipelines.settings.extract import ExtractSettings

Patterns = Mapping[str, str]
"""For each column, a pattern for its other headers, as `header_key` gives them."""

_HEAD_ROWS = 100
_TALLEST_MERGE = 1000
_UNUSED = "#"
# With the backticks that close a table pasted from a chat.
_NOTHING = " \t\r\n\xa0`"


def read_side_table(
    content: bytes,
    patterns: Patterns,
    needs: Sequence[Sequence[str]],
    settings: ExtractSettings,
    is_part: Callable[[str], object] = lambda _: False,
) -> Cells:
    """The file must have one column of each of `needs`. Raises UnreadableFile.

    A row whose cells may have shifted is kept blank, with its shape, so that the caller can name its line.
    Several sheets are read as one table if `is_part` holds for the name of each.
    """
    # The setting `sheet` names a sheet of the bookings.
    sheets = open_sheets(content, settings.model_copy(update={"sheet": None}))
    layouts = [_locate(sheet, patterns, needs) for sheet in sheets]
    usable = [layout for layout in layouts if not layout.match.faults]
    layout = max(usable or layouts, key=lambda own: (own.has_rows, len(own.match.positions)))
    if not usable:
        # A row in which no header is known may be a patient's.
        found = ", ".join(f'"{own[:60]}"' for own in layout.all_headers()[:60] if layout.match.positions)
        raise MissingColumns("; ".join(layout.match.faults) + f". Headers found: {found}" * bool(found))
    named = [own for own in layouts if own.sheet.name and own.has_rows]
    parts = [own for own in named if is_part(own.sheet.name or "")]
    tables = [own for own in named if not own.match.faults or (len(parts) > 1 and own in parts)]
    if len(tables) < 2:
        return _collect([layout])
    names = ", ".join(own.sheet.name or "" for own in tables)
    if tables != parts:
        raise UnreadableFile(f"several sheets hold such a table ({names}). Put all their rows on one")
    if len({"|".join(map(header_key, own.headers)).rstrip("|") for own in tables}) > 1:
        raise UnreadableFile(f"its sheets ({names}) differ in their headers. Give each the same columns")
    return _collect(tables)


def unused_columns(cells: Cells) -> list[str]:
    """The names in `cells` of the columns that fit no pattern and hold something."""
    return [name for name, column in cells.columns.items() if name[0] == _UNUSED and column.given.any()]


def _locate(sheet: Sheet, patterns: Patterns, needs: Sequence[Sequence[str]]) -> TableLayout:
    """The first row that will do as headers, or else the one that comes nearest."""
    head = list(islice(((line, cells) for line, cells in sheet.rows() if cells and any(cells)), _HEAD_ROWS))
    layouts = []
    for at, (line, headers) in enumerate(head or [(0, [])]):
        match = _match(headers, patterns)
        unmet = (need for need in needs if match.positions.keys().isdisjoint(need))
        match.faults += [f"no column is headed {' or '.join(need)}" for need in unmet]
        has_rows, titles = at + 1 < len(head), [cells for _, cells in head[:at]]
        layouts.append(TableLayout(sheet, line + 1, len(headers), headers, match, has_rows, titles=titles))
        if not match.faults:
            return layouts[-1]
    return max(layouts, key=lambda own: len(own.match.positions))


def _match(headers: Sequence[str], patterns: Patterns) -> Match:
    """A column's own name comes first, then its pattern, then the headers that it has in extracts."""
    match, keys = Match(), [header_key(header[:200]) for header in headers]
    for rank in range(3):
        for column, pattern in patterns.items():
            found = [
                at
                for at, key in enumerate(keys)
                if key and at not in match.positions.values() and _fits(key, column, pattern)[rank]
            ]
            if found and column not in match.positions:
                match.positions[column] = found[0]
                if len(found) > 1 and rank < 2:
                    match.faults.append(f"columns {found[0] + 1} and {found[1] + 1} could both be {column}")
    return match


def _fits(key: str, column: str, pattern: str) -> tuple[bool, bool, bool]:
    return key == header_key(column), bool(re.fullmatch(pattern, key)), (recognise(key) or "?")[0] == column


def _rows(layout: TableLayout) -> Iterator[Row]:
    """The rows under the headers. A cell that is merged across other columns counts in each of them.

    One that begins in a known column is left alone, as it may be a heading that spans the table.
    """
    known = {at for name, at in layout.match.positions.items() if name[0] != _UNUSED}
    merges: dict[int, list[range]] = {}
    for lines, columns in layout.sheet.merges():
        if len(columns) > 1 and columns[0] not in known:
            for line in lines[:_TALLEST_MERGE]:
                merges.setdefault(line, []).append(columns)
    for line, cells in layout.sheet.rows():
        if line < layout.first_line or cells == layout.headers:
            continue
        for columns in merges.get(line, ()):
            for at in columns[1 : layout.width]:
                if cells and at < min(len(cells), layout.width) and at not in known:
                    cells[at] = cells[columns[0]]
        if not cells or "".join(cells).strip(_NOTHING):
            yield line, cells


def _collect(layouts: list[TableLayout]) -> Cells:
    """The layouts have the same headers."""
    layout = layouts[0]
    width, lines, shapes, rows = layout.width, [], [], []
    used = dict(positions := layout.match.positions)
    positions |= {f"{_UNUSED}{at + 1}": at for at in range(width) if at not in used.values()}
    numbered = (
        (SHEET_LINES * n + line, cells) for n, own in enumerate(layouts) for line, cells in _rows(own)
    )
    for line, cells in numbered:
        if cells is None or "".join(cells[width:]).strip():
            shape, cells = OPEN_QUOTE if cells is None else TOO_LONG, []
        else:
            shape = SHORT if len(cells) < width else WHOLE
        lines.append(line)
        shapes.append(shape)
        rows.append([cells[at] if at < len(cells) else "" for at in positions.values()])
    columns = {
        name: Column.trimmed(pa.array([row[at] for row in rows], pa.string())).without_nulls()
        for at, name in enumerate(positions)
    }
    layout.sheet.refuse_doubtful_letters(text for name in used for text in columns[name].texts())
    numbers = np.array(lines, np.int32)
    return Cells(layouts, columns, numbers, numbers, np.array(shapes, np.int8))
