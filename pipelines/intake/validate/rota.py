"""Checks a rota's rows with Great Expectations and against each other, and says why any is rejected."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import name_key
from pipelines.intake.read.cells import SHORT, WHOLE
from pipelines.intake.read.rota import DAY_MINUTES, RotaRows
from pipelines.intake.validate.reasons import SHAPES
from pipelines.intake.validate.suite import failed_rows
from pipelines.intake.values.recurrence import LAST_WEEK

_READ_AS = {
    "room": "a room",
    "weekday": "weekdays, such as Mon or Mon-Fri",
    "date": "a date",
    "start": "a time",
    "end": "a time",
    "weeks": "weeks of the month, such as 1,3 or last",
    "from": "a date",
    "to": "a date",
}
# Every way in which weekdays fall in a month comes round well within this time.
_LONGEST_SEARCH = 3 * 365


class Session(NamedTuple):
    """A row of the rota, which opens or closes a room. A single date is a period of one day.

    The end is counted from the same midnight as the start, so a night session's is past 24 hours.
    """

    source_line: int
    room: str
    weekdays: tuple[int, ...]
    weeks: tuple[int, ...]
    first_date: date
    last_date: date
    is_dated: bool
    start_minute: int
    end_minute: int
    owner: str | None
    is_closed: bool

    def falls_on(self, day: date) -> bool:
        is_last = LAST_WEEK in self.weeks and (day + timedelta(7)).month != day.month
        return day.isoweekday() in self.weekdays and (is_last or (day.day + 6) // 7 in self.weeks)


def check_rota(rows: RotaRows) -> tuple[list[Session], dict[int, str]]:
    """The valid sessions, and the reason for each rejected line. Raises UnreadableFile if none opens a room.

    Of two sessions that overlap, the first stays.
    """
    faults = _value_faults(rows)
    sessions: list[Session] = []
    in_room: dict[object, list[Session]] = defaultdict(list)
    for row in (row for row in range(len(rows.cells)) if row not in faults):
        session = _session(rows, row)
        room, day = name_key(session.room), session.is_dated and session.first_date.toordinal()
        rivals = [one for own in ({day - 1, day, day + 1} if day else {day}) for one in in_room[room, own]]
        if fault := _fault(rows, row, session) or _overlap(session, rivals):
            faults[row] = fault
            continue
        sessions.append(session)
        in_room[room, day] += [session] * (not session.is_closed)
    if all(session.is_closed for session in sessions):
        first = f". On {rows.cells.place(min(faults))}, {faults[min(faults)]}" if faults else ""
        raise UnreadableFile(f"no row opens a room{first}")
    return sessions, {int(rows.cells.lines[row]): faults[row] for row in sorted(faults)}


def _value_faults(rows: RotaRows) -> dict[int, str]:
    from great_expectations import expectations as expect

    cells, values = rows.cells, rows.values
    columns = {name: values[name] for name in _READ_AS}
    frame = pd.DataFrame(columns | {"shape": cells.shapes, "minutes": values["end"] - values["start"]})
    checks = {
        "shape": expect.ExpectColumnValuesToBeInSet(column="shape", value_set=[WHOLE, SHORT]),
        **{name: expect.ExpectColumnValuesToNotBeNull(column=name) for name in _READ_AS},
        "minutes": expect.ExpectColumnValuesToBeBetween(column="minutes", min_value=1, max_value=DAY_MINUTES),
    }

    def reason(check: str, row: int) -> str:
        if check == "shape":
            return SHAPES[cells.shapes[row]]
        if check == "minutes":
            order = f"{cells.quote('end', row)} is not after {cells.quote('start', row)}"
            return f"{order}. If so long a session does pass midnight, split it in two"
        if not cells[check].given[row]:
            return f"{check} is missing"
        return f"{cells.quote(check, row)} cannot be read as {_READ_AS[check]}"

    failed = failed_rows(frame, checks)
    return {row: reason(check, row) for check in reversed(checks) for row in failed[check].tolist()}


def _session(rows: RotaRows, row: int) -> Session:
    own = {name: values[row] for name, values in rows.values.items()}
    is_dated = own["date"] != date.min
    return Session(
        int(rows.cells.lines[row]),
        own["room"],
        own["weekday"] or (own["date"].isoweekday(),) * is_dated,
        own["weeks"],
        *((own["date"], own["date"]) if is_dated else (own["from"], own["to"])),
        is_dated=is_dated,
        start_minute=int(own["start"]),
        end_minute=int(own["end"]),
        owner=own["owner"],
        is_closed=bool(own["is_closed"]),
    )


def _fault(rows: RotaRows, row: int, session: Session) -> str | None:
    if not session.weekdays:
        return "it has neither a weekday nor a date"
    if session.first_date > session.last_date:
        return f"{rows.cells.quote('to', row)} is before {rows.cells.quote('from', row)}"
    if session.is_dated and not session.falls_on(session.first_date):
        return f"{rows.cells.quote('date', row)} is not on the row's weekday, or not in its weeks"
    return None


def _overlap(session: Session, rivals: list[Session]) -> str | None:
    for other in () if session.is_closed else rivals:
        if _meet(session, other, 0) or _meet(session, other, 1) or _meet(other, session, 1):
            return f"it overlaps the session on line {other.source_line}, in the same room"
    return None


def _meet(one: Session, other: Session, days_later: int) -> bool:
    """Whether `one` ever overlaps a session of `other` that starts so many days after it."""
    later = DAY_MINUTES * days_later
    if other.end_minute + later <= one.start_minute or one.end_minute <= other.start_minute + later:
        return False
    if not {(weekday + days_later - 1) % 7 + 1 for weekday in one.weekdays} & set(other.weekdays):
        return False
    first = max(one.first_date.toordinal(), other.first_date.toordinal() - days_later)
    last = min(one.last_date.toordinal(), other.last_date.toordinal() - days_later, first + _LONGEST_SEARCH)
    days = map(date.fromordinal, range(first, last + 1))
    return any(one.falls_on(day) and other.falls_on(day + timedelta(days_later)) for day in days)
