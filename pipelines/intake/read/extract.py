"""Reads one extract into typed rows, each with the settings of its hospital.

A table passes these stages in order. Each is a folder, and none imports a later one.

1. `formats` turns a file's bytes into sheets of text. A query's result is a sheet already.
2. `layout` finds the table and its columns, and collects their cells.
3. `meaning` settles how each column is written, such as whether 1.30 is 90 minutes.
4. `parse` turns the cells into typed rows.
5. `cases` joins the rows of one case, and gives a start to each case that only follows another.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pipelines.intake.common import limits
from pipelines.intake.common.errors import IncompleteFile, MissingColumns, UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import spelt_as, tidy
from pipelines.intake.common.procedures import PROCEDURE_COLUMNS, is_forecast
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.read.cases import make_cases
from pipelines.intake.read.cells import OPEN_QUOTE, SHORT, TOO_SHORT, WHOLE, Cells, TableLayout
from pipelines.intake.read.formats import open_sheets
from pipelines.intake.read.layout import read_cells
from pipelines.intake.read.layout.find_tables import find_layouts
from pipelines.intake.read.meaning import settle_meanings
from pipelines.intake.read.parse import Rows, parse_rows
from pipelines.intake.values.column import Array
from pipelines.intake.values.marks import ERROR_CELL
from pipelines.settings import Settings
from pipelines.settings.extract import ExtractSettings

# A source of rows. It gets a hospital's settings, as a file's encoding and sheet are among them.
Source = Callable[[ExtractSettings], Sequence[Sheet]]
_MOST_HOSPITALS = 1_000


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
    layout_hospital, layouts = _find_layouts(source, settings, hospital)
    layout_settings, of_file = settings.of(layout_hospital), Findings()
    cells = read_cells(layouts, layout_settings, of_file)
    if may_be_partial and _stops_mid_row(cells):
        raise IncompleteFile(f"the file stops in the middle of line {cells.lines[-1]}")
    hospitals = hospitals_of(cells, hospital, [*settings.hospital, *known])
    parts, notes, of_all = [], [], Findings()
    for own, names, rows in by_settings(hospitals, settings, layout_hospital):
        part, findings = cells if rows.all() else cells.take(rows), Findings()
        own = own if own.columns else own.model_copy(update={"columns": layout_settings.columns})
        if own.columns != layout_settings.columns or own.fill_down not in (None, layout_settings.fill_down):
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
            for column in PROCEDURE_COLUMNS:
                parsed.values[column][parsed.values["hospital"] == name] = None
        parts.append(parsed)
        notes += [(name, *note) for name in names if name for note in findings.notes]
        of_all.add(findings)
    used = sorted({layout_hospital, *hospitals} - {None, ""})
    return Extract(parts, used, "hospital" in cells.columns, notes, of_all)


def _read_part(cells: Cells, hospitals: Array, settings: ExtractSettings, findings: Findings) -> Rows:
    cells, length_format = settle_meanings(cells, settings, findings)
    rows = parse_rows(cells, hospitals, settings.model_copy(update={"length_format": length_format}))
    if rows.written and rows.written.date_order and not settings.date_order:
        findings.settings["date_order"] = rows.written.date_order
    rows = make_cases(rows, settings, findings)
    for note in rows.notes:
        findings.note(*note)
    if (cells.shapes == SHORT).any():
        findings.note("short_rows", "Where a row has too few cells, took its last ones to be empty.")
    return rows


def _find_layouts(source: Source, settings: Settings, hospital: str | None) -> tuple[str, list[TableLayout]]:
    """The hospital whose settings fit, and the tables. For a file with a hospital column, all are tried."""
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


def hospitals_of(cells: Cells, fallback: str | None, known: list[str]) -> Array:
    column = cells["hospital"]
    limits.refuse_past(_MOST_HOSPITALS, len(column.values), "hospitals in a file")

    familiar = set(known)

    def spell(text: str) -> str:
        known.append(spelt_as(tidy(text), known))
        return known[-1]

    hospitals = np.where(column.given, column.map(spell), np.array(fallback, object))
    hospitals[column.matches(ERROR_CELL)] = None
    if "hospital" in cells.columns:
        # A row that is out of shape belongs to no hospital that the file does not otherwise name.
        named = {*hospitals[cells.shapes == WHOLE], *familiar}
        for row in np.flatnonzero(cells.shapes != WHOLE):
            hospitals[row] = hospitals[row] if hospitals[row] in named else None
    return hospitals


def by_settings(
    hospitals: Array, settings: Settings, layout_hospital: str
) -> Iterator[tuple[ExtractSettings, list[str | None], Array]]:
    """Hospitals that read alike are read together, so that their dates inform one another."""
    groups: dict[str, list[str | None]] = {}
    for name in dict.fromkeys(hospitals):
        groups.setdefault(repr(settings.of(name or layout_hospital).reading()), []).append(name)
    for names in groups.values():
        yield (
            settings.of(names[0] or layout_hospital),
            names,
            pd.Series(hospitals, dtype=object).isin(names).to_numpy(),
        )
