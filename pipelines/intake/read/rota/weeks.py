"""Reads in which weeks each row of a rota applies, from all the columns that may say so."""

import re
from functools import lru_cache

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import header_key, plain, tidy
from pipelines.intake.read.cells import Cells
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.recurrence import EVERY_WEEK, Recurrence, read_recurrence, split_weekdays
from pipelines.settings import HospitalSettings

COLUMNS = ("weeks", "rotation", "frequency", "interval")
_NUMBER = r"\d+(\.0*)?"
# With no brackets to set them apart, the words must be no part of a name such as Dr Weeks or Mr Altman.
_WEEKS_BEGIN = (
    r"(?:weeks?|wks?|w)\.? ?\d|(?:week|wks?) [a-h]\b|(?:alt\.?|odd|even) (?:weeks?|wks?)\b|alternat"
    r"|fortnightly|monthly|every (?:other|\d)|[1-5](?:st|nd|rd|th)\b(?! (?:floor|on.call))"
)


def read_recurrences(
    cells: Cells, owners: Column, settings: HospitalSettings, findings: Findings
) -> dict[str, Array]:
    """Each column's reading, and `recurrence`, which joins them, and is None where they disagree.

    The turns of a rotation come out as the remainders of `week_number`, with its length as the interval.
    """
    texts = {name: cells[name] for name in COLUMNS}
    if "month" in header_key(cells.header("weeks")).replace("wom", "month"):
        halves = {"odd": "1,3,5", "even": "2,4"}
        texts["weeks"] = texts["weeks"].rewritten(lambda text: halves.get(plain(text), text))
    elif _is_fortnight(cells):
        texts["weeks"] = _as_fortnight(texts["weeks"], settings, 'head their column "week of month"')
    texts["rotation"] = texts["rotation"].rewritten(_lettered)
    texts["interval"] = texts["interval"].rewritten(lambda text: re.sub(r"^(\d+)(\.0*)?$", r"\1 weeks", text))
    # A frequency of 2 may be every second week, twice a month, or the month's second week.
    texts["frequency"] = texts["frequency"].rewritten(lambda text: re.sub(f"^{_NUMBER}$", "?", text))
    texts["weekday"] = cells["weekday"].rewritten(lambda text: split_weekdays(text)[1])
    texts["owner"] = owners.rewritten(lambda text: split_owner(text)[1])
    beside = texts["owner"].texts()
    weeks = {own.weeks for own in map(read_recurrence, beside) if own} - {EVERY_WEEK}
    if weeks == {(1,), (2,)} and not re.search("st|nd|month", plain(" ".join(beside))):
        texts["owner"] = _as_fortnight(texts["owner"], settings, 'write "1st" and "2nd"')
    read = {name: _read(column) for name, column in texts.items()}
    joined = [_joined(*own) for own in zip(*read.values(), strict=True)]
    joined = _counted_from_week_a(cells, joined, settings, findings)
    return {name: read[name] for name in COLUMNS} | {"recurrence": np.fromiter(joined, object, len(cells))}


def split_owner(text: str) -> tuple[str, str]:
    """The owner, and the weeks beside it, as in "Lind (weeks 1, 3)", "Lind wks 1&3" or "Week A: Lind"."""
    match = re.fullmatch(r"(.+?) ?\((.+)\)", tidy(text))
    is_weeks = match and re.search(r"(?i)we?e?k|alt|fortn|\d(st|nd|rd|th)", match[2])
    if match and is_weeks:
        return match[1], match[2].strip(" ,")
    if match := re.fullmatch(rf"(?i)((?:{_WEEKS_BEGIN})[^:]*): ?(.+)", tidy(text)):
        return match[2], match[1]
    match = re.fullmatch(rf"(?i)([^(]+?)[ ,:-]+((?:{_WEEKS_BEGIN}).*)", tidy(text))
    return (match[1], match[2]) if match else (tidy(text), "")


def week_number(ordinal: int) -> int:
    """Weeks begin on Mondays, as the calendar's first day was one."""
    return (ordinal - 1) // 7


def _read(column: Column) -> Array:
    meanings = np.fromiter(map(read_recurrence, column.values.to_pylist()), object)
    return np.asarray(meanings[column.codes])


def _is_fortnight(cells: Cells) -> bool:
    """The manual's own header always means weeks of the month."""
    texts = [text for text in cells["weeks"].texts() if not re.search(r"st|nd", plain(text))]
    weeks = {own.weeks for own in map(read_recurrence, cells["weeks"].texts()) if own} - {EVERY_WEEK}
    if "weeks" in cells.layout.match.positions:
        is_open = header_key(cells.header("weeks")) != "weeks" and bool(texts)
    else:
        is_open = not re.search(r"(wom|month|3)", " ".join(map(header_key, cells.layout.headers)))
    return is_open and {week for own in weeks for week in own} == {1, 2}


def _as_fortnight(weeks: Column, settings: HospitalSettings, otherwise: str) -> Column:
    if settings.week_a is None:
        raise UnreadableFile(
            "its weeks are only 1 and 2, which may be the weeks of a fortnight. If so, set week_a to a "
            f"date in a week 1. If they are weeks of the month, {otherwise}"
        )
    return weeks.rewritten(_lettered)


def _lettered(text: str) -> str:
    """Week 1 of a rotation is its week A."""
    if (read := read_recurrence(text)) and read.every:
        return text
    spelt = re.sub(
        r"([1-8]) ?- ?([1-8])", lambda m: ",".join(map(str, range(int(m[1]), int(m[2]) + 1))), text
    )
    return re.sub(r"(?<![\d.])([1-8])(?:\.0*)?(?!\d)", lambda m: f" {chr(ord('A') + int(m[1]) - 1)}", spelt)


@lru_cache(maxsize=1024)
def _joined(*parts: Recurrence | None) -> Recurrence | None:
    joined: Recurrence | None = Recurrence()
    for part in parts:
        # "Weekly" beside other words says only that the row is no single date.
        is_implied = part == Recurrence(every=1) and any(own and (own.every or 1) != 1 for own in parts)
        joined = joined if is_implied else joined and joined.joined(part)
    return joined


def _counted_from_week_a(
    cells: Cells, rows: list[Recurrence | None], settings: HospitalSettings, findings: Findings
) -> list[Recurrence | None]:
    if not (lettered := {row: own for row, own in enumerate(rows) if own and own.turns}):
        return rows
    if settings.week_a is None:
        raise UnreadableFile(
            f"the weeks on {cells.places(lettered)} take turns, and nothing says when. Set week_a for the "
            "hospital to any date in a week A, or in the first week of the rotation"
        )
    length = max(2, *(max(own.turns[-1] + 1, own.every or 0) for own in lettered.values()))
    findings.note("rota", f"Took the weeks to repeat every {length}, from the week of {settings.week_a}.")
    first = week_number(settings.week_a.toordinal())
    for row, own in lettered.items():
        rows[row] = Recurrence(
            own.weeks, tuple(sorted((first + turn) % length for turn in own.turns)), length
        )
    return rows
