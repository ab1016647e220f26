"""Finds the afternoons of a list that is kept by a 12-hour clock, without AM or PM."""

import numpy as np
import pandas as pd

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.clock_forms import CLOCKS
from pipelines.intake.read.meaning.fit import clock_minutes, room_days
from pipelines.intake.values.column import Array
from pipelines.intake.values.dates import read_time
from pipelines.intake.values.words import read_urgency
from pipelines.settings.extract import ExtractSettings

_NOON = 720
_EITHER_HALF = r"^(?:0?[1-9]|1[01]):\d\d(?::\d\d)?$|^(?:[1-9]|1[01])\d\d$"
_SMALL_HOURS = r"^0?[1-6]:\d\d(?::\d\d)?$|^[1-6]\d\d$"


def read_afternoons(cells: Cells, settings: ExtractSettings, findings: Findings) -> Cells:
    start, end = CLOCKS[:2]
    if settings.time_format in ("24-hour", "decimal-hours"):
        return cells
    if (
        not settings.time_format
        and not (cells[start].matches(_SMALL_HOURS) | cells[end].matches(_SMALL_HOURS)).any()
    ):
        return cells
    minutes = {name: clock_minutes(cells, name) for name in CLOCKS}
    is_open = {name: cells[name].matches(_EITHER_HALF) for name in CLOCKS}
    starts, lists = minutes[start], room_days(cells)
    above = pd.Series(starts).groupby(lists).shift().to_numpy()
    late = {start: is_open[start] & ((starts < 360) | ((starts < 420) & ((above < 360) | (above >= _NOON))))}
    for name, since in ((end, start), ("actual_start", start), ("actual_end", "actual_start")):
        # An actual start may be somewhat early, but an end follows its start.
        earliest = minutes[since] + _NOON * late[since] - 300 * (name == "actual_start")
        late[name] = is_open[name] & (minutes[name] < earliest) & (minutes[name] + _NOON > earliest)
    late[end] &= late[start] | (starts >= 360)
    if not (late[start] | late[end]).any():
        return cells
    if not settings.time_format and not _shows_half_days(cells, settings, minutes, late[start], lists):
        return cells
    findings.settings["time_format"] = "12-hour"
    findings.note("times", f"Read {cells.label(start)} by a 12-hour clock: 1:00 is 13:00 (see time_format).")
    moved = {
        name: cells[name].where(rows, cells[name].rewritten(_later))
        for name, rows in late.items()
        if rows.any()
    }
    return cells.with_columns(**moved)


def _shows_half_days(
    cells: Cells, settings: ExtractSettings, minutes: dict[str, Array], is_early: Array, lists: Array
) -> bool:
    """No time is past 12:59, and the small hours come where afternoons would."""
    for name in CLOCKS[:2]:
        by_24_hours = (minutes[name] >= 780) | ((minutes[name] > 0) & (minutes[name] < 60))
        if (by_24_hours & ~cells[name].matches(r"(?i)\d\s?[ap]")).any():
            return False
    starts, column = minutes["scheduled_start"], cells["scheduled_start"]
    is_urgent = read_urgency(cells["urgency"], cells.label("urgency"), settings.urgency_words) == "urgent"
    if not is_early.any() or is_urgent[is_early].all():
        return not is_early.any()
    mornings = pd.Series((starts >= 420) & (starts < 780)).groupby(lists)
    before, in_all = mornings.cumsum().to_numpy(), mornings.transform("sum").to_numpy()
    follow, precede = (is_early & (before > 0)).sum(), (is_early & (before == 0) & (in_all > 0)).sum()
    is_unpadded = (is_early & column.matches("^[1-9]:")).any()
    if follow > precede or (is_unpadded and not precede):
        return True
    if not is_unpadded and (precede or 5 * is_early.sum() <= len(cells) or len(cells) == 1):
        return False
    row = int(np.argmax(is_early))
    raise UnreadableFile(
        f"{cells.quote('scheduled_start', row)} on {cells.place(row)} may be at night or in the afternoon. "
        'Set time_format = "24-hour" or "12-hour" for the hospital'
    )


def _later(text: str) -> str:
    seconds, _ = read_time(text) or (0, None)
    return f"{seconds // 3600 + 12}:{seconds // 60 % 60:02}"
