"""Arranges a hospital's rows of the scorecard as its page shows them."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from pipelines.reports.rows import Row
from pipelines.wording.formatting import natural_order

# A figure with fewer observations is shown in grey.
FEW = 10
Line = tuple[str, dict[str, Row]]
"""A title, and a row for each measure."""


class Measure(NamedTuple):
    label: str
    counts: str
    meaning: str


MEASURES = {
    "utilisation_pct": Measure(
        "Utilisation",
        "session",
        "The share of the sessions' time with any team's patient in the room, by actual times or else "
        "booked ones. The patient's entry stands in for the start of anaesthesia.",
    ),
    "own_utilisation_pct": Measure(
        "Owner's own use",
        "owned session",
        "The share of the sessions' time that their owners' own cases filled. It needs a rota with owners.",
    ),
    "first_case_on_time_pct": Measure(
        "First cases on time",
        "first case",
        "The first non-urgent case to begin in a room did so at most 5 minutes after the first booked start.",
    ),
    "turnover_minutes": Measure(
        "Turnover, min",
        "turnover",
        "The mean time from one patient out to the next in. A gap of over 90 minutes is left out, and so is "
        "one in which the room was not staffed.",
    ),
    "early_finish_pct": Measure(
        "Early finishes", "session", "A session's work ended more than 60 minutes before it closed."
    ),
    "late_finish_pct": Measure(
        "Late finishes", "session", "A session's work ended more than 30 minutes after it closed."
    ),
    "cancelled_on_day_pct": Measure(
        "Cancelled on the day",
        "case",
        "A case that stood when its day began was cancelled, or was moved to a later day.",
    ),
    "booked_accurately_pct": Measure(
        "Booked accurately",
        "case",
        "A case took its booked length, give or take 15 minutes or a fifth, whichever is more.",
    ),
}


class Scorecard(NamedTuple):
    month: date
    headline: dict[str, Row]
    measures: list[str]
    months: list[Line]
    levels: dict[str, list[tuple[date, list[Line]]]]


def arranged(rows: list[Row]) -> Scorecard | None:
    """The page opens on the latest month, unless that has only begun."""
    cells: dict[str, dict[date, dict[str, dict[str, Row]]]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: row.month, reverse=True):
        cells[row.level].setdefault(row.month, {}).setdefault(row.name, {})[row.measure] = row
    if not (months := {month: line for month, own in cells["hospital"].items() for line in own.values()}):
        return None
    sizes = [max(row.observations for row in line.values()) for line in months.values()]
    month = [*months][len(sizes) > 1 and 4 * sizes[0] < 3 * sizes[1]]
    return Scorecard(
        month,
        months[month],
        [name for name in MEASURES if any(name in line for line in months.values())],
        [(f"{month:%B %Y}", line) for month, line in months.items()],
        {
            level: [
                (month, sorted(lines.items(), key=lambda line: natural_order(line[0])))
                for month, lines in cells[level].items()
            ]
            for level in ("service", "room", "surgeon")
            if cells[level]
        },
    )
