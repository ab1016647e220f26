"""Finds the tables in a file: their sheets or delimiter, their header rows and their columns."""

from collections.abc import Iterator, Sequence
from itertools import islice

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.layout.by_values import recognise_by_values
from pipelines.intake.layout.explaining import explain
from pipelines.intake.layout.header_rows import has_times, is_data, may_be_headers, stacked, usual_width
from pipelines.intake.read.layout.headings import names_rooms
from pipelines.intake.read.layout.match_headers import match_headers, unmet_needs
from pipelines.intake.table import TENTATIVE, Head, Mapped, Match, TableLayout
from pipelines.intake.values.marks import OTHER_SHEET
from pipelines.settings.extract import ExtractSettings

SET_THE_SHEET = "Set `sheet` to the one to read"

_HEAD_ROWS = 100
_SAMPLE_ROWS = 5_000
# These are headers, but also what a row of data may say.
_WEAK_SIGNS = {"urgency", "status", "procedure", *TENTATIVE}


def find_layouts(sheets: Sequence[Sheet], settings: ExtractSettings) -> list[TableLayout]:
    """One for each sheet that holds cases. Sheets without names are rival readings of one table.

    Raises MissingColumns, which names the headers only when they are surely not a row of data.
    """
    heads, refusals = [], []
    for sheet in sheets:
        try:
            heads.append((sheet, list(islice(_filled_rows(sheet), _HEAD_ROWS))))
        except UnreadableFile as refusal:
            if sheet.name is not None:
                raise
            refusals.append(refusal)
    if not any(head for _, head in heads):
        raise refusals[0] if refusals else UnreadableFile("the file is empty")
    if sheets[0].is_typed:
        return [_typed_layout(*heads[0], settings)]
    layouts = [layout for sheet, head in heads if (layout := _locate(sheet, head, settings.columns))]
    usable = [layout for layout in layouts if not layout.match.faults]
    if not usable:
        for sheet, head in heads:
            sheet.refuse_doubtful_letters(cell for _, cells in head[:3] for cell in cells)
        raise explain(layouts, [head for _, head in heads if head], settings.columns)
    chosen = [layout for layout in usable if layout.has_rows] or usable[:1]
    if chosen[0].sheet.name is None:
        chosen = [max(chosen, key=lambda layout: (len(layout.match.positions), layout.width))]
    elif len(chosen) > 1 and any(OTHER_SHEET.search(layout.sheet.name or "") for layout in chosen):
        names = ", ".join(f'"{layout.sheet.name}"' for layout in chosen)
        raise UnreadableFile(f"several sheets hold cases of different kinds ({names}). {SET_THE_SHEET}")
    for layout in chosen:
        rows = (cells for line, cells in _filled_rows(layout.sheet) if line >= layout.first_line)
        recognise_by_values(layout, list(islice(rows, _SAMPLE_ROWS)), settings)
    for sheet, head in heads:
        if sheet.name and has_times(head[1:]) and all(layout.sheet is not sheet for layout in usable):
            said = f'Left out the sheet "{sheet.name}": it has times, but not the headers that a case needs.'
            chosen[0].match.notes.append((WARNING, said))
    return chosen


def _typed_layout(sheet: Sheet, head: Head, settings: ExtractSettings) -> TableLayout:
    headers, *rows = (cells for _, cells in head)
    layout = TableLayout(
        sheet, 2, len(headers), headers, match_headers(headers, settings.columns, rows), True
    )
    if layout.match.faults:
        raise layout.missing("; ".join(layout.match.faults))
    recognise_by_values(
        layout, [cells for _, cells in islice(_filled_rows(sheet), 1, _SAMPLE_ROWS)], settings
    )
    return layout


def _filled_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    return ((line, cells) for line, cells in sheet.rows() if cells and "".join(cells).strip())


def _locate(sheet: Sheet, head: Head, mapped: Mapped) -> TableLayout | None:
    """The first row or two that will do as headers, or else those that come nearest."""
    positions = {column: source - 1 for column, source in mapped.items() if isinstance(source, int)}
    is_positional = not unmet_needs(set(positions))
    rows = [cells for _, cells in head]
    nearest, most_named = None, 1
    for index, (line, cells) in enumerate(head):
        if is_positional and (len(cells) <= max(positions.values()) or sum(map(bool, cells)) < 3):
            continue
        if is_positional and not may_be_headers([cells[position] for position in positions.values()]):
            unnamed = [column for column, source in mapped.items() if isinstance(source, str) and source]
            match = Match(positions, [f"{c} is mapped to a header, and the file has none" for c in unnamed])
            return TableLayout(sheet, line, usual_width(head[index:]), [], match, True, [], rows[:index])
        pair = stacked(cells, rows[index + 1]) if index + 1 < len(rows) else None
        for headers, end in [(pair, index + 2)] * bool(pair) + [(cells, index + 1)]:
            match = match_headers(headers or [], mapped, rows[end:])
            if match.faults == ["no column for room"] and names_rooms(sheet.name, rows):
                match.faults.clear()
            named = len(match.positions.keys() - positions.keys() - _WEAK_SIGNS) - is_data(cells)
            if headers and (not match.faults or named > most_named):
                below, most_named = head[end:], named
                width, first_line = _width_under(headers, below, match), head[end - 1][0] + 1
                nearest = TableLayout(
                    sheet, first_line, width, headers, match, bool(below), rows[index:end], rows[:index]
                )
                if not match.faults:
                    return nearest
            # Alone, the lower of two header rows could pass recorded times off as planned ones.
            if headers is pair and "actual_start" in match.positions and named > 2:
                return nearest
    return nearest


def _width_under(headers: list[str], below: Head, match: Match) -> int:
    """The headers and the rows may differ in their empty trailing cells, but in nothing else."""
    usual = usual_width(below) if below else 0
    needed = max(match.positions.values(), default=0) + 1
    rows = [headers, *(cells for _, cells in below if len(cells) == usual)]
    spare = min(usual, len(headers))
    return usual if usual >= needed and not any(any(cells[spare:]) for cells in rows) else len(headers)
