"""Reads one date or one time of day."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache

from pipelines.settings.extract import DateOrder

FIRST_YEAR, LAST_YEAR = 1970, 2099
DAY_SECONDS = 86_400

_LETTER = "[a-zA-Zà-ÿ]"
_WEEKDAY = rf"(?:{_LETTER}+\.?,?\s+)?"
_YEAR = r"(?:\d{4}|\d{2})"
# For Arrow's regular expressions: whatever follows the date is the time.
DATE_THEN_TIME = (
    rf"^(?:{_WEEKDAY}(?P<date>\d{{4}}[-/. ]+(?:\d\d?|{_LETTER}{{3,}})[-/. ]+\d\d?"
    rf"|\d\d?[-/.] ?\d\d?[-/.] ?{_YEAR}"
    rf"|\d\d?(?i:st|nd|rd|th|er)?[-/. ]*(?:de |of )?{_LETTER}{{3,}}[-/., ]*(?:de )?{_YEAR}"
    rf"|{_LETTER}{{3,}}[-/. ]*\d\d?(?i:st|nd|rd|th)?[-/., ]+{_YEAR}"
    r"|\d{8}|\d{5}\b))?(?P<time>(?s:.*))$"
)
# What systems write for "no date", and the day that spreadsheets and databases give a bare time.
_PLACEHOLDER = re.compile(
    r"0+[-/.]0+[-/.]0+|0{8}|1970.01.01|0?1.0?1.1970|.*\b(?:0001|1753|1899|1900|9999)\b.*|(?:1899|1900|9999)\d{4}"
)
_MONTH_NAMES = (
    "january janvier januar enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"(?:(?P<hour>\d\d?)(?:\s?[:.h]\s?(?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,:](?P<part>\d+))?)?)?"
    r"|(?P<packed>\d{3,4}|\d{6})(?:\.0+)?)"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?|(?P<unit>h|hrs|uhr))?"
    r"\s*(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
_FRACTION = re.compile(r"0?[.,]\d+|0")


def is_placeholder(text: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(text))


@lru_cache(maxsize=65_536)
def read_date(text: str, order: DateOrder) -> date | None:
    """The order matters only where the text leaves it open. None for no real date from 1970 to 2099."""
    plain = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()
    parts = re.findall(r"\d+|[a-z]{3,}", re.sub(r"(?<=\d)(?i:st|nd|rd|th|er)\b", "", plain))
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
    if text.isdigit():
        return int(text)
    months = [number for number, names in enumerate(_MONTH_NAMES, 1) if f" {text}" in f" {names}"]
    return months[0] if len(months) == 1 else 0


@lru_cache(maxsize=131_072)
def read_time(text: str) -> tuple[int, int | None] | None:
    """The seconds since midnight, and the offset from UTC in seconds if the text has one."""
    if _FRACTION.fullmatch(text):
        return round(float(text.replace(",", ".")) * DAY_SECONDS), None
    match = _TIME.fullmatch(text.lower().lstrip("t,:_@- \u00a0").removeprefix("at "))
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
