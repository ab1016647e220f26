"""A rota as a pattern that repeats, whatever dates its rows were in force on."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from statistics import mode

from pipelines.days.names import Names
from pipelines.days.record import Booking, DayRecord
from pipelines.intake.read.rota.weeks import week_number
from pipelines.intake.validate.sessions import Session
from pipelines.intake.values.recurrence import EVERY_WEEK

# A weekly row that lasts less than this is no pattern.
_LASTING = timedelta(weeks=6)
_USUAL_SHARE = 2 / 3
# A room that was staffed in each of so many latest weeks has a session now, whatever it had before.
_LATEST_WEEKS = 3


@dataclass(frozen=True)
class Rota:
    weekly: tuple[Session, ...]
    """The open sessions that repeat, each on one weekday."""
    others: tuple[Session, ...] = ()
    """The file's single dates and closures, and its weekly rows of other times. They are only passed on."""
    since: date = date.min
    """The first day of the weeks that it is tried on."""

    def on(self, day: date) -> dict[str, list[Session]]:
        rooms = defaultdict(list)
        for row in self._by_weekday[day.isoweekday()]:
            if row.falls_on(day):
                rooms[row.room].append(row)
        return rooms

    def as_it_was(self, day: date) -> "Rota":
        """The pattern that was in force on that day."""
        rows = (row for row in (*self.weekly, *self.others) if _is_lasting(row) and not row.is_closed)
        return Rota(tuple(row for row in rows if row.first_date <= day <= row.last_date))

    def changed(self, old: Collection[Session], new: Iterable[Session]) -> "Rota":
        return replace(self, weekly=(*(row for row in self.weekly if row not in old), *new))

    @cached_property
    def _by_weekday(self) -> dict[int, list[Session]]:
        rows = sorted(self.weekly, key=lambda row: (row.room, row.start_minute))
        return {weekday: [row for row in rows if weekday in row.weekdays] for weekday in range(1, 8)}


def from_rows(rows: Sequence[Session], rooms: Names, today: date) -> Rota:
    """The lasting weekly rows that are in force today, or else on the nearest day that has some."""
    rows = [
        row._replace(
            room=rooms.spelling(row.room),
            weekdays=tuple(row.weekdays),
            weeks=tuple(row.weeks),
            cycle_turns=tuple(row.cycle_turns),
        )
        for row in rows
    ]
    lasting = [row for row in rows if _is_lasting(row)]
    if not (opened := [row for row in lasting if not row.is_closed]):
        return Rota((), tuple(rows))
    week = timedelta(6)
    day = min(today, max(row.last_date for row in opened) - week)
    # Rows that begin on their own weekdays are all in force by the end of the first week.
    first = min(row.first_date for row in opened)
    day = max(day, first + week)
    standing = {row for row in lasting if row.first_date <= day <= row.last_date}
    # A closure of some weeks only stays an exception.
    closures = {row for row in standing if row.is_closed and is_every_week(row) and row.last_date == date.max}
    standing = {row for row in standing if not row.is_closed}
    weekly = [
        row._replace(weekdays=(weekday,)) for row in rows if row in standing for weekday in row.weekdays
    ]
    for closure in sorted(closures, key=lambda row: row.source_line):
        weekly = [piece for row in weekly for piece in _around(row, closure)]
    return Rota(tuple(weekly), tuple(row for row in rows if row not in standing))


def _is_lasting(row: Session) -> bool:
    return not row.is_dated and row.last_date - row.first_date >= _LASTING


def is_every_week(row: Session) -> bool:
    return row.weeks == EVERY_WEEK and row.cycle_weeks == 1


def clipped(rows: Iterable[Session], start: int, end: int) -> list[Session]:
    parts = ((row, max(start, row.start_minute), min(end, row.end_minute)) for row in rows)
    return [
        row._replace(start_minute=since, end_minute=until) for row, since, until in parts if since < until
    ]


