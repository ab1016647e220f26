"""Finds the table in a file: its sheet or delimiter, its header row and its columns."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from pipelines.intake.errors import MissingColumns, UnreadableFile
from pipelines.intake.formats import open_sheets
from pipelines.intake.formats.sheet import Sheet
from pipelines.intake.headers import Mapped, Match, match_headers, unmet_needs
from pipelines.intake.names import tidy
from pipelines.intake.vocabulary import header_key
from pipelines.settings.extract import RULE_COLUMNS, ExtractSettings

Head = list[tuple[int, list[str]]]
Note = tuple[str, str]  # a topic, and a sentence for the user

_HEAD_ROWS = 100
_DATE_OR_TIME = re.compile(r"\d[-/.]\d+[-/.]\d|\d:\d\d|\d{4}|\d[- ]?[^\W\d]{3}[- ]?\d\d")
_NO_HEADER = re.compile(r"(?i)[\W\d]*|tb[acd]|null|n/?a|none|unknown|pending|cancell?ed")
_HOW_TO_MAP = "Map columns under [hospital.NAME.columns] in the settings"


@dataclass(frozen=True)
class TableLayout:
    sheet: Sheet
    first_line: int  # of the data
    width: int  # the usual number of cells in a row
    headers: list[str]  # empty for a headerless file
    match: Match
    has_rows: bool

    def label(self, column: str) -> str:
        position = self.match.positions[column]
        is_headed = position < len(self.headers) and not _DATE_OR_TIME.search(self.headers[position])
        return f'"{tidy(self.headers[position])}"' if is_headed else f"column {position + 1}"

    def missing(self, fault: str) -> MissingColumns:
        return MissingColumns(_with_headers(fault, self.headers), self.matched())

    def matched(self) -> dict[str, str]:
        """The header of each column that was found."""
        positions = sorted(self.match.positions.items(), key=itemgetter(1)) if self.headers else []
        return {column: tidy(self.headers[at]) for column, at in positions if at < len(self.headers)}

    def notes(self, mapped: Mapped) -> list[Note]:
        match, notes = self.match, []
        found = [column for column in match.positions if column not in mapped]
        if renamed := [column for column in found if header_key(self.label(column)) != header_key(column)]:
            pairs = ", ".join(f"{self.label(column)} as {column}" for column in renamed)
            notes.append(("headers", f"Recognised the headers {pairs}."))
        if labels := " and ".join(map(self.label, match.taken_as_planned)):
            notes.append(("columns", f"Took {labels} to be planned, as the file shows no actual times."))
        for column in match.absent:
            notes.append(("columns", f"The column mapped to {column} is missing, so it is left empty."))
        for column in (column for column in found if column in RULE_COLUMNS):
            undo = f'If it is something else, map {column} to "".'
            notes.append(("columns", f"Took {self.label(column)} to be a scheduling rule. {undo}"))
        if encoding := self.sheet.assumed_encoding:
            notes.append(("encoding", f"Read the text as {encoding}. If names look wrong, set `encoding`."))
        return notes


def find_layout(content: bytes, settings: ExtractSettings) -> TableLayout:
    """Raises MissingColumns, which names the headers only when they are surely not a row of data."""
    heads, refusals = [], []
    for sheet in open_sheets(content, settings):
        try:
            heads.append((sheet, _head(sheet)))
        except UnreadableFile as refusal:
            if sheet.name is not None:
                raise
            refusals.append(refusal)
    if not any(head for _, head in heads):
        raise refusals[0] if refusals else UnreadableFile("the file is empty")
    layouts = [layout for sheet, head in heads if (layout := _locate(sheet, head, settings.columns))]
    usable = [layout for layout in layouts if not layout.match.faults]
    if not usable:
        raise _explain(layouts, [head for _, head in heads if head], settings.columns)
    filled = [layout for layout in usable if layout.has_rows] or usable[:1]
    if len(filled) > 1 and filled[0].sheet.name is not None:
        names = ", ".join(f'"{layout.sheet.name}"' for layout in filled)
        raise UnreadableFile(f"several sheets hold cases ({names}). Set `sheet`, or save each as a file")
    return max(filled, key=lambda layout: (len(layout.match.positions), layout.width))


def _head(sheet: Sheet) -> Head:
    rows = ((line, cells) for line, cells in sheet.rows() if cells and "".join(cells).strip())
    return list(islice(rows, _HEAD_ROWS))


def _usual_width(head: Head) -> int:
    widths = Counter(len(cells) for _, cells in head)
    return max(widths, key=lambda width: (width > 1, widths[width], width))


def _width_under(headers: list[str], below: Head, match: Match) -> int:
    """The headers and the rows may differ in their empty trailing cells, but in nothing else."""
    usual = _usual_width(below) if below else 0
    needed = max(match.positions.values(), default=0) + 1
    rows = [headers, *(cells for _, cells in below if len(cells) == usual)]
    spare = min(usual, len(headers))
    return usual if usual >= needed and not any(any(cells[spare:]) for cells in rows) else len(headers)


def _is_data(cells: list[str]) -> bool:
    return any(_DATE_OR_TIME.search(cell) for cell in cells)


def _may_be_headers(cells: list[str]) -> bool:
    return not _is_data(cells) and not any(_NO_HEADER.fullmatch(cell.strip()) for cell in cells)


def _locate(sheet: Sheet, head: Head, mapped: Mapped) -> TableLayout | None:
    """The first row that will do as headers, or else the one that comes nearest."""
    positions = {column: source - 1 for column, source in mapped.items() if isinstance(source, int)}
    is_positional = not unmet_needs(set(positions))
    nearest, most_named = None, 1
    for index, (line, cells) in enumerate(head):
        if is_positional and (len(cells) <= max(positions.values()) or sum(map(bool, cells)) < 3):
            continue
        if is_positional and not _may_be_headers([cells[position] for position in positions.values()]):
            unnamed = [column for column, source in mapped.items() if isinstance(source, str) and source]
            faults = [f"{column} is mapped to a header, and the file has none" for column in unnamed]
            return TableLayout(sheet, line, _usual_width(head[index:]), [], Match(positions, faults), True)
        match = match_headers(cells, mapped)
        # "Urgent" and "Cancelled" are headers, but also what a row of data may say.
        named = len(match.positions.keys() - positions.keys() - {"urgency", "status"}) - _is_data(cells)
        if not match.faults or named > most_named:
            below = head[index + 1 :]
            nearest = TableLayout(
                sheet, line + 1, _width_under(cells, below, match), cells, match, bool(below)
            )
            most_named = named
            if not match.faults:
                break
    return nearest


def _explain(layouts: list[TableLayout], heads: list[Head], mapped: Mapped) -> MissingColumns:
    layout = max(layouts, key=lambda layout: len(layout.match.positions), default=None)
    if layout:
        return layout.missing("; ".join(layout.match.faults))
    if headers := _evident_headers(max(heads, key=_usual_width)):
        return MissingColumns(_with_headers("; ".join(match_headers(headers, mapped).faults), headers), {})
    fault = "found no header row that names a room, a start, and an end or a length"
    return MissingColumns(f"{fault}. {_HOW_TO_MAP}; by position, from 1, if the file has no headers", {})


def _with_headers(fault: str, headers: list[str]) -> str:
    shown = ("..." if _DATE_OR_TIME.search(header) else tidy(header)[:60] for header in headers[:200])
    found = ", ".join(f'"{header}"' for header in shown if header)
    return f"{fault}. {f'Headers found: {found}. ' if found else ''}{_HOW_TO_MAP}"


def _evident_headers(head: Head) -> list[str]:
    """The first full row, if it has words wherever the rows below have dates or times."""
    width = _usual_width(head)
    rows = [cells for _, cells in head if len(cells) == width and sum(map(bool, cells)) > 1]
    if not rows or _is_data(rows[0]):
        return []
    timed = [position for position in range(width) if _is_data([cells[position] for cells in rows[1:]])]
    words = [rows[0][position] for position in timed]
    is_evident = words and len(set(words)) == len(words) and _may_be_headers(words)
    repeats = any(
        cell and cell == other for row in rows[1:] for cell, other in zip(rows[0], row, strict=True)
    )
    return rows[0] if is_evident and not repeats else []
