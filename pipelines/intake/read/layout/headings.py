"""Reads the lines that head part of a list with its day, room or surgeon, and passes these to its rows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from pipelines.intake.common.names import plain, tidy, words_of
from pipelines.intake.values import marks
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.dates import DATE, month_number, read_date, weekdays_in

Heading = dict[str, str]  # by column; "" ends what an earlier heading said

ANY_DATE = re.compile(rf"(?<![\w/.])(?=({DATE})(?![\d:]))")
DATE_RANGE = re.compile(rf"(?i)(?:{DATE}|^\d\d?|\d[./]\d\d?\.?)(?: ?\u2013 ?| - | to | bis | au )(?:{DATE})")
YEAR = re.compile(r"\b20\d\d\b")
HOURS = re.compile(r"\(?\d\d?:\d\d(?::\d\d)?(?:\s*[-\u2013]\s*\d\d?:\d\d)?\)?")
_EDGES = " -\u2013\u2014:;,|/()"


def names_rooms(sheet_name: str | None, rows: Sequence[list[str]]) -> bool:
    return any(Headings({}).read(cells).get("room") for cells in ([sheet_name or ""], *rows))


class Headings:
    """The headings of one sheet, in order."""

    def __init__(self, positions: Mapping[str, int]) -> None:
        self._positions, self._year, self._start = positions, "", positions.get("scheduled_start", 0)
        self._changes: dict[str, dict[int, str]] = {}  # by column, then by the first row below

    def read(self, cells: list[str]) -> Heading:
        """Empty for a row that is no heading."""
        filled = {at: tidy(cell) for at, cell in enumerate(cells) if cell.strip()}
        if not 0 < len(filled) <= 4 or marks.NOT_THE_LISTS_DAY.search(" ".join(filled.values())):
            return {}
        heading: Heading = {}
        for at, text in filled.items():
            found = read_heading(text, self._year)
            is_name = len(text.split()) < 5 and not is_no_case(text) and not self._may_be_a_day(text)
            if len(filled) == 1 and not found and is_name:
                found = {name: text for name in ("room", "surgeon") if self._positions.get(name) == at}
            if not found and not is_padding(text):
                return {}
            heading |= found
        return heading

    def take(self, cells: list[str], row: int) -> bool:
        """Whether this line above the given row is a heading, or a lone word such as LUNCH."""
        filled = {at: cell for at, cell in enumerate(cells) if cell.strip()}
        is_loose = len(filled) == 1 or (len(filled) <= 4 and not self._has_start(filled))
        if heading := self.read(cells) or (is_loose and self._read_loosely(" ".join(filled.values()))):
            self.add(row, heading)
            return True
        text, *others = filled.values()
        if others:
            return False
        if is_no_case(text) or is_padding(text) or self._positions.get("procedure") in filled:
            return True
        # It may be a heading that we cannot read, and its cases must not join the room or day above.
        name = "surgery_date" if self._may_be_a_day(text) else "room"
        if name not in self._positions and len(text.split()) < 5:
            self.add(row, {name: ""})
        return False

    def _may_be_a_day(self, text: str) -> bool:
        return "surgery_date" in self._changes and bool(re.search(r"\d\d|\d[./-]\d|\w+ \d \w", text))

    def _has_start(self, filled: dict[int, str]) -> bool:
        """Whether the row is a case: it has a start, or a room and a date where the start should be."""
        start = filled.get(self._start, "")
        is_timed = re.search(r"\d[:h]\d\d|^[\d.,]{1,5}$", start) or marks.TO_FOLLOW.fullmatch(plain(start))
        return bool(is_timed or (ANY_DATE.search(start) and self._positions.get("room") in filled))

    def _read_loosely(self, text: str) -> Heading:
        """Reads a date with remarks after it, but only in a table that has no date column."""
        found = ANY_DATE.search(text := HOURS.sub("", tidy(text)[:200]))
        if "surgery_date" in self._positions or not found:
            return {}
        if DATE_RANGE.search(text):
            return {"surgery_date": "several days"}
        before = text[: found.start()]
        is_days = len(before.split()) < 4 and not marks.NOT_THE_LISTS_DAY.search(before)
        return read_heading(text[: found.end(1)], self._year) if is_days else {}

    def add_titles(self, sheet_name: str | None, titles: Sequence[list[str]]) -> None:
        """What stands above the headers holds only for what the table has no column for."""
        for cell in (sheet_name or "", *(cell for cells in titles for cell in cells)):
            self._year = next(iter(YEAR.findall(cell)), self._year)
        for cells in ([sheet_name or ""], *titles):
            if heading := self._read_loosely(" ".join(cells)):
                self.add(0, heading)
            if not marks.NOT_THE_LISTS_DAY.search(" ".join(cells)):
                for heading in filter(None, (self.read([cell]) for cell in cells)):
                    self.add(0, {name: text for name, text in heading.items() if self._is_wanted(name, text)})

    def add(self, row: int, heading: Heading) -> None:
        self._year = next(iter(YEAR.findall(heading.get("surgery_date", ""))), self._year)
        ended = {"surgeon": ""} if heading.keys() & {"room", "surgery_date"} and row else {}
        for name, text in (ended | heading).items():
            changes = self._changes.setdefault(name, {})
            changes[row] = text or (changes.get(row, "") if name == "surgeon" else "")

    def fill(self, name: str, column: Column, skipped: Array | bool = False) -> Column | None:
        """A heading holds until the next, or until a row has a value of its own. None if none applies."""
        changes = self._changes.get(name, {})
        if not any(changes.values()):
            return None
        rows, firsts = np.arange(len(column.codes)), np.array([-1, *changes])
        which = np.searchsorted(firsts, rows, "right") - 1
        headed = Column(pa.array(["", *changes.values()]), which)
        last_own = np.maximum.accumulate(np.where(column.given, rows, -1))
        applies = headed.given & (firsts[which] > last_own) & ~np.asarray(skipped)
        return column.where(applies, headed) if applies.any() else None

    def _is_wanted(self, name: str, text: str) -> bool:
        is_vague = name == "surgery_date" and not YEAR.search(text) and not ANY_DATE.search(text)
        return name not in self._positions and not is_vague


def read_heading(text: str, year: str) -> Heading:
    heading, text = {}, HOURS.sub("", text[:200])
    if date := _date(text, year):
        heading["surgery_date"] = date
        text = " ".join(word for word in text.replace(date, "").split() if not _is_weekday(word))
    surgeon = marks.SURGEON_HEADING.search(text)
    place = marks.SESSION_WORDS.sub("", text[: surgeon.start()] if surgeon else text).strip(_EDGES)
    if marks.ROOM_HEADING.match(place) and not is_no_case(place):
        heading["room"] = tidy(place)
    # A title alone may be a patient's.
    if surgeon and (surgeon["named"] or "room" in heading):
        heading["surgeon"] = marks.SESSION_WORDS.sub("", surgeon["named"] or surgeon[0]).strip(_EDGES)
    return heading


def _date(text: str, year: str) -> str | None:
    """A day that is named but cannot be dated is given as it is, so that its rows are rejected."""
    if DATE_RANGE.search(text):
        return "several days"
    for found in ANY_DATE.findall(text):
        is_number = found.isdigit() and found != text.strip()
        if not is_number and (read_date(found, "day-first") or read_date(found, "month-first")):
            return str(found)
    words = [word for word in words_of(text) if word not in ("st", "nd", "rd", "th", "er", "de", "of")]
    is_calendar = [bool(month_number(word) or weekdays_in(word)) for word in words if word.isalpha()]
    is_day = weekdays_in(text) or any(word.isdigit() for word in words)
    if not (all(is_calendar) and is_day and (is_calendar or re.fullmatch(r"[\d/.-]{4,10}", text.strip()))):
        return None
    if not is_calendar and len(words) < 3:
        return None
    dated = ANY_DATE.search(f"{text.strip()} {year}") if year else None
    day = dated and read_date(dated[1], "day-first")
    return str(day) if day and day.weekday() in (weekdays_in(text) or range(7)) else text.strip()


def _is_weekday(word: str) -> bool:
    return len(word) > 2 and len(words_of(word)) <= 2 and bool(weekdays_in(word))


def is_padding(text: str) -> bool:
    rest = plain(marks.SESSION_WORDS.sub("", text)).strip(_EDGES)
    return rest in ("", "date", "day", "datum", "fecha", "data")


def is_no_case(text: str) -> bool:
    return bool(marks.NO_CASE_ALONE.fullmatch(plain(text)) or marks.TOTAL_LABEL.fullmatch(plain(text)))
