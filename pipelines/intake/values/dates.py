"""Reads one date, time of day or range of times. Month and weekday names come from babel's Unicode data."""

import re
from datetime import date, timedelta
from functools import cache, lru_cache

from pipelines.intake.common.names import plain, words_of
from pipelines.settings.extract import DateOrder

FIRST_YEAR, LAST_YEAR = 1970, 2099
DAY_SECONDS = 86_400

_LETTER = "[a-zA-ZÀ-ž]"
_WEEKDAY = rf"(?:{_LETTER}+(?:-feira)?(?:\.?,?\s+|,)(?:- )?(?:(?:den|der|le|el|the) )?)?"
_YEAR = r"(?:\d{4}|\d{2})"
DATE = (
    rf"\d{{4}}[-/. ]+(?:\d\d?|{_LETTER}{{3,}})[-/. ]+\d\d?"
    r"|\d{4} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日号일]?"
    rf"|\d\d?[-/.] ?\d\d?[-/.] ?{_YEAR}"
    rf"|\d\d?(?i:st|nd|rd|th|er|º|°)?[-/. ]*(?i:de |of )?{_LETTER}{{3,}}[-/., ]*(?i:del? )?{_YEAR}"
    rf"|{_LETTER}{{3,}}[-/. ]*\d\d?(?i:st|nd|rd|th)?[-/., ]+{_YEAR}"
    r"|\d{8}|\d{5}\b"
)
# For Arrow's regular expressions: whatever follows the date is the time.
DATE_THEN_TIME = rf"^(?:{_WEEKDAY}(?P<date>{DATE}))?(?P<time>(?s:.*))$"
# What systems write for "no date", and the day that spreadsheets and databases give a bare time.
_PLACEHOLDER = re.compile(
    r"0+[-/.]0+[-/.]0+|0{8}|1970.01.01|0?1.0?1.1970|.*\b(?:0001|1753|1899|1900|9999)\b.*|(?:1899|1900|9999)\d{4}"
)
_TIME = re.compile(
    r"(?:(?P<hour>\d\d?)(?:\s?[:.hu]\s?(?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,:](?P<part>\d+))?)?)?"
    r"|(?P<packed>\d{3,4}|\d{6})(?:\.0+)?)"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?|(?P<unit>h|hrs?|hs|uhr|uur|u))?"
    r"\s*(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
_BEFORE_A_TIME = re.compile(r"^[t,:_@\- ]*(?:(?:at|um|a las?|as|a|om|alle(?: ore)?|ore|kl\.?|ca\.?) )?")
_EASTERN_TIME = re.compile(r"(上午|下午|午前|午後)? ?(\d\d?)[:时時点](?:(\d\d?)分?)?")
_FRACTION = re.compile(r"0?[.,]\d+|0")
_BARE_TIME = r"\d\d?(?:[:.hu]\d\d(?::\d\d)?|h)?|\d{3,4}"
_HALF = r"\s?[ap]\.?m\.?"
# Arrow's test for whether a column is worth a closer look.
MAY_BE_RANGE = (
    r"(?i)(?:[:.hu]\d\d|^\d{1,4}h?|[ap]\.?m\.?) ?(?:[-\x{2013}\x{2014}~\x{ff5e}]|to|bis|tot|à|a |alle|às)"
    r" ?\d{1,4}(?:[:.hu]\d\d|$| ?[a-z])"
)
_RANGE = re.compile(
    r"(?i)(?:de |von |van |from |dalle )?(?P<date>.*\d.*\d\d,? )?"
    rf"(?P<start>{_BARE_TIME})(?P<start_half>{_HALF})?"
    rf"(?P<dash>\s*(?:[-\u2013\u2014~\uff5e]|to|bis|tot|à|a|alle|às)\s*)(?P<end>{_BARE_TIME})(?P<half>{_HALF})?"
    r"(?:\s?(?:uhr|uur|hrs|h))?"
)
_PLAIN_STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?")  # common, and slow to rule out
# Where a short form could be either of two months, the first group decides.
_LANGUAGES = ("en", "de", "de_AT", "fr", "es", "it", "pt", "nl"), ("sv", "da", "nb", "fi", "pl", "cs", "ro")
_OTHER_SCRIPTS = ("zh", "ja", "ko")


def is_placeholder(text: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(text))


@lru_cache(maxsize=65_536)
def read_date(text: str, order: DateOrder) -> date | None:
    """The order matters only where the text leaves it open. None for no real date from 1970 to 2099."""
    words = re.findall(r"\d+|[a-zß-ž]{3,}", re.sub(r"(?<=\d)(?:st|nd|rd|th|er|o)\b", "", plain(text)))
    parts = [word for word in words if word != "del"]
    if len(parts) == 1 and len(text) == 5:
        day = date(1899, 12, 30) + timedelta(int(text))
        return day if FIRST_YEAR <= day.year <= LAST_YEAR else None
    if len(parts) == 1:
        return _date(text[:4], text[4:6], text[6:]) or read_date(f"{text[:2]}/{text[2:4]}/{text[4:]}", order)
    if len(parts) != 3:
        return None
    first, second, third = parts
    if first.isalpha():
        return _date(third, first, second)
    if len(first) == 4 or (order == "year-first" and len(third) == 2):
        return _date(first, second, third)
    if second.isalpha() or order == "day-first":
        return _date(third, second, first)
    return _date(third, first, second) if order == "month-first" else None


