"""Rewrites times that share a cell, or are written as numbers, as plain times of day."""

from functools import partial

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.meaning.fractions import ROUND_DECIMALS, are_surely_decimal, hundredths
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.fit import clearly_best, misfits
from pipelines.intake.values.column import Column
from pipelines.intake.values.lengths import bare_number
from pipelines.intake.values.ranges import MAY_BE_RANGE, split_range
from pipelines.settings.extract import TimeFormat

CLOCKS = ("scheduled_start", "scheduled_end", "actual_start", "actual_end")

_NUMBER = r"^\d\d?(?:[.,]\d+)?$"
_DOTTED = r"^(?:0?[1-9]|[12]\d)[.,]\d+$"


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
    """As opposed to shares of a day, times such as 730, or places in a list."""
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
    # Four different times at 25 or 50 past, and none at a quarter or half past, are hardly a clock's.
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
