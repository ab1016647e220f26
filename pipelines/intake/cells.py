"""Collects the mapped columns of a table's rows. Every other cell is dropped here."""

import re
from array import array
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np
import pyarrow as pa

from pipelines.intake.layout import TableLayout
from pipelines.intake.names import tidy
from pipelines.intake.values.column import Array, Column

# A row's shape. The cells of the last three may be in the wrong columns, so none is kept.
WHOLE, SHORT, TOO_SHORT, TOO_LONG, OPEN_QUOTE = range(5)

_CHUNK_ROWS = 500
_NOUN = r"(?:cases?|rows?|records?|lines?|minutes|mins?|hours|surgeries|procedures|bookings|count)"
_TOTAL = re.compile(
    r"(?i)[\s(*=-]*(?:(?:grand |sub-?|report )?tota(?:ls?|ux|le)|sum(?:me)?|gesamt|count|number of"
    rf"|{_NOUN}(?=:))\b"
    rf"(?:\s+(?:of|for|number|booked|planned|général|{_NOUN}))*\s*(?:$|[:=(\d])"
    rf"|[\s(]*\d[\d,.]* {_NOUN}\b"
    r"|[\s*=-]*(?:end of (?:report|file|data)|(?:end|eof)\W*$|page \d+|(?:printed|generated)\b)"
)
_RULE = re.compile(r"[-=_+*`\s\x00\x1a]*")
_SUM = re.compile(r"\d[\d ]*(?:[.,]\d+)?")
_DIGIT = re.compile(r"\d")
_CLOCK = re.compile(r"\d:\d\d")


@dataclass(frozen=True)
class Cells:
    layout: TableLayout
    columns: dict[str, Column]
    lines: Array
    first_copy_lines: Array
    shapes: Array
    skipped: int  # totals and other lines that are no cases

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> Column:
        return self.columns.get(column) or Column.blank(len(self))

    def quote(self, column: str, row: int) -> str:
        """The column's name and value. A short row may have another column's value there."""
        text = tidy(self[column].text(row))
        return f'{column} "{text[:40]}"' if text and self.shapes[row] == WHOLE else column

    def take(self, rows: Array) -> "Cells":
        return replace(
            self,
            columns={name: column.take(rows) for name, column in self.columns.items()},
            lines=self.lines[rows],
            first_copy_lines=self.first_copy_lines[rows],
            shapes=self.shapes[rows],
        )


def collect_cells(layout: TableLayout) -> Cells:
    positions = layout.match.positions
    pick, width = itemgetter(*positions.values()), layout.width
    start, room = positions["scheduled_start"], positions["room"]
    lines, digests, shapes = array("i"), array("q"), array("b")
    chunks: list[list[pa.Array]] = []
    picked: list[tuple[str, ...]] = []
    skipped = last_case = 0
    for line, cells in layout.sheet.rows():
        if line < layout.first_line:
            continue
        is_plain = cells and len(cells) == width and cells[start][:1].isdigit() and cells[room]
        shape = WHOLE
        if not is_plain:
            if cells and (_RULE.fullmatch("".join(cells)) or cells == layout.headers):
                continue
            if cells and _is_total(cells, start):
                skipped += 1
                continue
            shape = _shape(cells, layout)
        if is_plain or not cells or not _is_remark(cells, layout):
            last_case = len(lines) + 1
        lines.append(line)
        shapes.append(shape)
        if shape != WHOLE or cells is None:
            cells = [*(cells if cells and shape == SHORT else ()), *[""] * width][:width]
        digests.append(hash(tuple(cells)))
        picked.append(pick(cells))
        if len(picked) == _CHUNK_ROWS:
            chunks.append(_to_arrays(picked, len(positions)))
            picked = []
    chunks.append(_to_arrays(picked, len(positions)))
    columns = {
        column: Column.cleaned(pa.concat_arrays(pieces)[:last_case])
        for column, pieces in zip(positions, zip(*chunks, strict=True), strict=True)
    }
    numbers = np.array(lines[:last_case], np.int32)
    _, first, copy_of = np.unique(np.array(digests[:last_case]), return_index=True, return_inverse=True)
    skipped += len(lines) - last_case
    return Cells(layout, columns, numbers, numbers[first][copy_of], np.array(shapes[:last_case]), skipped)


def _to_arrays(rows: list[tuple[str, ...]], columns: int) -> list[pa.Array]:
    return [pa.array(texts, pa.string()) for texts in list(zip(*rows, strict=True)) or [()] * columns]


def _is_total(cells: list[str], start: int) -> bool:
    if start < len(cells) and _CLOCK.search(cells[start]):
        return False
    label, *rest = (cell.strip() for cell in cells if cell.strip())
    # "Totals for March" has only numbers beside it, which "Total hip replacement" has not.
    is_summed = label.lower().startswith("total") and rest and all(map(_SUM.fullmatch, rest))
    return bool(is_summed or _TOTAL.match(label))


def _is_remark(cells: list[str], layout: TableLayout) -> bool:
    """A lone sentence, or a lone sum of the lengths. Below the last case, it is a footer."""
    filled = [position for position, cell in enumerate(cells) if cell.strip()]
    is_sentence = filled == [0] and len(cells[0].split()) > 2 and not cells[0].strip()[0].isdigit()
    return is_sentence or filled == [layout.match.positions.get("planned_minutes")]


def _shape(cells: list[str] | None, layout: TableLayout) -> int:
    if cells is None:
        return OPEN_QUOTE
    positions = layout.match.positions
    if len(cells) < layout.width:
        start = positions["scheduled_start"]
        return SHORT if start < len(cells) and _DIGIT.search(cells[start]) else TOO_SHORT
    if len(cells) in (layout.width, len(layout.headers)):
        return WHOLE
    # A stray delimiter in an unmapped cell would push that cell's text into a mapped column.
    may_have_shifted = len(set(positions.values())) <= max(positions.values())
    return TOO_LONG if may_have_shifted or "".join(cells[layout.width :]).strip() else WHOLE
