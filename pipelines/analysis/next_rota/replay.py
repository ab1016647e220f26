"""Runs a past day under any rota, through the evaluator, at actual lengths and with all its cases."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from pipelines.analysis.next_rota.rehousing import OPTIONS, Rehousing
from pipelines.analysis.next_rota.weekly_rota import Rota
from pipelines.analysis.roster import extra_room_minutes
from pipelines.days.record import Booking, DayRecord
from pipelines.days.sessions import Session, Sessions, hours_of
from solver_core import Case, Day
from solver_core.interface import Actual, Evaluation, Interval, Placement, Rates

_NO_DAY = Day("", (480,), ())


class Outcome(NamedTuple):
    staffed_minutes: int
    overtime_minutes: float
    """With the extra rooms and the urgent work out of hours, which are paid alike."""
    rooms_overtime: Mapping[str, float]
    rehoused: Mapping[str, str]
    """The new room of each non-urgent case whose own had no session."""
    extra_rooms: int

    def cost(self, rates: Rates) -> float:
        return float(rates.money(self.staffed_minutes, self.overtime_minutes))


class PastDay:
    """Its minutes count from the day's start, but for those that say "clock", which count from midnight."""

    def __init__(
        self,
        day: date,
        record: DayRecord | None,
        rota: Rota,
        protected: Collection[str],
        *,
        keeps_exceptions: bool,
    ) -> None:
        self.date, self.record, self._protected = day, record, protected
        self.clock = 60 * record.day_start.hour + record.day_start.minute if record else 0
        # A case that was cancelled on the day held its place in the bookings, and then did not run.
        bookings = record.bookings.values() if record else ()
        self.bookings = {one.id: one for one in bookings if one.status != "cancelled"}
        self.rules = _with_all_cases(record, self.bookings.values()) if record else _NO_DAY
        self.booked: Placement = {case.id: (case.room or "", case.start or 0) for case in self.rules.cases}
        ran = [one for one in self.bookings.values() if one.status == "booked"]
        self.has_actual_length = [one.actual_minutes is not None for one in ran]
        self._actuals = {one.id: self._actual(one) for one in ran}
        self.exceptions: Sessions = {}
        """The real sessions of the rooms that did not follow the pattern. They stand under any rota."""
        self.superseded: set[str] = set()
        """The rooms that followed an earlier pattern. They are priced under any rota, and prove no change."""
        if keeps_exceptions and record and record.sessions is not None:
            usual, then, real = self.sessions(rota), self.sessions(rota.as_it_was(day)), record.sessions

            def differs(sessions: Sessions, room: str) -> bool:
                return hours_of(sessions.get(room, ())) != hours_of(real.get(room, ()))

            rooms = [room for room in sorted({*usual, *real}) if differs(usual, room)]
            self.superseded = {room for room in rooms if then and not differs(then, room)}
            self.exceptions = {room: real.get(room, ()) for room in rooms if room not in self.superseded}
        self._outcomes: dict[object, Outcome] = {}
        self._runs: dict[object, tuple[Evaluation, dict[tuple[str, tuple[Interval, ...]], float]]] = {}

    def sessions(self, rota: Rota) -> Sessions:
        rooms = {
            room: tuple(
                Session(r.start_minute - self.clock, r.end_minute - self.clock, r.owner) for r in rows
            )
            for room, rows in rota.on(self.date).items()
        }
        return {room: own for room, own in (rooms | dict(self.exceptions)).items() if own}

    @property
    def off_pattern(self) -> set[str]:
        return {*self.exceptions, *self.superseded}

    def under(self, rota: Rota) -> Outcome:
        sessions = self.sessions(rota)
        if (key := frozenset(sessions.items())) not in self._outcomes:
            self._outcomes[key] = self.outcome(sessions, self.booked)
        return self._outcomes[key]

    def cost_as_staffed(self, rota: Rota, rates: Rates) -> float:
        """With the superseded rooms as they really were."""
        if not (self.superseded and self.record and self.record.sessions):
            return self.under(rota).cost(rates)
        sessions = {
            **self.sessions(rota),
            **{room: self.record.sessions.get(room, ()) for room in self.superseded},
        }
        return self.outcome({room: own for room, own in sessions.items() if own}, self.booked).cost(rates)

    def outcome(self, sessions: Sessions, places: Placement) -> Outcome:
        housing = Rehousing(self.rules, self.bookings, sessions, places, self._protected)
        run, known = self._run(housing.placement)
        rooms, extra = {}, housing.extra_rooms
        for room in {room for room, _ in housing.placement.values()}:
            if (key := (room, hours_of(sessions.get(room, ())))) not in known:
                known[key] = run.overtime_with(*key)
            rooms[room] = known[key]
        shift = min(self.rules.shifts)
        overtime = sum(minutes for room, minutes in rooms.items() if room not in extra)
        overtime += sum(
            extra_room_minutes(shift, max(0, rooms[room] - shift)) for room in extra if rooms[room]
        )
        overtime += sum(self._actuals[id_].minutes for id_ in housing.out_of_hours if id_ in self._actuals)
        staffed = sum(own.until - own.since for listed in sessions.values() for own in listed)
        return Outcome(staffed, overtime, rooms, housing.rehoused, sum(rooms[room] > 0 for room in extra))

    def work_in(self, room: str, start_clock: int, end_clock: int) -> float:
        """The case minutes in those hours, as the day was booked."""
        return self._run(self.booked)[0].work_in(room, [(start_clock - self.clock, end_clock - self.clock)])

    @cached_property
    def lists(self) -> dict[str, tuple[int, int, int]]:
        """Each room's first start and last end on the clock, and its length if run without a pause.

        Urgent cases are left out, as no rota can be drawn around them.
        """
        run, _ = self._run({id_: at for id_, at in self.booked.items() if not self.bookings[id_].is_urgent})
        cases = {case.id: case for case in self.rules.cases}
        lists: dict[str, tuple[int, int, int]] = {}
        for row in run.cases():
            start, end = self.clock + self.booked[row.case_id][1], self.clock + row.likely_end
            first, last, length = lists.get(row.room, (start, end, -self.turnover))
            length += self._actuals[row.case_id].minutes + self.rules.real_turnover_after(cases[row.case_id])
            lists[row.room] = min(first, start), max(last, end), length
        return lists

    @property
    def turnover(self) -> int:
        return max(0, self.rules.turnover + self.rules.extra_turnover)

    def _actual(self, booking: Booking) -> Actual:
        start = self.booked[booking.id][1]
        if self.record and booking.actual_start:
            start = self.record.minute(booking.actual_start)
        minutes = booking.minutes if booking.actual_minutes is None else booking.actual_minutes
        return Actual(start, minutes, booking.surgeon_late_minutes)

    def _run(self, placement: Placement) -> tuple[Evaluation, dict[tuple[str, tuple[Interval, ...]], float]]:
        """Most rotas move no case, so they share one run, and the overtime that is known from it."""
        if (key := frozenset(placement.items())) not in self._runs:
            day = replace(self.rules, cases=tuple(case for case in self.rules.cases if case.id in placement))
            self._runs[key] = Evaluation(day, OPTIONS, placement, "actual", self._actuals), {}
        return self._runs[key]


def _with_all_cases(record: DayRecord, bookings: Iterable[Booking]) -> Day:
    ruled = {case.id: case for case in record.rules.cases}
    cases = tuple(
        replace(
            ruled.get(one.id) or Case(one.id, one.surgeon, one.minutes),
            room=one.place.room,
            start=record.minute(one.place.start),
        )
        for one in sorted(bookings, key=lambda one: (one.place.start, one.id))
    )
    extra_turnover, lateness = record.pace
    return replace(record.rules, cases=cases, extra_turnover=extra_turnover, first_case_lateness=lateness)
