"""Reads one extract: which hospital each row belongs to, and so with which settings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.intake import limits
from pipelines.intake.cells import OPEN_QUOTE, SHORT, TOO_SHORT, WHOLE, Cells, collect_cells
from pipelines.intake.errors import IncompleteFile, MissingColumns, UnreadableFile
from pipelines.intake.layout import TableLayout, find_layout
from pipelines.intake.names import spelt_as, tidy
from pipelines.intake.parse import Rows, parse_rows
from pipelines.intake.procedures import is_forecast
from pipelines.intake.values.column import Array
from pipelines.settings import Settings
from pipelines.settings.extract import ExtractSettings

_MOST_HOSPITALS = 1_000


@dataclass(frozen=True)
class Extract:
    parts: list[Rows]
    hospitals: list[str]  # those whose settings were used
    names_hospitals: bool
    notes: list[tuple[str, str, str]]  # hospital, topic, assumption


def read_extract(
    content: bytes,
    settings: Settings,
    hospital: str | None,
    known: Sequence[str] = (),
    *,
    may_be_partial: bool = False,
) -> Extract:
    """`hospital` is for rows that name none, and `known` has the spellings of hospitals seen before.

    Raises UnreadableFile; with `may_be_partial`, IncompleteFile for text that stops in the middle of a row.
    """
    if may_be_partial and not content:
        raise IncompleteFile("the file is empty")
    lender, layout = _find_layout(content, settings, hospital)
    cells = collect_cells(layout)
    if may_be_partial and _stops_mid_row(cells):
        raise IncompleteFile(f"the file stops in the middle of line {cells.lines[-1]}")
    hospitals = _hospitals(cells, hospital, [*settings.hospital, *known])
    parts, notes = [], []
    for own, names, rows in _by_settings(hospitals, settings, lender):
        part = cells if rows.all() else cells.take(rows)
        if own.columns and own.columns != settings.of(lender).columns:
            part = collect_cells(find_layout(content, own))
            part = part.take(np.isin(part.lines, cells.lines[rows]))
        try:
            parsed = parse_rows(part, hospitals[np.searchsorted(cells.lines, part.lines)], own)
        except UnreadableFile as fault:
            if "hospital" not in cells.columns:
                raise
            raise UnreadableFile(f"for hospital {', '.join(filter(None, names))}, {fault}") from None
        _refuse_crowded_days(parsed)
        for name in names:
            if not is_forecast(settings, name):
                parsed.values["procedure"][parsed.values["hospital"] == name] = None
        parts.append(parsed)
        said = part.layout.notes(own.columns or settings.of(lender).columns) + parsed.notes
        if part.skipped:
            said.append(("footer", "Skipped lines that hold totals or remarks, not cases."))
        if (part.shapes == SHORT).any():
            said.append(("short_rows", "Where a row has too few cells, took its last ones to be empty."))
        notes += [(name, *note) for name in names if name for note in said]
    used = sorted({lender, *hospitals} - {None, ""})
    return Extract(parts, used, "hospital" in cells.columns, notes)


def _find_layout(content: bytes, settings: Settings, hospital: str | None) -> tuple[str, TableLayout]:
    """The layout, and whose settings gave it. Another hospital's will do for a file that names hospitals."""
    others = sorted(settings.hospital, key=lambda name: "hospital" not in settings.of(name).columns)
    tried, faults = [], []
    for name in [hospital, *others] if hospital else [*others, ""]:
        if settings.of(name).reading() in tried:
            continue
        tried.append(settings.of(name).reading())
        try:
            layout = find_layout(content, settings.of(name))
        except UnreadableFile as fault:
            faults.append(fault)
            continue
        if name == hospital or "hospital" in layout.match.positions:
            return name, layout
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


def _hospitals(cells: Cells, fallback: str | None, known: list[str]) -> Array:
    column = cells["hospital"]
    limits.refuse_past(_MOST_HOSPITALS, len(column.values), "hospitals in a file")

    familiar = set(known)

    def spell(text: str) -> str:
        known.append(spelt_as(tidy(text), known))
        return known[-1]

    hospitals = np.where(column.given, column.map(spell), np.array(fallback, object))
    if "hospital" in cells.columns:
        # A row that is out of shape belongs to no hospital that the file does not otherwise name.
        named = {*hospitals[cells.shapes == WHOLE], *familiar}
        for row in np.flatnonzero(cells.shapes != WHOLE):
            hospitals[row] = hospitals[row] if hospitals[row] in named else None
    return hospitals


def _by_settings(
    hospitals: Array, settings: Settings, lender: str
) -> Iterator[tuple[ExtractSettings, list[str | None], Array]]:
    """Hospitals that read alike are read together, so that their dates inform one another."""
    groups: dict[str, list[str | None]] = {}
    for name in dict.fromkeys(hospitals):
        groups.setdefault(repr(settings.of(name or lender).reading()), []).append(name)
    for names in groups.values():
        yield (
            settings.of(names[0] or lender),
            names,
            pd.Series(hospitals, dtype=object).isin(names).to_numpy(),
        )


def _refuse_crowded_days(rows: Rows) -> None:
    if len(rows) > limits.CASES_A_DAY:
        keys = pd.DataFrame({name: rows.values[name] for name in ("hospital", "surgery_date")})
        counts = keys[rows.cells.lines == rows.cells.first_copy_lines].value_counts()
        for (_, day), count in counts.head(1).items():
            limits.refuse_past(limits.CASES_A_DAY, count, f"cases a day, and {day:%Y-%m-%d} has {count:,}")
