"""The whole past weeks on which a rota is tried, and the rota that stands today."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from pipelines.analysis.next_rota.replay import PastDay
from pipelines.analysis.next_rota.weekly_rota import Rota, from_rows, usual_rota
from pipelines.analysis.roster import overflow_rates
from pipelines.days.loading import load_days
from pipelines.days.names import Names
from pipelines.days.record import DayRecord
from pipelines.intake.validate.sessions import Session
from pipelines.settings import HospitalSettings
from pipelines.settings.base import WEEKDAYS
from pipelines.wording.formatting import count, listed
from solver_core.interface import Rates

# A rota that has to be inferred stands as it has over so many of the latest weeks.
_USUAL_WEEKS = 26
_SESSIONS = f"SELECT {', '.join(Session._fields)} FROM stored_sessions WHERE hospital = ? ORDER BY ALL"


@dataclass(frozen=True)
class History:
    weeks: list[list[PastDay]]
    """Each week's days, without those on which the hospital was shut."""
    rota: Rota
    is_implied: bool
    protected: frozenset[str]
    """The urgent, special and reserved rooms, which no change touches."""
    rates: Rates
    """With only the avoidable share of a staffed minute."""
    rooms: Names
    working_days: list[int]
    """From 0 for Monday. All other days' cases are urgent."""
    notes: list[str]

    @property
    def earlier(self) -> list[list[PastDay]]:
        return self.weeks[: len(self.weeks) - len(self.later)]

    @property
    def later(self) -> list[list[PastDay]]:
        """An even number, so that both weeks of a fortnight count alike."""
        return self.weeks[len(self.weeks) - (len(self.weeks) + 1) // 4 * 2 :]


def read_history(
    store: DuckDBPyConnection, hospital: str, settings: HospitalSettings, mondays: Sequence[date], today: date
) -> History:
    """`mondays` begin the whole weeks, and must not be empty."""
    dates = [monday + timedelta(day) for monday in mondays for day in range(7)]
    records = {day.date: day for day in load_days(store, hospital, dates[0], dates[-1])}
    query = "SELECT DISTINCT room FROM stg_cases WHERE hospital = ?"
    rooms = Names("room", [room for (room,) in store.execute(query, [hospital]).fetchall()])
    rows = [Session._make(row) for row in store.execute(_SESSIONS, [hospital]).fetchall()]
    recent = [records[day] for day in dates[-7 * _USUAL_WEEKS :] if day in records]
    rota = from_rows(rows, rooms, today)
    is_implied = not rota.weekly and not any(day.sessions for day in recent)
    notes = []
    if is_implied:
        rota = usual_rota([day for day in recent if _has_cases(day)], from_bookings=True)
        notes.append(
            "There is no rota, so the changes are to the one that the bookings imply. It staffs a room for a "
            "shift on a weekday if that room is used in two weeks out of three, or in the latest three."
        )
    elif not rota.weekly:
        rota = usual_rota([day for day in recent if day.sessions], from_bookings=False)
        notes.append("The rota has no lasting weekly rows, so its usual pattern stands in.")
    names = Names("room", [*rooms.spellings, *(row.room for row in rota.weekly)])
    patterns = *settings.urgent_rooms, *settings.rules.special_rooms, *settings.rules.reserved_rooms
    protected = names.matching(patterns) | (mostly_urgent := _mostly_urgent(records, len(mondays)))
    if unnamed := sorted(mostly_urgent - names.matching(patterns)):
        notes.append(f"Most cases in {listed(unnamed)} are urgent, so no change to the rota touches them.")

    shut = _shut_days(dates, records, set(settings.holidays_in(sorted({day.year for day in dates}))))
    days = [
        PastDay(day, records.get(day), rota, protected, keeps_exceptions=not is_implied)
        for day in dates
        if day not in shut
    ]
    weeks = [[day for day in days if 0 <= (day.date - monday).days < 7] for monday in mondays]
    like_today = [week for week in weeks if _is_like_today(week, rota)]
    if left_out := len(weeks) - len(like_today):
        notes.append(f"The rota's changes are not tried on {count(left_out, 'week')} with another rota.")
    went_ahead = [is_known for week in like_today for day in week for is_known in day.has_actual_length]
    if not all(went_ahead):
        notes.append(
            f"{went_ahead.count(False):,} of {len(went_ahead):,} past cases have no actual length, so the "
            "rota's changes are tried on their booked one."
        )
    staffed, overtime = overflow_rates(settings.staffed_minute_cost, settings.overtime_minute_cost)
    rates = Rates(staffed * settings.avoidable_cost_share, overtime)
    rota, working = replace(rota, since=dates[0]), [WEEKDAYS.index(day) for day in settings.working_days]
    return History(like_today, rota, is_implied, protected, rates, rooms, sorted(set(working)), notes)


def _has_cases(day: DayRecord | None) -> bool:
    return day is not None and any(booking.status == "booked" for booking in day.bookings.values())


def _shut_days(dates: Sequence[date], records: Mapping[date, DayRecord], holidays: set[date]) -> set[date]:
    """A day with no case at all, on a weekday that mostly has some, is a holiday that nobody listed."""
    worked = Counter(day.weekday() for day in dates if _has_cases(records.get(day)))
    idle = (day for day in dates if not _has_cases(records.get(day)))
    return holidays | {day for day in idle if 2 * worked[day.weekday()] > len(dates) / 7}


def _mostly_urgent(records: Mapping[date, DayRecord], weeks: int) -> frozenset[str]:
    cases = Counter(
        (booking.place.room, booking.is_urgent)
        for day in records.values()
        for booking in day.bookings.values()
        if booking.status == "booked" and day.date.weekday() < 5
    )
    return frozenset(room for room, _ in cases if cases[room, True] >= max(weeks, 2 * cases[room, False]))


def _is_like_today(week: Sequence[PastDay], rota: Rota) -> bool:
    room_days = sum(len({*rota.on(day.date), *day.off_pattern}) for day in week)
    return 2 * sum(len(day.off_pattern) for day in week) <= room_days
