"""Reads a waiting list, and says how it was understood. Nothing from it is stored."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from math import inf
from pathlib import Path

import numpy as np

from pipelines.common.clock import today
from pipelines.common.console import say, warn
from pipelines.common.errors import OrschedError, UsageError
from pipelines.intake.common import limits
from pipelines.intake.common.errors import MissingColumns, UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import header_key, name_key, tidy
from pipelines.intake.read.cells import SHORT, Cells
from pipelines.intake.read.meaning.length_forms import length_form
from pipelines.intake.read.parse import date_order
from pipelines.intake.read.side_table import read_side_table
from pipelines.intake.values.dates import is_placeholder
from pipelines.intake.values.lengths import read_minutes
from pipelines.intake.values.stamps import Stamps
from pipelines.settings import HospitalSettings
from pipelines.slots.new_case import Absence, Casebook, NewCase
from pipelines.slots.priorities import HOW_TO_ORDER, rank_rows, read_scales
from pipelines.slots.statuses import barring_word, is_answer, is_waiting, is_yes, surely_bars
from pipelines.slots.waiting_columns import CASE_HEADERS, ListColumn, list_columns

_NEEDS = [["case_id"], ["surgeon"], ["planned_minutes", "procedure"]]
# These are the id only in a list that has no other.
_OTHER_IDS = "(?:patient|rtt)?(?:pathway|episode|order|admission)(?:id|identifier|no|number|ref)|ppi"
_HOW_TO_HEAD = (
    'Head the columns "Case ID", "Surgeon", and "Minutes" or "Procedure". The id is shown in the results, so '
    "use a reference for the case or a row number, and not a patient's name or hospital number"
)
_FAR_DAYS = 730
_LISTED, _DUE = ("listed", "referred"), ("due",)
_DATED = (*_LISTED, "due", "unavailable from", "unavailable until", "available from", "available until")
_BARS = {
    "removed": "the patient has left the list",
    "date given": "the patient has a date already",
    "unavailable": "the patient is unavailable",
}
_NO_ID = r"(?i)^(?:(?:grand |sub ?)?totals?\b|[^\pL\pN]*$)"
_ONE_DAY = timedelta(1)


@dataclass(frozen=True)
class Waiting:
    """A row of the list. It has a case, or else a fault, or else a reason why it may not be placed."""

    id: str
    surgeon: str
    case: NewCase | None = None
    fault: str = ""
    priority: float = inf
    """The lower, the more urgent."""
    listed: date | None = None
    due: date | None = None
    barred: str = ""
    to_read: str = ""
    """Where the row has free text. The text is never shown, as it may hold anything about the patient."""

    @property
    def claim(self) -> tuple[float, date, date]:
        """The order in which cases get a place."""
        return self.priority, self.due or date.max, self.listed or date.max


def read_waiting_list(
    file: Path, settings: HospitalSettings, casebook: Casebook, order: Sequence[str] = ()
) -> list[Waiting]:
    """In the file's order. `order` stands in for the setting `priority_order`.

    Raises OrschedError if the file as a whole cannot be read.
    """
    if not file.is_file():
        raise UsageError(f"There is no file {file}.")
    try:
        limits.refuse_past(limits.FILE_BYTES, file.stat().st_size, "bytes")
        cells = _without_remarks(_cells(file.read_bytes(), settings))
        reader = _Reader(cells, settings, casebook, order or settings.priority_order)
    except UnreadableFile as error:
        raise OrschedError(f"{file}: {error}") from None
    reader.explain()
    rows = []
    for at in range(len(cells)):
        row = Waiting(tidy(cells["case_id"].text(at)), tidy(cells["surgeon"].text(at)))
        try:
            rows.append(reader.read(row, at))
        except UsageError as error:
            rows.append(replace(row, fault=f"{file.name}, {cells.place(at)}: {error}"))
    reader.question(rows)
    forecast = iter(casebook.with_forecasts([row.case for row in rows if row.case]))
    return [replace(row, case=next(forecast)) if row.case else row for row in rows]


def _cells(content: bytes, settings: HospitalSettings) -> Cells:
    with suppress(MissingColumns):
        return read_side_table(content, CASE_HEADERS, _NEEDS, settings)
    patterns = CASE_HEADERS | {"case_id": f"{CASE_HEADERS['case_id']}|{_OTHER_IDS}"}
    try:
        return read_side_table(content, patterns, _NEEDS, settings)
    except MissingColumns as fault:
        raise UnreadableFile(f"{str(fault).replace('planned_minutes', 'minutes')}. {_HOW_TO_HEAD}.") from None


def _strays(days: Iterable[date | None], now: date) -> set[date]:
    """The dates that a gap of years parts both from today and from most of the others."""
    listed = sorted([*filter(None, days), now])
    runs = [listed[:1]]
    for before, day in pairwise(listed):
        runs += [[]] if (day - before).days > _FAR_DAYS else []
        runs[-1].append(day)
    most = max(runs, key=lambda run: (len(run), now in run))
    return {day for run in runs if run is not most and now not in run for day in run}


class _HeadedCells(Cells):
    """Its columns' names are internal, so a message gives their headers."""

    def quote(self, column: str, row: int) -> str:
        return f'"{tidy(self[column].text(row))[:40]}" in {self.label(column)}'