def _date(year: str, month: str, day: str) -> date | None:
    try:
        full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
        found = date(full_year, _month(month), int(day))
    except ValueError:
        return None
    return found if FIRST_YEAR <= full_year <= LAST_YEAR else None


def _month(text: str) -> int:
    return int(text) if text.isdigit() else month_number(text) or 0


def without_weekday(text: str) -> str:
    """What follows a date, less a weekday such as "(Mon)" at its start."""
    named = re.match(r"[\s,(\uff08-]*([^\W\d_]{2,}|[^\x00-\u2fff])(?:-feira)?\.?[)\uff09]?", text)
    return text[named.end() :] if named and weekday_numbers(plain(named[1])) else text


@lru_cache(maxsize=131_072)
def read_time(text: str) -> tuple[int, int | None] | None:
    """The seconds since midnight, and the offset from UTC in seconds if the text has one."""
    if _FRACTION.fullmatch(text):
        return round(float(text.replace(",", ".")) * DAY_SECONDS), None
    bare = _BEFORE_A_TIME.sub("", text.lower() if text.isascii() else plain(text))
    if not bare.isascii() and (eastern := _EASTERN_TIME.fullmatch(bare)):
        half = {"上午": "am", "午前": "am", "下午": "pm", "午後": "pm"}.get(eastern[1], "")
        bare = f"{eastern[2]}:{eastern[3] or 0:0>2}{half if int(eastern[2]) <= 12 else ''}"
    match = _TIME.fullmatch({"noon": "12:00", "midday": "12:00"}.get(bare, bare))
    if not match:
        return None
    if packed := match["packed"]:
        packed = packed.zfill(4)
        hour, minute, second = int(packed[:2]), int(packed[2:4]), int(packed[4:] or 0)
    elif match["minute"] or match["half"] or match["unit"]:
        hour, minute, second = int(match["hour"]), int(match["minute"] or 0), int(match["second"] or 0)
    else:
        return None
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    # To the nearest second, as spreadsheets hold 07:30 as 07:29:59.9999.
    seconds = 3600 * hour + 60 * minute + second + ((match["part"] or "0") >= "5")
    if minute > 59 or second > 59 or seconds > DAY_SECONDS:
        return None
    if match["sign"]:
        offset = 3600 * int(match["hours"]) + 60 * int(match["minutes"] or 0)
        # "08:00-10:00" is a slot, not a time ten hours west.
        is_slot = match["sign"] == "-" and not (match["second"] or match["utc"] or text[0] in "Tt ")
        return None if is_slot else (seconds, offset if match["sign"] == "+" else -offset)
    return seconds, 0 if match["utc"] else None


def split_range(text: str) -> tuple[str, str] | None:
    """None also for what may be a time with an offset from UTC, such as `2026-03-16 08:30-10:00`."""
    match = _RANGE.fullmatch(text) if len(text) < 80 and not _PLAIN_STAMP.fullmatch(text) else None
    if not match:
        return None
    start, end, half = _clock(match["start"]), _clock(match["end"]), match["half"] or ""
    has_seconds = (match["start"].count(":"), match["end"].count(":"))
    if (
        match["dash"] == "-"
        and not half
        and (has_seconds == (2, 1) or (match["date"] and not _is_later(match)))
    ):
        return None
    start_half = match["start_half"] or half
    if half and not match["start_half"] and _hour(start) % 12 > _hour(end) % 12:
        start_half = "am" if "p" in half.lower() else "pm"
    return f"{match['date'] or ''}{start}{start_half}", f"{end}{half}"


def _clock(time: str) -> str:
    return f"{time}:00" if time.isdigit() and len(time) < 3 else time


def _hour(time: str) -> int:
    return int(time[:-2] if time.isdigit() else re.split(r"\D", time)[0])


def _is_later(match: re.Match[str]) -> bool:
    """The Americas' offsets are whole hours, up to ten."""
    end = match["end"]
    return _hour(_clock(end)) > 10 or (len(end) > 2 and not end.endswith("00") and _hour(end) != 3)


@lru_cache(maxsize=4096)
def month_number(word: str) -> int | None:
    """For a plain name, or the first three or more letters of one."""
    for languages in _LANGUAGES if len(word) >= 3 else ():
        if months := {number for name, number in _names("months", languages) if name.startswith(word)}:
            return months.pop() if len(months) == 1 else None
    return None


@lru_cache(maxsize=4096)
def weekday_numbers(word: str) -> frozenset[int]:
    """The days that a plain word may name, with 0 for Monday. "Do" is a Thursday or a Sunday."""
    names = _names("days", (*_LANGUAGES[0], *_LANGUAGES[1], *_OTHER_SCRIPTS))
    return frozenset(day for name, day in names if name == word or (len(word) > 2 and name.startswith(word)))


def weekdays_in(text: str) -> frozenset[int]:
    named = (weekday_numbers(word) for word in words_of(text) if word.isalpha() and not month_number(word))
    return frozenset[int]().union(*named)


@cache
def _names(kind: str, languages: tuple[str, ...]) -> frozenset[tuple[str, int]]:
    from babel import Locale

    return frozenset(
        (plain(name).rstrip(".").partition("-")[0], number)
        for language in languages
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        for number, name in getattr(Locale.parse(language), kind)[context][width].items()
    )
