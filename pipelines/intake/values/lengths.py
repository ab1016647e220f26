"""Reads one length of time."""

import math
import re
from fractions import Fraction

_NUMBER = r"\d{1,9}(?:[.,]\d{1,20})?(?:e[-+]?\d\d?)?"
_CLOCK = re.compile(r"(?:0 days )?(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?(?: ?h)?")
_UNITS = re.compile(
    rf"(?:pt)?(?:(?P<hours>{_NUMBER})\s*(?:hours?|hrs?|heures?|std|h)\.?\s*)?"
    rf"(?:(?P<minutes>{_NUMBER})\s*(?P<unit>(?:minutes?|minuten|minutos|mins?|mn|m|')\.?)?)?"
)
_THOUSANDS_OR_DECIMALS = re.compile(r"1[.,](?!000)\d{3}")


def read_minutes(text: str, *, bare_unit: int = 1) -> int | None:
    """Whole minutes, rounded up. A number without a unit counts `bare_unit` minutes."""
    text = text.lower().removeprefix("+")
    if text.startswith(("-", "\u2212")):
        minutes = read_minutes(text[1:].lstrip("-\u2212"), bare_unit=bare_unit)
        return None if minutes is None else -minutes
    if clock := _CLOCK.fullmatch(text):
        return 60 * int(clock[1]) + int(clock[2]) + (int(clock[3] or 0) > 0)
    match = _UNITS.fullmatch(text)
    if not match or not (match["hours"] or match["minutes"]):
        return None
    hours, rest = (Fraction((match[name] or "0").replace(",", ".")) for name in ("hours", "minutes"))
    if match["hours"] or match["unit"]:
        return math.ceil(60 * hours + rest)
    # 0.0625 may be a share of a day, and 1,080 may be eighteen hours.
    if bare_unit == 1 and (0 < rest < 1 or _THOUSANDS_OR_DECIMALS.fullmatch(text)):
        return None
    return math.ceil(round(rest * bare_unit, 2))