def _without_remarks(cells: Cells) -> Cells:
    """A total or a row of units has no surgeon, and nothing that could be an id."""
    has_id = cells["case_id"].given & ~cells["case_id"].matches(_NO_ID)
    is_case = has_id | cells["surgeon"].given | (cells.shapes > SHORT)
    if not is_case.all():
        say(f"Skipped {cells.places(np.flatnonzero(~is_case))}, with neither an id nor a surgeon.")
    return cells.take(np.flatnonzero(is_case))


class _Reader:
    """How lengths, dates and priorities are written is decided once, from the whole of each column."""

    def __init__(
        self, cells: Cells, settings: HospitalSettings, casebook: Casebook, order: Sequence[str]
    ) -> None:
        self._cells, self._casebook, self._today = cells, casebook, today(settings.timezone)
        self._columns = list_columns(cells, set(map(name_key, casebook.hospitals)))
        self._first_rows: dict[str, int] = {}
        findings = Findings()
        self._form = length_form(cells, None, findings)
        notes = self._read_dates(settings)
        self._strays = {
            roles: _strays((day for own in self._with(*roles) for day in self._days[own.name]), self._today)
            for roles in (_DUE, _LISTED)
        }
        self._notes = [note for _, note in findings.notes] + notes
        priorities = [(own.header, own.texts) for own in self._with("priority") if not own.column.is_blank]
        self._scales = read_scales(priorities, order, settings.urgency_words)
        self._ranks = rank_rows(self._scales, len(cells))

    def _with(self, *roles: str) -> list[ListColumn]:
        return [own for own in self._columns if own.role in roles]

    def _read_dates(self, settings: HospitalSettings) -> list[str]:
        # By the name booked_at, the reader of dates knows that a column comes before the others.
        dated = {"booked_at" if own.role in _LISTED else own.header: own for own in self._with(*_DATED)}
        if len(dated) < len(self._with(*_DATED)):
            raise UnreadableFile("two columns of dates have the same header. Keep only one")
        layout = self._cells.layout
        places = {name: layout.match.positions[own.name] for name, own in dated.items()}
        layouts = [replace(layout, match=replace(layout.match, positions=places))]
        columns, lines = {name: own.column for name, own in dated.items()}, self._cells.lines
        cells = _HeadedCells(layouts, columns, lines, lines, self._cells.shapes)
        stamps = {name: Stamps.of(own.column) for name, own in dated.items()}
        days, notes = date_order.read_days(cells, stamps, settings.date_order)
        self._days = {own.name: days[name].tolist() for name, own in dated.items()}
        return [note for _, note in notes]

    def explain(self) -> None:
        used = (f'"{own.header}" as {own.role.removeprefix("planned_")}' for own in self._columns if own.role)
        unused = [own for own in self._columns if not own.role]
        say(f"Columns used: {', '.join(used)}.")
        others = ", ".join(f'"{own.header}"' for own in unused)
        say(f"Columns not used: {others or 'none'}.")
        scales = "; and within each, ".join(scale.in_words for scale in self._scales)
        say(f"Priorities, the most urgent first, in {scales}." if scales else "No row has a priority.")
        for note in self._notes:
            say(f"Assumed: {note}")
        for own in unused:
            if own.may_matter:
                warn(
                    f'"{own.header}" may bear on who is placed, and was not used. If it does, give it a '
                    'header such as "Priority", "Due", "Listed", "Status", "TCI date" or "Unavailable until".'
                )

    def question(self, rows: Sequence[Waiting]) -> None:
        """Names the rows that were judged on a comment or a doubtful date, for a person to check."""
        asked: dict[str, list[int]] = {}
        for at, row in enumerate(rows):
            if row.barred and row.barred in self._said_in_comments(at):
                asked.setdefault(f"Check {{}}, left out because {row.barred}.", []).append(at)
            if row.case and row.listed in self._strays[_LISTED]:
                said = "Check the listing date on {}. It lies years from the others, and was used as it is."
                asked.setdefault(said, []).append(at)
            if row.case and row.due and row.due < min(self._dates(at, "listed"), default=date.min):
                said = "Check the breach date on {}. It is before the listing date, and was used as it is."
                asked.setdefault(said, []).append(at)
        for said, own in asked.items():
            warn(said.replace("{}", self._cells.places(own), 1))

    def read(self, row: Waiting, at: int) -> Waiting:
        """Raises UsageError."""
        cells, casebook = self._cells, self._casebook
        if cells.shapes[at] > SHORT:
            raise UsageError("It has more cells than there are headers, or an open quote.")
        for own in self._with("hospital"):
            if own.texts[at] and name_key(own.texts[at]) != name_key(casebook.hospital):
                return replace(row, barred=f"it is not for {casebook.hospital} ({_quote(own, at)})")
        first = self._first_rows.setdefault(row.id, at)
        if barred := next(self._bars(row, at), None):
            return replace(row, barred=barred)
        if not row.id or not row.surgeon:
            raise UsageError(f"It has no {'surgeon' if row.id else 'id'}.")
        if first != at:
            raise UsageError(f"Its id is also on {cells.place(first)}.")
        for scale in self._scales:
            if (text := scale.texts[at]) and text not in scale.ranks:
                raise UsageError(f'"{text[:40]}" in "{scale.header}" cannot be read. {HOW_TO_ORDER}.')
        length, procedure, service = (tidy(cells[name].text(at)) for name in [*CASE_HEADERS][2:])
        if (minutes := read_minutes(length, form=self._form)) is None and length:
            raise UsageError(f'"{length[:40]}" in {cells.label("planned_minutes")} cannot be read.')
        case = casebook.case(f"waiting {row.id}", row.surgeon, minutes, procedure, service)
        case = replace(case, absences=(*case.absences, *self._absences(at)))
        listed = [*self._dates(at, *_LISTED), *(self._today - own for own in self._spans(at, "waited"))]
        due = [*self._dates(at, "due"), *(self._today + own for own in self._spans(at, "time left"))]
        first_dates = min(listed, default=None), min(due, default=None)
        self._refuse_mistyped_due(at, first_dates[0])
        texts = " and ".join(f'"{own.header}"' for own in self._columns if own.is_free_text and own.texts[at])
        to_read = texts and f"{texts} on {cells.place(at)}"
        return Waiting(row.id, case.surgeon, case, "", self._ranks[at], *first_dates, to_read=to_read)

    def _refuse_mistyped_due(self, at: int, listed: date | None) -> None:
        """A wrong year would put the patient before all those who really are overdue, or after everyone."""
        for own in self._with(*_DUE):
            if not (due := self._date(own, at)):
                continue
            if due in self._strays[_DUE] and not (listed and 0 <= (due - listed).days <= _FAR_DAYS):
                raise UsageError(
                    f"{_quote(own, at)} lies years from today and from the other due dates. Correct it, or "
                    'bear it out with a date under "Listed".'
                )
            # A breach date counts from the referral, so it may have passed before the patient was listed.
            is_from_referral = re.search(r"breach|rtt|week|\dday", header_key(own.header))
            if due < (first := min(self._dates(at, "listed"), default=date.min)) and not is_from_referral:
                raise UsageError(
                    f"{_quote(own, at)} is before the listing date, {first}. Correct the one that is wrong, "
                    'or head the column "Breach date" if it counts from the referral.'
                )

    def _said_in_comments(self, at: int) -> Iterator[str]:
        for own in self._columns:
            if own.may_hold_comments and own.texts[at] and (word := barring_word(own.texts[at])):
                yield f'"{own.header}" says "{word}"'

    def _bars(self, row: Waiting, at: int) -> Iterator[str]:
        """Each reason why the row may not be placed. Raises UsageError if there is none but a doubt."""
        if booking := self._casebook.booking_of(row.id, row.surgeon):
            yield f"it is booked already, for {booking}"
        for scale in self._scales:
            if scale.texts[at] in scale.chose_to_wait:
                yield f'the patient chose to wait ("{scale.texts[at][:40]}" in "{scale.header}")'
        doubts = []
        for own in (own for own in self._columns if own.role and own.texts[at]):
            text = own.texts[at]
            if own.role in _BARS:
                is_no = is_placeholder(text) or is_waiting(text) or (is_answer(text) and not is_yes(text))
                # A reason for an absence says no more than its dates do.
                is_dated = own.role == "unavailable" and not is_yes(text) and self._has_end(at)
                if not is_no and not is_dated:
                    yield f"{_BARS[own.role]} ({_quote(own, at)})"
            elif own.role in ("status", "ready") or (own.role == "remark" and surely_bars(text)):
                is_ready = is_yes(text) if own.role == "ready" and is_answer(text) else is_waiting(text)
                if is_ready is None:
                    doubts.append(
                        f'{_quote(own, at)} cannot be read. Write "Active" if the patient is waiting.'
                    )
                elif not is_ready:
                    yield f"the patient is not waiting for a date ({_quote(own, at)})"
            # Nobody was listed on a day to come, so such a "Booked on" is the day of the operation.
            elif own.role == "referred" and "book" in own.header.lower() and self._is_coming(own, at):
                yield f"{_BARS['date given']} ({_quote(own, at)})"
        yield from self._said_in_comments(at)
        if doubts:
            raise UsageError(doubts[0])

    def _is_coming(self, own: ListColumn, at: int) -> bool:
        return (self._days[own.name][at] or date.min) > self._today

    def _has_end(self, at: int) -> bool:
        return any(own.texts[at] for own in self._with("unavailable until", "available from"))

    def _absences(self, at: int) -> Iterator[Absence]:
        """An absence that has no end lasts for ever. Its first and last days are part of it."""
        starts, ends = (
            [self._date(own, at, date.max if role.endswith("until") else None) for own in self._with(role)]
            for role in ("unavailable from", "unavailable until")
        )
        # Starts and ends are paired in the order of their columns, or else the widest span is taken.
        if len(starts) != len(ends):
            starts, ends = [min(filter(None, starts), default=None)], [max(filter(None, ends), default=None)]
        spans = [
            (first or date.min, last or date.max)
            for first, last in zip(starts, ends, strict=True)
            if first or last
        ]
        if wrong := [span for span in spans if span[0] > span[1]]:
            raise UsageError(
                f"The patient's absence ends on {wrong[0][1]}, before it begins on {wrong[0][0]}."
            )
        spans += [(date.min, day - _ONE_DAY) for day in self._dates(at, "available from")]
        spans += [(day + _ONE_DAY, date.max) for day in self._dates(at, "available until")]
        return (Absence("the patient is unavailable", *span) for span in spans)

    def _spans(self, at: int, role: str) -> Iterator[timedelta]:
        """The numbers of days or weeks in the columns with that role."""
        for own in self._with(role):
            if re.fullmatch(r"-?\d{1,4}(?:\.\d+)?", own.texts[at]):
                yield timedelta(float(own.texts[at]) * (7 if "week" in own.header.lower() else 1))
            elif own.texts[at]:
                raise UsageError(f"{_quote(own, at)} cannot be read.")

    def _dates(self, at: int, *roles: str) -> list[date]:
        return [day for own in self._with(*roles) if (day := self._date(own, at))]

    def _date(self, own: ListColumn, at: int, never: date | None = None) -> date | None:
        """`never` is what a date such as 9999-12-31 stands for."""
        day, text = self._days[own.name][at], own.texts[at]
        if day is None and text and not is_placeholder(text.split()[0]):
            raise UsageError(f"{_quote(own, at)} cannot be read.")
        return day or (never if "9999" in text else None)


def _quote(own: ListColumn, at: int) -> str:
    return f'"{own.texts[at][:40]}" in "{own.header}"'
