"""Tells a row's shape, and whether it is a total, a rule or a footer."""

import re

from pipelines.intake.read.cells import OPEN_QUOTE, SHORT, TOO_LONG, TOO_SHORT, WHOLE
from pipelines.intake.table import TableLayout

_NOUN = r"(?:cases?|rows?|records?|lines?|minutes|mins?|hours|surgeries|procedures|bookings|count)"
_TOTAL = re.compile(
    r"(?i)[\s(*=-]*(?:(?:grand |sub-?|report )?tota(?:ls?|ux|le)|sum(?:me)?|gesamt|count|number of"
    rf"|{_NOUN}(?=:))\b"
    rf"(?:\s+(?:of|for|number|booked|planned|général|{_NOUN}))*\s*(?:$|[:=(\d])"
    rf"|[\s(]*\d[\d,.]* {_NOUN}\b"
    r"|[\s*=-]*(?:end of (?:report|file|data)|(?:end|eof)\W*$|page \d+|(?:printed|generated)\b)"
)
_RULE = re.compile(r"[-=_+*`\s\x00\x1a]*")
_SUM = re.compile(r"\d[\d ]*(?:[.,]\d+)?")
_DIGIT = re.compile(r"\d")
_CLOCK = re.compile(r"\d:\d\d")


def is_rule(cells: list[str]) -> bool:
    return bool(_RULE.fullmatch("".join(cells)))


def is_total(cells: list[str], start: int) -> bool:
    if start < len(cells) and _CLOCK.search(cells[start]):
        return False
    label, *rest = (cell.strip() for cell in cells if cell.strip())
    # "Totals for March" has only numbers beside it, which "Total hip replacement" has not.
    is_summed = label.lower().startswith("total") and rest and all(map(_SUM.fullmatch, rest))
    return bool(is_summed or _TOTAL.match(label))


def is_remark(cells: list[str], layout: TableLayout) -> bool:
    """A lone sentence, or a lone sum of the lengths. Below the last case, it is a footer."""
    filled = [position for position, cell in enumerate(cells) if cell.strip()]
    is_sentence = filled == [0] and len(cells[0].split()) > 2 and not cells[0].strip()[0].isdigit()
    return is_sentence or filled == [layout.match.positions.get("planned_minutes")]


def shape_of(cells: list[str] | None, layout: TableLayout) -> int:
    if cells is None:
        return OPEN_QUOTE
    positions = layout.match.positions
    if len(cells) < layout.width:
        start = positions["scheduled_start"]
        return SHORT if start < len(cells) and _DIGIT.search(cells[start]) else TOO_SHORT
    if len(cells) in (layout.width, len(layout.headers)):
        return WHOLE
    # A stray delimiter in an unmapped cell would push that cell's text into a mapped column.
    may_have_shifted = len(set(positions.values())) <= max(positions.values())
    return TOO_LONG if may_have_shifted or "".join(cells[layout.width :]).strip() else WHOLE
