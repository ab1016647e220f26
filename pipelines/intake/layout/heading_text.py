"""Reads the day, room and surgeon that the text of a heading names."""

import re

from pipelines.intake.common.names import tidy
from pipelines.intake.values import marks
from pipelines.intake.values.dates import DATE, read_date
from pipelines.intake.vocabulary.calendar import month_number, weekdays_in
from pipelines.intake.vocabulary.keys import plain, words_of

Heading = dict[str, str]  # by column; "" ends what an earlier heading said

ANY_DATE = re.compile(rf"(?<![\w/.])(?=({DATE})(?![\d:]))")
DATE_RANGE = re.compile(rf"(?i)(?:{DATE}|^\d\d?|\d[./]\d\d?\.?)(?: ?\u2013 ?| - | to | bis | au )(?:{DATE})")
YEAR = re.compile(r"\b20\d\d\b")
HOURS = re.compile(r"\(?\d\d?:\d\d(?::\d\d)?(?:\s*[-\u2013]\s*\d\d?:\d\d)?\)?")
_EDGES = " -\u2013\u2014:;,|/()"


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
