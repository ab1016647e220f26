"""Reads a start and an end that share a cell, as in 08:30-10:00."""

import re

_TIME = r"\d\d?(?:[:.hu]\d\d(?::\d\d)?|h)?|\d{3,4}"
_HALF = r"\s?[ap]\.?m\.?"
# Arrow's test for whether a column is worth a closer look.
MAY_BE_RANGE = (
    r"(?i)(?:[:.hu]\d\d|^\d{1,4}h?|[ap]\.?m\.?) ?(?:[-\x{2013}\x{2014}~\x{ff5e}]|to|bis|tot|à|a |alle|às)"
    r" ?\d{1,4}(?:[:.hu]\d\d|$| ?[a-z])"
)
_RANGE = re.compile(
    r"(?i)(?:de |von |van |from |dalle )?(?P<date>.*\d.*\d\d,? )?"
    rf"(?P<start>{_TIME})(?P<start_half>{_HALF})?"
    rf"(?P<dash>\s*(?:[-\u2013\u2014~\uff5e]|to|bis|tot|à|a|alle|às)\s*)(?P<end>{_TIME})(?P<half>{_HALF})?"
    r"(?:\s?(?:uhr|uur|hrs|h))?"
)
_PLAIN_STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?")  # common, and slow to rule out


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
