"""Checks a rota's rows with Great Expectations and against each other, and says why any is rejected."""

from datetime import date, timedelta
from typing import Any, NamedTuple

import pandas as pd

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import name_key
from pipelines.intake.read.cells import SHEET_LINES, SHORT, WHOLE
from pipelines.intake.read.rota.values import CANCELLED, CLOSED, DAY_MINUTES, OPEN, VOID, RotaRows
from pipelines.intake.read.rota.weeks import COLUMNS, week_number
from pipelines.intake.validate.reasons import SHAPES
from pipelines.intake.validate.sessions import Session, Timetable, strays
from pipelines.intake.validate.suite import failed_rows
from pipelines.intake.values.recurrence import EVERY_WEEK, MONTHLY, ONCE, Recurrence

_EVERY_DAY = (1, 2, 3, 4, 5, 6, 7)
_READ_AS = {
    "room": "a room",
    "weekday": "weekdays, such as Mon or Mon-Fri",
    "date": "a date",
    "start": "a time",
    "end": "a time",
    **dict.fromkeys(COLUMNS, "weeks of the month, such as 1,3 or last, or as A, B or every 2 weeks"),
    "recurrence": "",
    "from": "a date",
    "to": "a date",
    "status": "active or cancelled",
}


class Doubt(NamedTuple):
    """Where and when a rejected row may have meant a session. With no room, that is in any."""

    room_key: str | None
    weekdays: tuple[int, ...]
    first_date: date
    last_date: date


class _RejectedError(Exception):
    pass


def check_rota(rows: RotaRows) -> tuple[list[Session], dict[int, str]]:
    """The valid sessions, and the reason for each rejected line. Of two that overlap, the first stays.

    Raises UnreadableFile if none opens a room, or if a closure is rejected, as plans could then use the room.
    """
    faults = _value_faults(rows)
    sessions: dict[int, Session] = {}
    timetable = Timetable()
    for row, status in enumerate(rows.values["status"]):
        if status == VOID:
            faults.pop(row, None)
        elif row not in faults:
            try:
                session = _session(rows, row)
            except _RejectedError as fault:
                faults[row] = str(fault)
                continue
            if session and (other := timetable.add(session)):
                faults[row] = f"it overlaps the session on line {other.source_line}, in the same room"
            elif session:
                sessions[row] = session
    for row, days in strays(sessions).items():
        faults[row] = f"its date is {days:,} days from the rest of the rota, so it is likely to be mistyped"
        del sessions[row]
    if all(session.is_closed for session in sessions.values()):
        first = f". On {rows.cells.place(min(faults))}, {faults[min(faults)]}" if faults else ""
        raise UnreadableFile(f"no row opens a room{first}")
    for row in sorted(faults):
        if rows.values["status"][row] in (CLOSED, CANCELLED):
            raise UnreadableFile(f"{rows.cells.place(row)} closes a room, but {faults[row]}")
    _note_intervals(rows, sessions)
    return list(sessions.values()), _by_line(rows, faults)


def _by_line(rows: RotaRows, faults: dict[int, str]) -> dict[int, str]:
    """Each line's first fault. Several sheets may have a line of that number, so theirs name the sheet."""
    found: dict[int, dict[str, str]] = {}
    for row in sorted(faults):
        [sheet], [line] = rows.cells.sheets_and_lines(slice(row, row + 1))
        said = f'on sheet "{sheet}", {faults[row]}' if sheet else faults[row]
        found.setdefault(int(line), {}).setdefault(sheet, said)
    return {line: "; ".join(own.values()) for line, own in sorted(found.items())}


def doubts(rows: RotaRows, faults: dict[int, str]) -> list[Doubt]:
    """A date that is itself in question limits nothing."""
    found = []
    lines = (rows.cells.lines % SHEET_LINES).tolist()
    for row in (row for row, line in enumerate(lines) if line in faults):
        own = _values(rows, row)
        first, last = own["from"] or date.min, own["to"] or date.max
        if own["date"] not in (None, date.min):
            first, last = own["date"], own["date"] if last == date.max else last
        if "date" in faults[lines[row]] or first > last:
            first, last = date.min, date.max
        found.append(Doubt(own["room"] and name_key(own["room"]), own["weekday"] or _EVERY_DAY, first, last))
    return list(dict.fromkeys(found))


def _values(rows: RotaRows, row: int) -> dict[str, Any]:
    return {name: values[row] for name, values in rows.values.items()}


