"""Says why no table was found, without ever showing a row of data as headers."""

import re

from pipelines.intake.common.errors import MissingColumns
from pipelines.intake.layout.header_rows import is_data, may_be_headers, usual_width
from pipelines.intake.read.layout.match_headers import match_headers
from pipelines.intake.table import HOW_TO_MAP, Head, Mapped, TableLayout, with_headers

_NO_TIMES = "the file has no dates or start times, and a case needs both"
_MAY_BE_TIMED = re.compile(
    r"\d[-/.]\d+[-/.]\d|\d[:h]\d\d|\b(?:19|20)\d\d(?:\d{4})?\b|\d[- ]?[^\W\d]{3}[- ]?\d\d|^4\d{4}\b"
)


def explain(layouts: list[TableLayout], heads: list[Head], mapped: Mapped) -> MissingColumns:
    layout = max(layouts, key=lambda layout: len(layout.match.positions), default=None)
    cells = [cell for head in heads for _, row in head for cell in row]
    is_untimed = max(map(len, heads)) > 1 and not any(map(_MAY_BE_TIMED.search, cells))
    if layout:
        faults, offered = layout.match.faults, layout.offered()
        if is_untimed and "scheduled_start" not in layout.match.positions:
            faults = [_NO_TIMES, *faults]
        if "scheduled_start" in offered:
            lines = " and ".join(f'{c} = "{offered[c]}"' for c in offered if c.startswith(("sched", "plan")))
            faults = [*faults, f"its times are recorded ones, which {lines} would study as the plan"]
        return layout.missing("; ".join(faults))
    if headers := _evident_headers(max(heads, key=usual_width)):
        return MissingColumns(with_headers("; ".join(match_headers(headers, mapped).faults), headers))
    if is_untimed:
        return MissingColumns(_NO_TIMES)
    fault = "found no header row that names a room, a start, and an end or a length"
    return MissingColumns(f"{fault}. {HOW_TO_MAP}; by position, from 1, if the file has no headers")


def _evident_headers(head: Head) -> list[str]:
    """The first full row, if it has words wherever the rows below have dates or times."""
    width = usual_width(head)
    rows = [cells for _, cells in head if len(cells) == width and sum(map(bool, cells)) > 1]
    if not rows or is_data(rows[0]):
        return []
    timed = [position for position in range(width) if is_data([cells[position] for cells in rows[1:]])]
    words = [rows[0][position] for position in timed]
    is_evident = words and len(set(words)) == len(words) and may_be_headers(words)
    repeats = any(
        cell and cell == other for row in rows[1:] for cell, other in zip(rows[0], row, strict=True)
    )
    return rows[0] if is_evident and not repeats else []
