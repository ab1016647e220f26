"""Reads on which weekdays, and in which weeks of the month, something recurs."""

import re

from pipelines.intake.common.names import plain
from pipelines.intake.values.dates import weekday_numbers

LAST_WEEK = -1
EVERY_WEEK = (1, 2, 3, 4, 5)

_PHRASES = {"weekdays": "mon-fri", "daily": "mon-sun", "every day": "mon-sun"}
_SHORT_DAYS = {"tu": 1, "we": 2, "th": 3}
_WEEKS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": LAST_WEEK}
_THROUGH = r"\s*[-\u2013\u2014]\s*| (?:to|through|bis|au|a|tot) "
_BETWEEN = r"[\s,;/&+.]+"
_FILLERS = ("", "and", "et", "und", "every", "week", "weeks", "wk")


def read_weekdays(text: str) -> tuple[int, ...] | None:
    """With 1 for Monday. A number is refused, as systems count from different days."""
    days: list[int] = []
    for part in _parts(_PHRASES.get(plain(text), text)):
        ends = [_weekday(word) for word in part.split("-")]
        if len(ends) > 2 or not all(ends):
            return None
        days += [(ends[0] - 1 + step) % 7 + 1 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return tuple(sorted(set(days))) or None


def read_weeks(text: str) -> tuple[int, ...] | None:
    """Week 2 of a Monday session is the month's second Monday."""
    if plain(text) in ("all", "every", "weekly", "every week"):
        return EVERY_WEEK
    weeks: list[int] = []
    for part in _parts(text):
        ends = [_week(word) for word in part.split("-")]
        if len(ends) > 2 or not all(ends) or ends[0] > ends[-1] or ends[0] == LAST_WEEK != ends[-1]:
            return None
        weeks += range(ends[0], ends[-1] + 1)
    return tuple(sorted(set(weeks))) or None


def _parts(text: str) -> list[str]:
    ranged = re.sub(rf"\.?(?:{_THROUGH})", "-", plain(text))
    return [part for part in re.split(_BETWEEN, ranged) if part not in _FILLERS]


def _weekday(word: str) -> int:
    """0 for a word that names no day, or more than one."""
    days = weekday_numbers(word) or weekday_numbers(word.removesuffix("s"))
    return min(days) + 1 if len(days) == 1 else _SHORT_DAYS.get(word, -1) + 1


def _week(word: str) -> int:
    number = re.fullmatch(r"([1-5])(?:st|nd|rd|th)?", word)
    return int(number[1]) if number else _WEEKS.get(word, 0)