def _value_faults(rows: RotaRows) -> dict[int, str]:
    from great_expectations import expectations as expect

    cells, values = rows.cells, rows.values
    columns = {name: values[name] for name in _READ_AS}
    frame = pd.DataFrame(columns | {"shape": cells.shapes, "minutes": values["end"] - values["start"]})
    checks = {
        "shape": expect.ExpectColumnValuesToBeInSet(column="shape", value_set=[WHOLE, SHORT]),
        **{
            name: expect.ExpectColumnValuesToNotBeNull(column=name)
            for name in _READ_AS
            if name not in COLUMNS or name in cells.columns
        },
        "minutes": expect.ExpectColumnValuesToBeBetween(column="minutes", min_value=1, max_value=DAY_MINUTES),
    }

    def reason(check: str, row: int) -> str:
        if check == "shape":
            return SHAPES[cells.shapes[row]]
        if check == "recurrence":
            return "what it says of its weeks cannot be read, or does not agree"
        if check == "minutes" and values["end"][row] > values["start"][row]:
            return "it lasts over 24 hours"
        if check == "minutes":
            order = f"{cells.quote('end', row)} is not after {cells.quote('start', row)}"
            return f"{order}. If so long a session does pass midnight, split it in two"
        if not cells[check].given[row]:
            return f"{check} is missing"
        return f"{cells.quote(check, row)} cannot be read as {_READ_AS[check]}"

    failed = failed_rows(frame, checks)
    return {row: reason(check, row) for check in reversed(checks) for row in failed[check].tolist()}


def _session(rows: RotaRows, row: int) -> Session | None:
    """None for a weekly row that was cancelled for good, as another may have taken its hours."""
    own = _values(rows, row)
    recurrence: Recurrence = own["recurrence"]
    if own["from"] > own["to"]:
        raise _RejectedError(f"{rows.cells.quote('to', row)} is before {rows.cells.quote('from', row)}")
    weekdays, first, last, is_dated = _days(own, recurrence)
    if own["status"] == CANCELLED and not is_dated and last == date.max:
        return None
    cycle = 1 if is_dated and not recurrence.turns else max(1, recurrence.every or 1)
    session = Session(
        int(rows.cells.lines[row]) % SHEET_LINES,
        own["room"],
        weekdays,
        recurrence.weeks,
        first,
        last,
        # A cancellation, like a weekly closure, spares a session of that date that took its place.
        is_dated=is_dated and own["status"] != CANCELLED,
        start_minute=int(own["start"]),
        end_minute=int(own["end"]),
        owner=own["owner"],
        is_closed=own["status"] != OPEN,
        cycle_weeks=cycle,
        cycle_turns=recurrence.turns or (_first_week(weekdays, first, cycle) % cycle,),
    )
    if is_dated and first == last and not session.falls_on(first):
        column = "date" if rows.cells["date"].given[row] else "from"
        raise _RejectedError(
            f"{rows.cells.quote(column, row)} is not on the row's weekday, or not in its weeks"
        )
    return session


def _days(own: dict[str, Any], recurrence: Recurrence) -> tuple[tuple[int, ...], date, date, bool]:
    """The weekdays, the first and last date, and whether the row is an exception to the weekly ones."""
    day, first, last, weekdays = own["date"], own["from"], own["to"], own["weekday"]
    is_open, repeats = own["status"] == OPEN, recurrence.every not in (None, ONCE)
    if day != date.min and first == date.min and last != date.max and last != day:
        is_night = last - day == timedelta(1) and own["end"] >= DAY_MINUTES and is_open
        if last < day:
            raise _RejectedError("its last date is before its date")
        if is_open and not (repeats or is_night):
            raise _RejectedError("it has both a date and a last date. If it repeats, give weekday and from")
        if not is_night:
            # The weekday of a closure's first date does not limit it.
            is_echo = weekdays == (day.isoweekday(),) and not repeats
            day, first, weekdays = date.min, day, () if is_echo else weekdays
    elif day == date.min and first != date.min and (recurrence.every == ONCE or (first == last and is_open)):
        day = first
    if day != date.min:
        return weekdays or (day.isoweekday(),), day, day, True
    if recurrence.every == ONCE or (recurrence.every == MONTHLY and recurrence.weeks == EVERY_WEEK):
        raise _RejectedError("it does not say in which weeks it falls")
    if not weekdays and repeats and first != date.min:
        return (first.isoweekday(),), first, last, False
    if not weekdays and is_open:
        raise _RejectedError("it has neither a weekday nor a date")
    return weekdays or _EVERY_DAY, first, last, not weekdays and first != date.min


def _first_week(weekdays: tuple[int, ...], first: date, cycle: int) -> int:
    if cycle > 1 and first == date.min:
        raise _RejectedError(
            f"it falls every {cycle} weeks, and nothing says from when. Give its first day under from, or "
            "write A or B under weeks and set week_a"
        )
    return week_number(first.toordinal() + min((day - first.isoweekday()) % 7 for day in weekdays))


def _note_intervals(rows: RotaRows, sessions: dict[int, Session]) -> None:
    recurrences, dates = rows.values["recurrence"], rows.values["date"]
    if counted := [
        row for row, own in sessions.items() if own.cycle_weeks > 1 and not recurrences[row].turns
    ]:
        said = "Counted the interval from the row's first session on or after its first date"
        rows.findings.note("rota", f"{said}, on {rows.cells.places(counted)}.")
    single = [row for row, own in sessions.items() if own.is_dated and dates[row] != date.min]
    if repeating := [row for row in single if (recurrences[row].every or ONCE) != ONCE]:
        said = "Took a row with a date to be that day's session alone, though it says that it repeats"
        rows.findings.note("rota", f"{said}, on {rows.cells.places(repeating)}. To repeat it, use from.")
