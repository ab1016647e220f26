"""Finds the tables in a file: their sheets or delimiter, their header rows and their columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

from pipelines.intake.common.errors import MissingColumns, UnreadableFile
from pipelines.intake.common.findings import WARNING
from pipelines.intake.common.names import header_key
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.read.cells import (
    DATE_OR_TIME,
    HOW_TO_MAP,
    TENTATIVE,
    Head,
    Mapped,
    Match,
    TableLayout,
    with_headers,
)
from pipelines.intake.read.layout.headings import names_rooms
from pipelines.intake.read.layout.match_headers import match_headers, unmet_needs
from pipelines.intake.read.layout.match_values import recognise_by_values
from pipelines.intake.values.header_words import concepts
from pipelines.intake.values.headers import neutral_meaning, recognise
from pipelines.intake.values.marks import OTHER_SHEET
from pipelines.settings.extract import ExtractSettings

SET_THE_SHEET = "Set `sheet` to the one to read"

_HEAD_ROWS = 100
_SAMPLE_ROWS = 5_000
# A cell of data can look like one of these headers, so they do not show that a row is the header row.
_WEAK_SIGNS = {"urgency", "status", "procedure", *TENTATIVE}
_NO_HEADER = re.compile(r"(?i)[\W\d]*|tb[acd]|null|n/?a|none|unknown|pending|cancell?ed")
_CLOCK = re.compile(r"(?<![\d:])(?!00:00)\d\d?:\d\d")
_UNIT = re.compile(r"(?i)[(\[].*[)\]]")
_NO_TIMES = "the file has no dates or start times, and a case needs both"
_MAY_BE_TIMED = re.compile(
    r"\d[-/.]\d+[-/.]\d|\d[:h]\d\d|\b(?:19|20)\d\d(?:\d{4})?\b|\d[- ]?[^\W\d]{3}[- ]?\d\d|^4\d{4}\b"
)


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
        raise _why_no_table(layouts, [head for _, head in heads if head], settings.columns)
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
        if sheet.name and _has_times(head[1:]) and all(layout.sheet is not sheet for layout in usable):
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
    for position in sorted(set(layout.match.positions.values()).intersection(sheet.zoneless)):
        raise UnreadableFile(
            f"{layout.label_at(position)} has a time zone, which Oracle's driver drops. Convert it in the "
            f"query: CAST(column AT TIME ZONE '{settings.timezone or 'YOUR/ZONE'}' AS TIMESTAMP)"
        )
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
        if is_positional and not _may_be_headers([cells[position] for position in positions.values()]):
            unnamed = [column for column, source in mapped.items() if isinstance(source, str) and source]
            match = Match(positions, [f"{c} is mapped to a header, and the file has none" for c in unnamed])
            return TableLayout(sheet, line, _usual_width(head[index:]), [], match, True, [], rows[:index])
        pair = _join_header_rows(cells, rows[index + 1]) if index + 1 < len(rows) else None
        for headers, end in [(pair, index + 2)] * bool(pair) + [(cells, index + 1)]:
            match = match_headers(headers or [], mapped, rows[end:])
            if match.faults == ["no column for room"] and names_rooms(sheet.name, rows):
                match.faults.clear()
            named = len(match.positions.keys() - positions.keys() - _WEAK_SIGNS) - _is_data(cells)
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
    usual = _usual_width(below) if below else 0
    needed = max(match.positions.values(), default=0) + 1
    rows = [headers, *(cells for _, cells in below if len(cells) == usual)]
    spare = min(usual, len(headers))
    return usual if usual >= needed and not any(any(cells[spare:]) for cells in rows) else len(headers)


def _usual_width(head: Head) -> int:
    widths = Counter(len(cells) for _, cells in head)
    return max(widths, key=lambda width: (width > 1, widths[width], width))


def _is_data(cells: list[str]) -> bool:
    return any(DATE_OR_TIME.search(cell) for cell in cells)


def _has_times(head: Head) -> bool:
    return any(sum(map(bool, cells)) > 2 and any(map(_CLOCK.search, cells)) for _, cells in head)


def _may_be_headers(cells: list[str]) -> bool:
    return not _is_data(cells) and not any(_NO_HEADER.fullmatch(cell.strip()) for cell in cells)


def _join_header_rows(upper: list[str], lower: list[str]) -> list[str] | None:
    """The headers that two rows make together, as "Planned" does above "Start" and "End". Else None."""
    is_title = not "".join(upper[1:]).strip()
    if is_title or len(lower) < 3 or _is_data(lower) or sum(map(_is_data, ([cell] for cell in upper))) > 1:
        return None
    headers, group, joins, is_unclear = [], "", 0, False
    for top, own in zip_longest(map(str.strip, upper), map(str.strip, lower), fillvalue=""):
        # A start before the first group name shows that names are centred, so their spans cannot be told.
        is_unclear = is_unclear or (
            not group and not top and _is_time(own) and "start" in concepts(header_key(own))
        )
        group = top or ("" if is_unclear else group)
        joined = next((text for text in (f"{group} {own}", f"{own} {group}") if _is_known(text)), None)
        is_qualified = (_is_qualifier(group) and _is_time(own)) or (_is_qualifier(own) and _is_time(group))
        is_wrapped = top and own and (_UNIT.fullmatch(own) or not _is_known(own) or _is_time(own))
        if joined and (is_qualified or is_wrapped):
            headers.append(joined)
            joins += 1
        else:
            # An unknown group, such as "Anaesthesia" above "Start", still says that these are other times.
            is_other = joins and own and _is_time(own) and not _is_known(group)
            headers.append(f"{group} {own}" if is_other else own or top)
    return headers if joins else None


def _is_known(header: str) -> bool:
    key = header_key(header[:200])
    return bool(recognise(key) or neutral_meaning(key))


def _is_qualifier(header: str) -> bool:
    return concepts(header_key(header[:200])) - {"time", "surgery"} in ({"planned"}, {"actual"})


def _is_time(header: str) -> bool:
    return bool(neutral_meaning(header_key(header[:200])))


def _why_no_table(layouts: list[TableLayout], heads: list[Head], mapped: Mapped) -> MissingColumns:
    """The error never shows a row of data as headers."""
    layout = max(layouts, key=lambda layout: len(layout.match.positions), default=None)
    cells = [cell for head in heads for _, row in head for cell in row]
    is_untimed = max(map(len, heads)) > 1 and not any(map(_MAY_BE_TIMED.search, cells))
    if layout:
        faults, offered = layout.match.faults, layout.offered()
        if is_untimed and "scheduled_start" not in layout.match.positions:
            faults = [_NO_TIMES, *faults]
        if "scheduled_start" in offered:
            lines = " and ".join(f'{c} = "{offered[c]}"' for c in offered if c.startswith(("sched", "plan")))
            faults = [*faults, f"its times are recorded ones, which {lines} would study as the plan"]
        return layout.missing("; ".join(faults))
    if headers := _evident_headers(max(heads, key=_usual_width)):
        return MissingColumns(with_headers("; ".join(match_headers(headers, mapped).faults), headers))
    if is_untimed:
        return MissingColumns(_NO_TIMES)
    fault = "found no header row that names a room, a start, and an end or a length"
    return MissingColumns(f"{fault}. {HOW_TO_MAP}; by position, from 1, if the file has no headers")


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
