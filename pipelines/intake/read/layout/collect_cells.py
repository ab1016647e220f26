"""Collects the columns that are read from a table's rows. Every other cell is dropped here."""

import re
from array import array
from operator import itemgetter

import numpy as np
import pyarrow as pa

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import header_key
from pipelines.intake.read.cells import (
    OPEN_QUOTE,
    SHEET_LINES,
    SHORT,
    TOO_LONG,
    TOO_SHORT,
    WHOLE,
    Cells,
    TableLayout,
)
from pipelines.intake.read.layout.find_tables import SET_THE_SHEET
from pipelines.intake.read.layout.headings import Headings
from pipelines.intake.values.column import Column
from pipelines.intake.values.stamps import Stamps

_CHUNK_ROWS = 500
# The header of each of these decides what its values mean, so the sheets must agree on it.
_ALIKE_IN_EVERY_SHEET = ("planned_minutes", "urgency", "status")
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


def collect_cells(layouts: list[TableLayout], findings: Findings) -> Cells:
    limits.refuse_past(limits.SHEETS, len(layouts), "sheets of cases")
    sheets = [_collect(layout, findings) for layout in layouts]
    if len(sheets) == 1:
        return sheets[0]
    names = [f'"{layout.sheet.name}"' for layout in layouts]
    for column in _ALIKE_IN_EVERY_SHEET:
        if len({header_key(sheet.label(column)) for sheet in sheets if column in sheet.columns}) > 1:
            raise UnreadableFile(f"the sheets {', '.join(names)} head {column} differently. {SET_THE_SHEET}")
    findings.note("layout", f"Read {len(names)} sheets as one list, from {names[0]} to {names[-1]}.")
    columns = dict.fromkeys(name for sheet in sheets for name in sheet.columns)
    offsets = np.repeat(np.arange(len(sheets), dtype=np.int32) * SHEET_LINES, list(map(len, sheets)))
    return Cells(
        layouts,
        {name: Column.joined([sheet[name] for sheet in sheets]) for name in columns},
        np.concatenate([sheet.lines for sheet in sheets]) + offsets,
        np.concatenate([sheet.first_copy_lines for sheet in sheets]) + offsets,
        np.concatenate([sheet.shapes for sheet in sheets]),
    )


def _collect(layout: TableLayout, findings: Findings) -> Cells:
    width = layout.width
    positions = layout.match.positions | {n: at for n, at in layout.match.clues.items() if at < width}
    pick, start = itemgetter(*positions.values()), positions["scheduled_start"]
    # A row with a start, a room and a length or end is a case, and needs no closer look.
    room = positions.get("room", start)
    extent = positions.get("planned_minutes", positions.get("scheduled_end", start))
    headings = Headings(positions)
    headings.add_titles(layout.sheet.name, layout.titles)
    lines, digests, shapes = array("i"), array("q"), array("b")
    chunks: list[list[pa.Array]] = []
    picked: list[tuple[str, ...]] = []
    skipped = last_case = 0
    last_heading: tuple[int, list[str]] | None = None
    for line, cells in layout.sheet.rows():
        if line < layout.first_line:
            continue
        is_plain = layout.sheet.is_typed or (
            cells and len(cells) == width and cells[start][:1].isdigit() and cells[room] and cells[extent]
        )
        shape = WHOLE
        if not is_plain:
            if cells and (
                _is_ruled_line(cells) or cells in layout.header_rows or _is_title(cells, layout, headings)
            ):
                continue
            if cells and _is_total(cells, start):
                skipped += 1
                continue
            if cells and headings.take(cells, len(lines)):
                last_heading = line, cells
                continue
            shape = _shape_of(cells, layout)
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
    # A file that is cut off just after a row's date ends in a short row, not in a heading.
    if (
        layout.sheet.ends_mid_line
        and last_heading
        and last_heading[0] == line
        and len(last_heading[1]) < width
    ):
        lines.append(line)
        shapes.append(TOO_SHORT)
        digests.append(0)
        picked.append(pick([""] * width))
        last_case = len(lines)
    chunks.append(_to_arrays(picked, len(positions)))
    columns = {
        column: Column.trimmed(pa.concat_arrays(pieces)[:last_case])
        for column, pieces in zip(positions, zip(*chunks, strict=True), strict=True)
    }
    numbers = np.array(lines[:last_case], np.int32)
    _, first, copy_of = np.unique(np.array(digests[:last_case]), return_index=True, return_inverse=True)
    if skipped + len(lines) - last_case:
        findings.note("footer", "Skipped lines that hold totals or remarks, not cases.")
    found = Cells([layout], columns, numbers, numbers[first][copy_of], np.array(shapes[:last_case], np.int8))
    return _under_headings(found, headings, findings)


def _to_arrays(rows: list[tuple[str, ...]], columns: int) -> list[pa.Array]:
    return [pa.array(texts, pa.string()) for texts in list(zip(*rows, strict=True)) or [()] * columns]


def _is_title(cells: list[str], layout: TableLayout, headings: Headings) -> bool:
    """A title that is repeated above each day's table."""
    return cells in layout.titles and not headings.read(cells)


def _under_headings(cells: Cells, headings: Headings, findings: Findings) -> Cells:
    for name in ("surgery_date", "room", "surgeon"):
        if headings.fill(name, cells[name]) is not None:
            is_dated = name == "surgery_date" and Stamps.of(cells["scheduled_start"]).has_date
            if (column := headings.fill(name, cells[name], is_dated | (cells.shapes > SHORT))) is not None:
                cells = cells.with_columns(**{name: column})
                findings.note("layout", f"Took {name} from the heading above each row, or its sheet's name.")
    return cells


def _is_ruled_line(cells: list[str]) -> bool:
    return bool(_RULE.fullmatch("".join(cells)))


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


def _shape_of(cells: list[str] | None, layout: TableLayout) -> int:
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
