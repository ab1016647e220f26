"""Numbers and times as a reader expects them. A missing value is a dash."""

import re
from collections.abc import Sequence
from datetime import date, datetime

MISSING = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
MOST_LISTED = 6

_SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£"}


def number(value: float | None, digits: int = 0) -> str:
    if value is None:
        return MISSING
    return f"{MINUS if round(value, digits) < 0 else ''}{abs(value):,.{digits}f}"


def signed(value: float | None, digits: int = 0) -> str:
    return f"{'+' if value and round(value, digits) > 0 else ''}{number(value, digits)}"


def percent(value: float | None, digits: int = 0) -> str:
    return MISSING if value is None else f"{number(value, digits)}%"


def money(value: float | None, currency: str, digits: int = 0) -> str:
    if value is None:
        return MISSING
    symbol = _SYMBOLS.get(currency, f"{currency}\N{NO-BREAK SPACE}")
    return f"{MINUS if round(value, digits) < 0 else ''}{symbol}{number(abs(value), digits)}"


def about(amount: float) -> float:
    """To three figures, which is as much as an estimate for a year can claim."""
    return float(f"{amount:.3g}")


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listed(names: Sequence[str], word: str = "and") -> str:
    shown = list(names[:MOST_LISTED]) + [f"{len(names) - MOST_LISTED} more"] * (len(names) > MOST_LISTED)
    return f" {word} ".join([", ".join(shown[:-1]), shown[-1]] if len(shown) > 1 else shown)


def duration(minutes: int) -> str:
    hours, rest = divmod(abs(minutes), 60)
    return " ".join([f"{hours} h"] * (hours > 0) + [f"{rest} min"] * (rest > 0 or hours == 0))


def move(minutes: int) -> str:
    return f"{duration(minutes)} {'earlier' if minutes < 0 else 'later'}" if minutes else "same time"


def minutes_between(start: datetime, end: datetime) -> int:
    return round((end - start).total_seconds() / 60)


def clock(moment: datetime | None, day: date) -> str:
    """The time of day, with the date where it is not `day`."""
    if moment is None:
        return MISSING
    return f"{moment.hour:02}:{moment.minute:02}" + (
        "" if moment.date() == day else f" on {short_date(moment)}"
    )


def short_date(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def long_date(day: date) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}"


def p_value(value: float | None) -> str:
    return MISSING if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def natural_order(name: str) -> tuple[list[str], str]:
    """A sort key that puts OR 2 before OR 10."""
    return [
        part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())
    ], name
