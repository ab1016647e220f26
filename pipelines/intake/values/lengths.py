"""Reads one length of time, and tells whether the 30 in 8.30 is minutes or hundredths of an hour."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from pipelines.settings.extract import LengthFormat

_NUMBER = r"\d{1,9}(?:[.,]\d{1,60})?(?:e[-+]?\d\d?)?"
_CLOCK = re.compile(r"(?:0 days )?(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?(?: ?h)?")
_UNITS = re.compile(
    rf"(?:pt)?(?:(?P<hours>{_NUMBER})\s*(?:hours?|hrs?|heures?|stunden?|std|horas?|or[ae]|uur|u|小时|時間|h)\.?\s*)?"
    rf"(?:(?P<minutes>{_NUMBER})\s*(?P<unit>(?:minutes?|minuten|minutos|minuti|mins?|mn|m|'|分钟|分)\.?)?)?"
)
_THOUSANDS = re.compile(r"1[.,' \u00a0\u202f](\d{3})(?:[.,]0+)?")
_BARE = re.compile(r"(\d{0,6})(?:[.,](\d+))?")
_UNIT_MINUTES: dict[str, int | Fraction] = {
    "minutes": 1,
    "hours": 60,
    "seconds": Fraction(1, 60),
    "days": 1440,
}
# Five-minute marks, in hundredths of an hour.
ROUND_DECIMALS = frozenset((8, 17, 25, 33, 42, 50, 58, 67, 75, 83, 92))


def read_minutes(text: str, *, form: LengthFormat = "minutes") -> int | None:
    """Whole minutes, rounded up. `form` says what a number without a unit means."""
    text = text.lower().removeprefix("+")
    if text.startswith(("-", "\u2212")):
        minutes = read_minutes(text[1:].lstrip("-\u2212"), form=form)
        return None if minutes is None else -minutes
    if clock := _CLOCK.fullmatch(text):
        return 60 * int(clock[1]) + int(clock[2]) + (int(clock[3] or 0) > 0)
    # No case lasts 1.08 minutes.
    if form == "minutes" and (grouped := _THOUSANDS.fullmatch(text)):
        return 1000 + int(grouped[1])
    match = _UNITS.fullmatch(f"0{text}" if text.startswith((".", ",")) else text)
    if not match or not (match["hours"] or match["minutes"]):
        return None
    hours, rest = (Fraction((match[name] or "0").replace(",", ".")) for name in ("hours", "minutes"))
    if match["hours"] or match["unit"]:
        return math.ceil(60 * hours + rest)
    if form in ("hhmm", "hours.minutes"):
        whole, part = divmod(rest if form == "hhmm" else 100 * rest, 100)
        return int(60 * whole + part) if part < 60 and part.denominator == 1 else None
    # Among minutes, 0.0625 may be a share of a day.
    if form == "minutes" and 0 < rest < 1:
        return None
    exact = rest * _UNIT_MINUTES[form]
    # 1.67 hours are 100 minutes, cut to two places.
    is_cut = form in ("hours", "days") and abs(exact - round(exact)) < Fraction(1, 3)
    return round(exact) if is_cut and round(exact) % 5 == 0 else math.ceil(round(exact, 2))


def bare_number(text: str) -> tuple[str, str] | None:
    """The digits before and after the point, for a number with no sign or unit."""
    match = _BARE.fullmatch(text)
    return (match[1], match[2] or "") if match and text else None


def hundredths(fractions: Iterable[str]) -> Counter[int]:
    """How many values have each two-digit fraction, apart from 0. One with more digits counts as 100."""
    trimmed = (fraction.rstrip("0") for fraction in fractions)
    return Counter(100 if len(digits) > 2 else int(digits.ljust(2, "0")) for digits in trimmed if digits)


def are_surely_decimal(seen: Counter[int]) -> bool:
    """No hour has 75 minutes, though a long list may have a slip."""
    impossible = sum(count for fraction, count in seen.items() if fraction >= 60)
    fitting = sum(count for fraction, count in seen.items() if fraction in ROUND_DECIMALS or fraction >= 60)
    return impossible > 0 and (4 * impossible > seen.total() or 10 * fitting >= 9 * seen.total())
