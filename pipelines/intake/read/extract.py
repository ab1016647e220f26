"""Reads one extract into typed rows, each with the settings of its hospital.

The stages are `layout`, `meaning` and `cases`. They see only sheets of text, whatever their source.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pipelines.intake.common.errors import IncompleteFile, MissingColumns, UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.procedures import is_forecast
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.hospitals import by_settings, hospitals_of
from pipelines.intake.read.cases import make_cases
from pipelines.intake.read.cases.screening import refuse_crowded_days, refuse_rival_sheets
from pipelines.intake.read.cells import OPEN_QUOTE, SHORT, TOO_SHORT, Cells
from pipelines.intake.read.formats import open_sheets
from pipelines.intake.read.layout import read_cells
from pipelines.intake.read.layout.find_tables import find_layouts
from pipelines.intake.read.meaning import settle_meanings
from pipelines.intake.read.parse import Rows, parse_rows
from pipelines.intake.table import TableLayout
from pipelines.intake.values.column import Array
from pipelines.settings import Settings
from pipelines.settings.extract import ExtractSettings

# A source of rows. It gets a hospital's settings, as a file's encoding and sheet are among them.
Source = Callable[[ExtractSettings], Sequence[Sheet]]


@dataclass(frozen=True)
class Extract:
    parts: list[Rows]
    hospitals: list[str]  # those whose settings were used
    names_hospitals: bool
    notes: list[tuple[str, str, str]]  # hospital, topic, assumption
    findings: Findings  # of all its hospitals


def read_extract(
    content: bytes,
    settings: Settings,
    hospital: str | None,
    known: Sequence[str] = (),
    *,
    may_be_partial: bool = False,
) -> Extract:
    """Reads a file's bytes, as `read_source` does any source."""
    if may_be_partial and not content:
        raise IncompleteFile("the file is empty")
    return read_source(
        partial(open_sheets, content), settings, hospital, known, may_be_partial=may_be_partial
    )


def read_source(
    source: Source,
    settings: Settings,
    hospital: str | None,
    known: Sequence[str] = (),
    *,
    may_be_partial: bool = False,
) -> Extract:
    """`hospital` is for rows that name none, and `known` has the spellings of hospitals seen before.

    Raises UnreadableFile; with `may_be_partial`, IncompleteFile for text that stops in the middle of a row.
    """
    lender, layouts = _find_layouts(source, settings, hospital)
    lent, of_file = settings.of(lender), Findings()
    cells = read_cells(layouts, lent, of_file)
    if may_be_partial and _stops_mid_row(cells):
        raise IncompleteFile(f"the file stops in the middle of line {cells.lines[-1]}")
    hospitals = hospitals_of(cells, hospital, [*settings.hospital, *known])
    parts, notes, of_all = [], [], Findings()
    for own, names, rows in by_settings(hospitals, settings, lender):
        part, findings = cells if rows.all() else cells.take(rows), Findings()
        own = own if own.columns else own.model_copy(update={"columns": lent.columns})
        if own.columns != lent.columns or own.fill_down not in (None, lent.fill_down):
            part = read_cells(find_layouts(source(own), own), own, findings)
            part = part.take(np.isin(part.lines, cells.lines[rows]))
        else:
            findings.add(of_file)
        try:
            parsed = _read_part(part, hospitals[np.searchsorted(cells.lines, part.lines)], own, findings)
        except UnreadableFile as fault:
            if "hospital" not in cells.columns:
                raise
            raise UnreadableFile(f"for hospital {', '.join(filter(None, names))}, {fault}") from None
        for name in (name for name in names if not is_forecast(settings, name)):
            parsed.values["procedure"][parsed.values["hospital"] == name] = None
        parts.append(parsed)
        notes += [(name, *note) for name in names if name for note in findings.notes]
        of_all.add(findings)
    used = sorted({lender, *hospitals} - {None, ""})
    return Extract(parts, used, "hospital" in cells.columns, notes, of_all)


def _read_part(cells: Cells, hospitals: Array, settings: ExtractSettings, findings: Findings) -> Rows:
    cells, length_format = settle_meanings(cells, settings, findings)
    settled = settings.model_copy(update={"length_format": length_format})

    def parse(some: Cells) -> Rows:
        return parse_rows(some, hospitals[np.searchsorted(cells.lines, some.lines)], settled)

    rows = make_cases(cells, parse, settings, findings)
    refuse_crowded_days(rows)
    refuse_rival_sheets(rows)
    for note in rows.notes:
        findings.note(*note)
    if (cells.shapes == SHORT).any():
        findings.note("short_rows", "Where a row has too few cells, took its last ones to be empty.")
    return rows


def _find_layouts(source: Source, settings: Settings, hospital: str | None) -> tuple[str, list[TableLayout]]:
    """The tables, and whose settings gave them. Any hospital's do for a file that names hospitals."""
    others = sorted(settings.hospital, key=lambda name: "hospital" not in settings.of(name).columns)
    tried, faults = [], []
    for name in [hospital, *others] if hospital else [*others, ""]:
        if settings.of(name).reading() in tried:
            continue
        tried.append(settings.of(name).reading())
        try:
            layouts = find_layouts(source(settings.of(name)), settings.of(name))
        except UnreadableFile as fault:
            faults.append(fault)
            continue
        if name == hospital or "hospital" in layouts[0].match.positions:
            return name, layouts
    if hospital or (len(faults) == len(tried) and not isinstance(faults[0], MissingColumns)):
        raise faults[0]
    advice = (
        f"Give --hospital, put it in inbox/NAME/ or add a hospital column ({', '.join(settings.hospital)})"
    )
    also = f". Also, {faults[0]}" if len(faults) == len(tried) else ""
    raise UnreadableFile(f"cannot tell which hospital it is from. {advice}{also}")


def _stops_mid_row(cells: Cells) -> bool:
    is_cut = np.isin(cells.shapes, (SHORT, TOO_SHORT, OPEN_QUOTE))
    # Some systems leave out the empty cells at the end of every row.
    is_habit = (cells.shapes[:-1] == SHORT).any() and cells.shapes[-1] == SHORT
    return cells.layout.sheet.ends_mid_line and bool(is_cut[-1:].any()) and not is_habit
