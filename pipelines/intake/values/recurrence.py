"""Reads on which weekdays, and in which weeks, something recurs."""

import re
from typing import NamedTuple

from pipelines.intake.common.names import plain
from pipelines.intake.values.dates import weekday_numbers

LAST_WEEK = -1
EVERY_WEEK = (1, 2, 3, 4, 5)

ONCE, MONTHLY = 0, -1

_PHRASES = {
    **dict.fromkeys(("weekdays", "every weekday", "mtwtf"), "mon-fri"),
    **dict.fromkeys(("daily", "every day", "all", "all days", "mtwtfss"), "mon-sun"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
}
_SHORT_DAYS = {"m": 0, "tu": 1, "w": 2, "we": 2, "th": 3, "r": 3, "f": 4, "sa": 5, "su": 6}
_LETTERS = "th|tu|sa|su|[mtwrf]"
_WEEKS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": LAST_WEEK}
_THROUGH = r"\s*[-\u2013\u2014]\s*| (?:to|through|bis|au|a|tot) "
_BETWEEN = r"[\s,;/&+.]+"
_FILLERS = re.compile("and|et|und|every|each|only|on|weeks?|wks?|w|of|the|month|")
_COUNTS = {"other": 2, "two": 2, "second": 2, "three": 3, "third": 3, "four": 4, "fourth": 4, "six": 6}
_COUNT = rf"(\d\d?|{'|'.join(_COUNTS)})(?:nd|rd|th)?"
_INTERVAL = rf"(?:every |q)?{_COUNT}[ -]?(?:w|wks?|weeks|weekly|(days))|every {_COUNT} week|(1) week"
_INTERVALS = {
    1: r"all|every|both|weekly|(all|every|each|both) weeks?|daily|wochentlich|hebdomadaire",
    2: r"(every )?fortnight(ly)?|bi-? ?weekly|(every other|alternat(e|ing)|alt\.?)( (weeks?|wks?))?|eow",
    ONCE: r"once|one[ -]?(off|time)|single|ad[ -]?hoc",
    MONTHLY: r"monthly|(every|each|once a) month",
}


class Recurrence(NamedTuple):
    """Weeks of the month, or the `turns` of a rotation, where week A is 0, or an interval alone."""

    weeks: tuple[int, ...] = EVERY_WEEK
    turns: tuple[int, ...] = ()
    every: int | None = None  # so many weeks, ONCE or MONTHLY

    def joined(self, other: "Recurrence | None") -> "Recurrence | None":
        """None where the two disagree."""
        if other is None:
            return None
        fields = list(zip(self, other, Recurrence(), strict=True))
        if any(ours != theirs and unsaid not in (ours, theirs) for ours, theirs, unsaid in fields):
            return None
        return Recurrence._make(theirs if ours == unsaid else ours for ours, theirs, unsaid in fields)


def read_recurrence(text: str) -> Recurrence | None:
    """Such as "1st and 3rd", "week B", "fortnightly" or "monthly (last)"."""
    said = plain(text)
    if not (words := [word for word in re.split(r"[():]", said) if word.strip()]):
        return Recurrence()
    if len(words) > 1 or words[0] != said:
        first = read_recurrence(words[0])
        return first and first.joined(read_recurrence(":".join(words[1:])))
    if every := [weeks for weeks, pattern in _INTERVALS.items() if re.fullmatch(pattern, said)]:
        return Recurrence(every=every[0])
    if match := re.fullmatch(_INTERVAL, said):
        word = match[1] or match[3] or match[4]
        weeks, rest = divmod(_COUNTS.get(word) or int(word), 7 if match[2] else 1)
        return Recurrence(every=weeks) if weeks and not rest else None
    parts = _parts(re.sub(r"\b(?:weeks?|wk|w)(?=\d)|\bin (?=the|each|every)", "", said))
    if parts and all(re.fullmatch("[a-h]|ab", part) for part in parts):
        return Recurrence(turns=tuple(sorted({ord(letter) - ord("a") for letter in "".join(parts)})))
    weeks_of_month = read_weeks(" ".join(parts))
    return Recurrence(weeks_of_month) if weeks_of_month else None


def split_weekdays(text: str) -> tuple[str, str]:
    """The weekdays, and the words on weeks beside them, as in "1st and 3rd Tuesday"."""
    if read_weekdays(text):
        return text, ""
    words = re.findall(r"[^\W\d_]{3,}", plain(text))
    days = [word for word in words if _weekday(word) and not _week(word)]
    found = days and re.search(rf"\b{days[0]}\b(?:.*\b{days[-1]}\b)?", plain(text))
    return (found[0], plain(text).replace(found[0], " ").strip()) if found else (text, "")


def read_weekdays(text: str) -> tuple[int, ...] | None:
    """With 1 for Monday. A number is refused, as systems count from different days."""
    days: list[int] = []
    for part in _initials(_PHRASES.get(plain(text), text)):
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


def _parts(text: str, kept: str | None = None) -> list[str]:
    ranged = re.sub(rf"\.?(?:{_THROUGH})", "-", plain(text))
    return [part for part in re.split(_BETWEEN, ranged) if part == kept or not _FILLERS.fullmatch(part)]


def _initials(text: str) -> list[str]:
    """The parts, with a run such as "MWF" taken apart. T is Tuesday only beside another sign for Thursday."""
    parts: list[str] = []
    for part in _parts(text, kept="w"):
        is_run = not _weekday(part) and re.fullmatch(f"(?:{_LETTERS})+", part)
        parts += re.findall(_LETTERS, part) if is_run else [part]
    has_thursday = {"th", "r"} & {word for part in parts for word in part.split("-")}
    return [re.sub(r"\bt\b", "tu", part) for part in parts] if has_thursday else parts


def _weekday(word: str) -> int:
    """0 for a word that names no day, or more than one."""
    days = weekday_numbers(word) or weekday_numbers(word.removesuffix("s"))
    return min(days) + 1 if len(days) == 1 else _SHORT_DAYS.get(word, -1) + 1


def _week(word: str) -> int:
    number = re.fullmatch(r"([1-5])(?:st|nd|rd|th)?", word)
    return int(number[1]) if number else _WEEKS.get(word, 0)
