"""Reads a waiting list. No other column is kept, and nothing is stored."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from pipelines.common.console import say
from pipelines.common.errors import OrschedError, UsageError
from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import plain, tidy
from pipelines.intake.read.cells import SHORT, Cells
from pipelines.intake.read.meaning.length_forms import length_form
from pipelines.intake.read.parse import date_order
from pipelines.intake.read.side_table import read_side_table
from pipelines.intake.values.lengths import read_minutes
from pipelines.intake.values.stamps import Stamps
from pipelines.intake.values.words import read_urgency
from pipelines.settings import HospitalSettings
from pipelines.slots.new_case import Casebook, NewCase

_HEADERS = {
    "case_id": "id|(waitinglist|waitlist|listing|request|referral)(id|no|number)|ref(erence)?",
    "surgeon": "",
    "planned_minutes": "(est|estimated|expected)?(length|duration|minutes|mins)(minutes|mins?|hours|hrs)?",
    "procedure": "",
    "service": "",
    "priority": "(clinical|surgical)?(priority|urgency)(code|level|category|class)?",
    # The date listed. By this name, the reader of dates knows that it comes before the other.
    "booked_at": "(date)?(listed|added)(on|at|date)?|(listing|list|referral)date|waitingsince",
    "due": "(due|target|breach)(date|by|on)?|datedue|deadline|(treat|operate)by",
}
_NEEDS = [["case_id"], ["surgeon"], ["planned_minutes", "procedure"]]
_GRADE = re.compile(r"(?:p|priority|cat|category|class)? ?(\d{1,3})([a-z]?)")
_WORDS = {"urgent": 1, "high": 1, "soon": 2, "medium": 2, "semi-urgent": 2, "elective": 3, "low": 3}
_LAST = float("inf")


@dataclass(frozen=True)
class Waiting:
    """A row of the list. It has a case, or else a fault."""

    id: str
    surgeon: str
    case: NewCase | None = None
    fault: str = ""
    priority: float = _LAST
    """The lower, the more urgent."""
    listed: date | None = None
    due: date | None = None

    @property
    def claim(self) -> tuple[float, date, date]:
        """The order in which cases get a place."""
        return self.priority, self.due or date.max, self.listed or date.max


def read_waiting_list(file: Path, settings: HospitalSettings, casebook: Casebook) -> list[Waiting]:
    """In the file's order. Raises OrschedError if the file as a whole cannot be read."""
    if not file.is_file():
        raise UsageError(f"There is no file {file}.")
    try:
        limits.refuse_past(limits.FILE_BYTES, file.stat().st_size, "bytes")
        cells = read_side_table(file.read_bytes(), _HEADERS, _NEEDS, settings)
        read_row = _row_reader(cells, settings, casebook)
    except UnreadableFile as error:
        raise OrschedError(f"{file}: {error}") from None
    rows, first_rows = [], dict[str, int]()
    for at in range(len(cells)):
        row = Waiting(tidy(cells["case_id"].text(at)), tidy(cells["surgeon"].text(at)))
        try:
            if cells.shapes[at] > SHORT:
                raise UsageError("It has more cells than there are headers, or an open quote.")
            if not row.id or not row.surgeon:
                raise UsageError(f"It has no {'surgeon' if row.id else 'id'}.")
            if (first := first_rows.setdefault(row.id, at)) != at:
                raise UsageError(f"Its id is also on {cells.place(first)}.")
            rows.append(read_row(row, at))
        except UsageError as error:
            rows.append(replace(row, fault=f"{file.name}, {cells.place(at)}: {error}"))
    forecast = iter(casebook.with_forecasts([row.case for row in rows if row.case]))
    return [replace(row, case=next(forecast)) if row.case else row for row in rows]


def _row_reader(
    cells: Cells, settings: HospitalSettings, casebook: Casebook
) -> Callable[[Waiting, int], Waiting]:
    """How lengths and dates are written is decided once, from the whole of each column."""
    findings, stamps = Findings(), {name: Stamps.of(cells[name]) for name in ("booked_at", "due")}
    form = length_form(cells, None, findings)
    days, notes = date_order.read_days(cells, stamps, settings.date_order)
    urgency = read_urgency(cells["priority"], cells.header("priority"), settings.urgency_words)
    for _, note in (*findings.notes, *notes):
        say(f"Assumed: {note}")

    def read_row(row: Waiting, at: int) -> Waiting:
        text = {name: tidy(cells[name].text(at)) for name in _HEADERS}
        values = {
            "planned_minutes": read_minutes(text["planned_minutes"], form=form),
            "priority": _priority(text["priority"], urgency[at]),
            **{name: days[name][at].item() for name in stamps},
        }
        for name, value in values.items():
            if value is None and text[name]:
                raise UsageError(f'"{text[name][:40]}" in {cells.label(name)} cannot be read.')
        minutes, priority, listed, due = values.values()
        case = casebook.case(f"waiting {row.id}", row.surgeon, minutes, text["procedure"], text["service"])
        return Waiting(row.id, case.surgeon, case, "", _LAST if priority is None else priority, listed, due)

    return read_row


def _priority(text: str, urgency: str | None) -> float | None:
    """1a comes before 1b."""
    if grade := _GRADE.fullmatch(plain(text)):
        return int(grade[1]) + (ord(grade[2]) - ord("a") + 1 if grade[2] else 0) / 100
    return _WORDS.get(plain(text)) or _WORDS.get(urgency or "")
