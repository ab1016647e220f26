"""What is known of a day by now: which cases are done, running or waiting, and where."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from math import exp

from pipelines.days.binding import with_hours
from pipelines.days.record import Booking, DayRecord, Fixed
from pipelines.days.requests import Place, Requests
from pipelines.decisions.board_notes import BoardNotes, with_room_times
from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.live.staffed_hours import Hours, staffed_hours
from solver_core import Case, Day
from solver_core.interface import Actual, Placement

# A running case is doubted once it is both so many deviations and so many minutes past its median.
DOUBTED_SDS, DOUBTED_MINUTES = 3, 120
OVERDUE_MINUTES = 60
"""A case that could have begun so long ago may have done so without anyone recording it."""
MOST_MINUTES_CARRIED = 360
"""Yesterday's case is still taken as waiting for so long after its planned start."""


class State(StrEnum):
    DONE = "done"
    RUNNING = "running"
    WAITING = "waiting"


class Doubt(StrEnum):
    """Each completes a sentence about a case."""

    OVERTAKEN = "was never closed, and a later case has begun in its room, so it is taken as done"
    TOO_LONG = "has run far longer than it should, and may never have been closed"
    LEFT_OPEN = "began yesterday and was never closed, so it is left out"
    LEFT_WAITING = "was booked for yesterday and has no time in, so it is left out"
    OVERLAPS = "went in before the room's last case came out, so one of those times is wrong"
    OVERDUE = "could have begun over an hour ago, and has no time in"
    UNTIMED = "is running or done with no time in, so its times are estimated"


@dataclass(frozen=True, eq=False)
class LiveDay:
    """Times are minutes from the day's start."""

    record: DayRecord
    now: int
    rules: Day
    """Its cases are those that go ahead, booked where they stand, with the real turnover and lateness."""
    actuals: Mapping[str, Actual]
    paid: Hours
    requests: Requests
    doubts: list[tuple[Case, Doubt]] = field(default_factory=list)

    @property
    def placement(self) -> Placement:
        return {case.id: (case.room or "", case.start or 0) for case in self.rules.cases}

    @property
    def doubtful_rooms(self) -> set[str | None]:
        """No advice rests on them."""
        return {case.room for case, doubt in self.doubts if doubt in (Doubt.TOO_LONG, Doubt.OVERDUE)}

    def state(self, case_id: str) -> State:
        if case_id not in self.actuals:
            return State.WAITING
        return State.RUNNING if self.actuals[case_id].is_running else State.DONE


def live_day(
    day: DayRecord,
    now: datetime,
    notes: BoardNotes | None = None,
    eve: DayRecord | None = None,
    requests: Requests | None = None,
) -> LiveDay:
    """A time that is later than `now` is not known yet. `eve` may have cases that run past midnight."""
    notes, day = notes or BoardNotes(), day.at(now)
    paid, requests, minute = staffed_hours(day, notes), requests or day.requests, day.minute(now)
    timed, places = with_room_times(day, notes.times), dict(day.standing)
    for id_, times in notes.times.items():
        if id_ in day.cases and id_ in day.bookings and not day.bookings[id_].actual_start:
            own = day.cases[id_]
            places[id_] = own.agreed_place if own.agreed_place.room == times.room else own.current
    rules = replace(
        day.rules,
        surgeons=with_hours(day, day.rules.surgeons, requests.hours),
        extra_turnover=day.pace[0],
        first_case_lateness=day.pace[1],
        not_before=minute,
    )
    known = _Known(day, rules, minute)
    if eve:
        known.add_overnight(eve)
    for case in _cases(timed, places, day):
        booking = timed.bookings.get(case.id)
        if booking or (case.start or 0) > minute:
            known.add(case, booking)
    known.close_overtaken()
    known.note_overdue()
    cases = tuple(known.cases.values())
    return LiveDay(timed, minute, replace(rules, cases=cases), known.actuals, paid, requests, known.doubts)


def _cases(day: DayRecord, places: Mapping[str, Place], clock_of: DayRecord) -> Iterator[Case]:
    """The booked cases and the reserved slots, in order of start, in minutes from `clock_of`'s start."""
    planned = {case.id: case for case in day.rules.cases}
    ids = [i for i, booking in day.bookings.items() if booking.status == "booked"]
    ids += [i for i, case in day.cases.items() if case.fixed is Fixed.RESERVED]
    found = {id_: places[id_] if id_ in places else day.bookings[id_].place for id_ in ids}
    for id_, (room, start) in sorted(found.items(), key=lambda item: (item[1].start, item[0])):
        case = planned.get(id_) or Case(
            id_, day.bookings[id_].surgeon, day.bookings[id_].minutes, locked=True
        )
        is_locked = case.locked or (id_ in day.cases and day.cases[id_].fixed is Fixed.MOVED_ON_DAY)
        log_sd = case.log_sd or PRIOR_LOG_SD
        yield replace(case, room=room, start=clock_of.minute(start), log_sd=log_sd, locked=is_locked)


