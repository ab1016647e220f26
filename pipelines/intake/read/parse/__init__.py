"""Cells to typed rows: times, lengths, names and words."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pipelines.intake.common import limits
from pipelines.intake.common.findings import Note
from pipelines.intake.common.names import name_key, tidy
from pipelines.intake.common.procedures import PROCEDURE_COLUMNS
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.parse.times import Times, WrittenTimes, read_times
from pipelines.intake.values.column import UNTIDY, Array, Column
from pipelines.intake.values.lengths import read_minutes
from pipelines.intake.values.words import (
    PROGRESS,
    UNKNOWN,
    read_position,
    read_status,
    read_urgency,
    read_yes_or_no,
    split_list,
)
from pipelines.settings.extract import ExtractSettings

_UNDECIDED = ("tbd", "tba", "tbc", "unknown", "unassigned")
_NOBODY = {"surgeon": _UNDECIDED, "anaesthetist": (*_UNDECIDED, "local", "la", "no", "not needed")}
_FLOAT_ID = re.compile(r"\d+\.(?:0|0{6,})")


@dataclass(frozen=True)
class Rows:
    """Rows that were read with the same settings."""

    cells: Cells
    values: dict[str, Array]
    unusable: dict[str, Array]  # by column: where a value was given but is no good
    notes: list[Note]
    written: WrittenTimes | None  # kept for as long as a start may change

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, rows: Array) -> "Rows":
        values, unusable = ({n: a[rows] for n, a in some.items()} for some in (self.values, self.unusable))
        return Rows(
            self.cells.take(rows), values, unusable, self.notes, self.written and self.written.take(rows)
        )

    def with_starts(self, starts: Array) -> "Rows":
        """The rows with these starts, and the ends and actual times that follow. NaT keeps a row's own."""
        assert self.written
        # An error about such a row quotes its new start.
        texts = Column.of(pa.array(np.datetime_as_string(starts), pa.string()))
        column = self.cells["scheduled_start"].where(~np.isnat(starts), texts)
        cells, written = self.cells.with_columns(scheduled_start=column), self.written.with_starts(starts)
        times = Times(cells, written)
        values, unusable = self.values | times.values, self.unusable | times.unusable
        return Rows(cells, values, unusable, self.notes + times.notes, written)


def parse_rows(cells: Cells, hospitals: Array, settings: ExtractSettings) -> Rows:
    """Raises UnreadableFile for a fault of the whole file. A row's own faults are left for validation."""
    written = read_times(cells, settings)
    times = Times(cells, written)
    values = times.values | {"hospital": hospitals, "case_id": _names(cells["case_id"])}
    unusable = times.unusable | {"row": np.isin(cells.lines, list(cells.faults))}
    for name in ("surgeon", "room", "service", "anaesthetist"):
        spelt = Column(cells[name].values, np.arange(len(cells[name].values)))
        spellings = _names(spelt, _NOBODY.get(name, ()))
        keys = np.array([spelling and name_key(spelling) for spelling in spellings], object)
        values[name], values[f"{name}_key"] = spellings[cells[name].codes], keys[cells[name].codes]

    def header(name: str) -> str:
        return cells.label(name) if name in cells.columns else ""

    values["urgency"] = read_urgency(cells["urgency"], header("urgency"), settings.urgency_words)
    status = read_status(cells["status"], header("status"), settings.status_words)
    has_begun = np.logical_or.reduce([status == stage for stage in PROGRESS])
    values["progress"] = np.where(has_begun, status, np.array(None))
    status[has_begun] = "booked"
    implied = np.where(np.isnat(values["cancelled_at"]), "booked", "cancelled").astype(object)
    values["status"] = np.where(cells["status"].given, status, implied)
    notes = list(times.notes)
    if ((status == "booked") & (implied == "cancelled")).any():
        notes.append(("status", "A case with a time of cancellation but a live status is taken as booked."))

    locked = read_yes_or_no(cells["locked"])
    values["locked"], unusable["locked"] = locked == "yes", locked == UNKNOWN
    for name in ("allowed_rooms", "equipment"):
        values[name] = cells[name].map(split_list)
    for name in PROCEDURE_COLUMNS:
        values[name] = _names(cells[name], _UNDECIDED)
    position = read_position(cells["position"])
    values["position"] = np.where((position == "first") | (position == "last"), position, np.array(None))
    unusable["position"] = position == UNKNOWN
    least_minutes = {"max_move": 0, "recovery_minutes": 0, "surgeon_late_minutes": -limits.CASE_MINUTES}
    for name, least in least_minutes.items():
        minutes = cells[name].map(read_minutes, float)
        is_usable = (minutes >= least) & (minutes <= limits.CASE_MINUTES)
        # A surgeon who came early was not late.
        values[name] = np.where(is_usable, np.maximum(minutes, 0), np.nan)
        unusable[name] = cells[name].given & ~is_usable
    return Rows(cells, values, unusable, notes, written)


def _names(column: Column, nobody: tuple[str, ...] = ()) -> Array:
    # A tool that read a column of numbers with gaps writes 7 as 7.0.
    were_floats = all(_FLOAT_ID.fullmatch(text.as_py() or "0.0") for text in column.values)

    if not (nobody or were_floats) and not column.matches(UNTIDY).any():
        return np.where(
            column.given, column.values.to_numpy(zero_copy_only=False)[column.codes], np.array(None)
        )

    def spell(text: str) -> str | None:
        name = text.partition(".")[0] if were_floats else tidy(text)
        return None if not name or (nobody and name.lower() in nobody) else name

    return column.map(spell)
