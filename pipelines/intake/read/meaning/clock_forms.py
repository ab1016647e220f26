"""Rewrites ranges, dotted numbers and 12-hour times without AM or PM as plain times of day."""

from functools import partial

import numpy as np
import pandas as pd

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.fit import clearly_best, clock_minutes, misfits, room_days
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.dates import MAY_BE_RANGE, read_time, split_range
from pipelines.intake.values.lengths import ROUND_DECIMALS, are_surely_decimal, bare_number, hundredths
from pipelines.intake.values.words import read_urgency
from pipelines.settings.extract import ExtractSettings, TimeFormat

CLOCKS = ("scheduled_start", "scheduled_end", "actual_start", "actual_end")

_NUMBER = r"^\d\d?(?:[.,]\d+)?$"
_DOTTED = r"^(?:0?[1-9]|[12]\d)[.,]\d+$"
_NOON = 720
_EITHER_HALF = r"^(?:0?[1-9]|1[01]):\d\d(?::\d\d)?$|^(?:[1-9]|1[01])\d\d$"
_SMALL_HOURS = r"^0?[1-6]:\d\d(?::\d\d)?$|^[1-6]\d\d$"


def split_ranges(cells: Cells, findings: Findings) -> Cells:
    for start, end in (CLOCKS[:2], CLOCKS[2:]):
        column = cells[start]
        # A column of recorded times has many values, so its first rows say whether to look further.
        if start == "actual_start" and not any(map(split_range, column.values[:200].to_pylist())):
            continue
        if (is_range := column.map_where(MAY_BE_RANGE, lambda text: bool(split_range(text)))).any():
            starts, ends = (column.rewritten(partial(_half, which)) for which in (0, 1))
            own = cells[end]
            is_same = own.given & own.map_where(MAY_BE_RANGE, lambda text: bool(split_range(text)))
            cells = cells.with_columns(
                **{start: starts, end: own.where(is_same | (is_range & ~own.given), ends)}
            )
            findings.note("times", f"Read {cells.label(start)} as a start and an end.")
    return cells


def _half(which: int, text: str) -> str:
    return (split_range(text) or (text, ""))[which]


def read_dotted_times(cells: Cells, setting: TimeFormat | None, findings: Findings) -> Cells:
    """8.30 is half past eight, unless the file's other times show that it counts hundredths."""
    names = [name for name in CLOCKS if name in cells.columns and _holds_hours(cells[name])]
    if not names:
        return cells
    readings = {
        form: cells.with_columns(**{name: cells[name].rewritten(partial(_as_time, form)) for name in names})
        for form in ("24-hour", "decimal-hours")
    }
    form = "24-hour" if setting == "12-hour" else setting or _dotted_form(cells, names, readings)
    labels = " and ".join(map(cells.label, names))
    if form == "decimal-hours":
        findings.settings["time_format"] = form
        findings.note("times", f"Read {labels} as decimal hours: 8.5 is 08:30 (see time_format).")
    else:
        findings.note("times", f"Read {labels} as hours and minutes: 8.3 is 08:30 (see time_format).")
    return readings[form]


def _holds_hours(column: Column) -> bool:
    """Whether the numbers are hours, and not shares of a day, times such as 730 or places in a list."""
    if not (is_number := column.matches(_NUMBER)).any():
        return False
    is_hour = column.matches(r"^(?:0?[6-9]|1\d|2[0-3])$")
    are_whole_hours = is_hour.sum() > 1 and is_hour.sum() == is_number.sum()
    return are_whole_hours or column.matches(_DOTTED).sum() > column.matches(r"^0?[.,]\d+$").sum()


def _dotted_form(cells: Cells, names: list[str], readings: dict[str, Cells]) -> str:
    numbers = {text: bare_number(text) for name in names for text in cells[name].texts()}
    dotted = {text: number for text, number in numbers.items() if number and number[1].strip("0")}
    seen = hundredths(fraction for _, fraction in dotted.values())
    if are_surely_decimal(seen):
        return "decimal-hours"
    if not seen or not seen.keys() <= ROUND_DECIMALS or any(text.startswith("0") for text in dotted):
        return "24-hour"
    # Four different times such as 8.25 and 9.50, and none such as 8.15 or 9.30, are decimal hours.
    if len(dotted) >= 4:
        return "decimal-hours"
    if form := clearly_best({form: misfits(reading) for form, reading in readings.items()}):
        return form
    text = next(iter(dotted))
    raise UnreadableFile(
        f'"{text}" in {" or ".join(map(cells.label, names))} may be {_as_time("24-hour", text)} or '
        f'{_as_time("decimal-hours", text)}. Set time_format = "24-hour" or "decimal-hours" for the hospital'
    )


def _as_time(form: str, text: str) -> str:
    hours, fraction = bare_number(text) or ("", "")
    if not 0 < len(hours) < 3:
        return text
    if form == "decimal-hours":
        hour, minute = divmod(round(60 * float(f"{hours}.{fraction}")), 60)
        return f"{hour:02}:{minute:02}"
    digits = fraction.rstrip("0").ljust(2, "0")
    return f"{hours}:{digits}" if len(digits) == 2 and digits < "60" else text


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