def _around(row: Session, closure: Session) -> list[Session]:
    if row.room != closure.room or row.weekdays[0] not in closure.weekdays:
        return [row]
    return clipped([row], 0, closure.start_minute) + clipped([row], closure.end_minute, row.end_minute)


def usual_rota(days: Sequence[DayRecord], *, from_bookings: bool) -> Rota:
    """Each room's commonest hours on each weekday, in the weeks in which it usually has any."""
    seen: dict[tuple[str, int], dict[date, list[tuple[int, int, str | None]]]] = defaultdict(dict)
    for day in days:
        midnight = 60 * day.day_start.hour + day.day_start.minute
        for room, sessions in _shifts(day) if from_bookings else (day.sessions or {}).items():
            seen[room, day.date.isoweekday()][day.date] = [
                (midnight + since, midnight + until, owner) for since, until, owner, *_ in sessions
            ]
    rows = []
    for (room, weekday), own in sorted(seen.items()):
        hours = mode(tuple(session[:2] for session in sessions) for sessions in own.values())
        alike = [sessions for sessions in own.values() if tuple(one[:2] for one in sessions) == hours]
        dates = [day.date for day in days if day.date.isoweekday() == weekday]
        for at, (start, end) in enumerate(hours):
            [(owner, times)] = Counter(sessions[at][2] for sessions in alike).most_common(1)
            owner = owner if 2 * times > len(alike) else None
            row = Session(
                0, room, (weekday,), EVERY_WEEK, date.min, date.max, False, start, end, owner, False
            )
            is_usual = len(own) >= _USUAL_SHARE * len(dates) or own.keys() >= set(dates[-_LATEST_WEEKS:])
            rows += [row] if is_usual else in_some_weeks(row, own, dates)[:1]
    return Rota(tuple(rows))


def in_some_weeks(row: Session, used: Collection[date], dates: Sequence[date]) -> list[Session]:
    """The row in only those weeks of the month, or of a fortnight, that match the used dates."""

    def is_used(on: Sequence[date]) -> bool:
        return 2 * sum(day in used for day in on) > len(on)

    numbers = [
        week for week in row.weeks if is_used([d for d in dates if row._replace(weeks=(week,)).falls_on(d)])
    ]
    options = [row._replace(weeks=tuple(numbers))] * (0 < len(numbers) < len(row.weeks))
    if is_every_week(row):
        turns = [
            turn for turn in (0, 1) if is_used([d for d in dates if week_number(d.toordinal()) % 2 == turn])
        ]
        options += [row._replace(cycle_weeks=2, cycle_turns=(*turns,))] * (len(turns) == 1)
    misses = {option: sum(option.falls_on(day) != (day in used) for day in dates) for option in options}
    return sorted((option for option in options if 8 * misses[option] <= len(dates)), key=misses.__getitem__)


def main_worker(bookings: Iterable[Booking]) -> str | None:
    """The surgeon with most of the minutes, or else the service."""
    listed = list(bookings)
    for name_of in (
        lambda one: None if one.surgeon.startswith("list of ") else one.surgeon,
        lambda one: one.service,
    ):
        minutes: Counter[str | None] = Counter()
        for booking in listed:
            minutes[name_of(booking)] += booking.minutes
        for name, own in minutes.most_common(1):
            if name and 2 * own > minutes.total():
                return name
    return None


def _shifts(day: DayRecord) -> Iterator[tuple[str, list[tuple[int, int, str | None]]]]:
    """The cheaper shift for each room's non-urgent bookings."""
    rooms = defaultdict(list)
    for booking in day.bookings.values():
        if not booking.is_urgent and booking.status != "cancelled":
            rooms[booking.place.room].append(booking)
    for room, own in rooms.items():
        end = max(day.minute(booking.place.start) + booking.minutes for booking in own)
        _, shift = min(
            (day.prices.rates.money(shift, max(0, end - shift)), shift) for shift in day.rules.shifts
        )
        yield room, [(0, shift, main_worker(own))]