def likely_minutes(case: Case) -> int:
    return round(case.median_minutes or case.minutes)


class _Known:
    def __init__(self, day: DayRecord, rules: Day, now: int) -> None:
        self._day, self._rules, self._now = day, rules, now
        self.cases: dict[str, Case] = {}
        self.actuals: dict[str, Actual] = {}
        self.doubts: list[tuple[Case, Doubt]] = []

    def add(self, case: Case, booking: Booking | None) -> None:
        """Each room's cases must come in order."""
        if booking and (actual := self._actual(case, booking)):
            self.actuals[case.id] = actual
        self.cases[case.id] = case

    def add_overnight(self, eve: DayRecord) -> None:
        """Yesterday's cases that ran past midnight, or are still waiting. No proposal moves them."""
        midnight = self._day.minute(datetime.combine(self._day.date, datetime.min.time()))
        is_timed = any(booking.actual_start for booking in eve.bookings.values())
        for case in _cases(eve, eve.current, self._day) if is_timed else ():
            booking, case = (
                eve.bookings.get(case.id),
                replace(case, equipment=(), anaesthetist=None, locked=True),
            )
            if (
                booking is None
                or case.id in self._day.bookings
                or (booking.progress and not booking.actual_start)
            ):
                continue
            actual = self._actual(case, booking)
            if actual is None and self._now - (case.start or 0) <= MOST_MINUTES_CARRIED:
                self.cases[case.id] = case
            elif actual is None and self._now < 0:
                self.doubts.append((case, Doubt.LEFT_WAITING))
            elif actual and actual.is_running and _is_too_long(case, actual):
                self.doubts.append((case, Doubt.LEFT_OPEN))
            elif actual and actual.start + actual.minutes > midnight:
                self.cases[case.id], self.actuals[case.id] = case, actual

    def _actual(self, case: Case, booking: Booking) -> Actual | None:
        now, minutes = self._now, booking.actual_minutes
        if booking.actual_start:
            if (start := self._day.minute(booking.actual_start)) > now:
                return None
            if minutes is not None and start + minutes <= now:
                return Actual(start, minutes)
            if minutes is None and booking.progress == State.DONE:
                return Actual(start, min(likely_minutes(case), now - start))
            return Actual(start, now - start, is_running=True)
        end = None if booking.actual_end is None else self._day.minute(booking.actual_end)
        if booking.progress is None or (end is not None and end > now):
            return None
        self.doubts.append((case, Doubt.UNTIMED))
        start = max(case.start or 0, self._ready(case))
        if booking.progress == State.RUNNING:
            return Actual(min(start, now), max(0, now - start), is_running=True)
        minutes = minutes or likely_minutes(case)
        return Actual((min(start + minutes, now) if end is None else end) - minutes, minutes)

    def _ready(self, case: Case) -> int:
        """When its room and its surgeon came free of the cases that have begun."""
        ends = [case.start or 0]
        for id_, (start, minutes, *_) in self.actuals.items():
            other = self.cases[id_]
            if other.room == case.room or other.surgeon == case.surgeon:
                ends.append(start + minutes + self._rules.real_turnover_after(other))
        return max(ends)

    def close_overtaken(self) -> None:
        starts = defaultdict(list)
        for id_, actual in self.actuals.items():
            starts[self.cases[id_].room].append(actual.start)
        for id_, actual in list(self.actuals.items()):
            case = self.cases[id_]
            later = [start for start in starts[case.room] if start > actual.start]
            if actual.is_running and later:
                gap = min(later) - actual.start
                self.actuals[id_] = Actual(actual.start, max(1, gap - self._rules.real_turnover_after(case)))
                self.doubts.append((case, Doubt.OVERTAKEN))
            elif actual.is_running and _is_too_long(case, actual):
                self.doubts.append((case, Doubt.TOO_LONG))
            if actual.is_running and any(
                own.start < actual.start < own.start + own.minutes and not own.is_running
                for other, own in self.actuals.items()
                if self.cases[other].room == case.room
            ):
                self.doubts.append((case, Doubt.OVERLAPS))

    def note_overdue(self) -> None:
        rooms, surgeons = set(), set()
        for case in (case for case in self.cases.values() if case.id not in self.actuals):
            is_next = case.room not in rooms and case.surgeon not in surgeons
            if is_next and self._ready(case) + OVERDUE_MINUTES < self._now:
                self.doubts.append((case, Doubt.OVERDUE))
            rooms.add(case.room)
            surgeons.add(case.surgeon)


def _is_too_long(case: Case, actual: Actual) -> bool:
    median = likely_minutes(case)
    return actual.minutes > max(median * exp(DOUBTED_SDS * case.log_sd), median + DOUBTED_MINUTES)
