"""Whether the first values under a header bear out what it seems to say."""

import re
from collections.abc import Sequence

from pipelines.intake.table import DATE_OR_TIME

Sample = Sequence[list[str]]

_LOOKS = {
    "surgery_date": DATE_OR_TIME,
    # In the daytime, which no length is.
    "scheduled_start": re.compile(
        r"(?:^|\s|T)(?:0?[6-9]|1\d|2[0-3])(?:[:.,hu]\d|\d\d\b(?<=\d{4})|\s?[ap]m)|^[6-9]\d\d$"
    ),
    "planned_minutes": re.compile(r"^\d{1,6}(?:[.,:]\d+){0,2}(?:\s?[^\W\d].*)?$"),
}
_DIGIT = re.compile(r"\d")
_TIMED = ("scheduled_end", "actual_start", "actual_end", "actual_minutes", "list_order")


def values_at(rows: Sample, position: int) -> list[str]:
    return [text for cells in rows if position < len(cells) and (text := cells[position].strip())]


def bear_out(column: str, values: list[str]) -> bool:
    """A quarter will do, as marks such as "to follow" may stand among them."""
    looks = _LOOKS.get(column, _DIGIT if column in _TIMED else None)
    numbers = [text for text in values if _DIGIT.search(text)]
    if looks is None or not values:
        return True
    return bool(numbers) and 4 * sum(bool(looks.search(text)) for text in numbers) >= len(numbers)
