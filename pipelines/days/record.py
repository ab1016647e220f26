"""The one record of a day, from which everything that plans, prices, shows or searches it starts.

It imports only the solver, so that workers start quickly.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, Self

from pipelines.common.fingerprint import fingerprint
from pipelines.days.closed_rooms import in_open_rooms
from pipelines.days.requests import Place, Places, Requests
from pipelines.days.sessions import Sessions, session_at, urgent_rooms
from solver_core import Day, Options, day_to_dict
from solver_core.interface import Placement, Rates, known_rooms, on_shifts, prices_overtime

MINUTE = timedelta(minutes=1)
CLOCK_STEP_MINUTES = 15
"""Today's record follows the clock in steps of this length, or every minute would outdate it."""


class Stage(StrEnum):
    PAST = "past"
    """Never accepted, or accepted only after its date. It is planned as it was known ahead."""
    COMING = "coming"
    TODAY = "today"
    CARRIED_OUT = "carried out"
    """Accepted in time, and now past or on record. Nothing is planned for it any more."""


class Fixed(StrEnum):
    """Why no plan may move a case."""

    ADD_ON = "add-on"
    RESERVED = "reserved slot"
    REBOOKED = "rebooked"
    MOVED_ON_DAY = "moved on the day"
    BEGUN = "begun"


class Prices(NamedTuple):
    """All that a hospital sets to turn a plan into money and advice."""

    rates: Rates
    least_savings_per_disruption_minute: float = 0
    currency: str = "USD"


class Booking(NamedTuple):
    """A case as the latest extracts have it, whether or not it is planned."""

    id: str
    surgeon: str
    minutes: int
    place: Place
    is_urgent: bool = False
    status: str = "booked"
    actual_start: datetime | None = None
    actual_minutes: int | None = None
    surgeon_late_minutes: int = 0
    procedure: str | None = None
    service: str | None = None
    progress: str | None = None
    """`done` where it has an end, or else `running` or `done` where its status says so."""
    actual_end: datetime | None = None
    """It may be known without the start, and then the case has no `actual_minutes`."""


class PlannedCase(NamedTuple):
    """A case or a reserved slot that the day's plan must place."""

    id: str
    surgeon: str
    minutes: int
    baseline: Place
    """The place that savings count from."""
    current: Place
    """Its place in the bookings now. A move that was made on the day counts before it is entered."""
    agreed_place: Place
    """Where the accepted plan has it, or a mend of that which has been entered. Else it is `current`."""
    fixed: Fixed | None = None
    """Never `BEGUN`, which depends on the clock. `DayRecord.fixed` has all."""
    history_cases: int | None = None
    """The earlier cases that its forecast was learnt from. None without a forecast."""


class AcceptedCase(NamedTuple):
    surgeon: str
    minutes: int
    place: Place


class Move(NamedTuple):
    baseline: Place
    places: tuple[Place, ...]
    """The new ones that the case was given before it had actual times, the latest last."""


class Acceptance(NamedTuple):
    """The acceptance in force."""

    number: int
    by: str | None
    at: datetime
    first_at: datetime
    """When the day was first accepted, since any acceptance that was taken back."""
    cases: Mapping[str, AcceptedCase]
    first_cases: frozenset[str]
    """The ids that the first acceptance had."""
    requests: Requests = Requests()
    moves: Mapping[str, Move] = {}
    """Those of all the day's acceptances and their mends. Only these can bank anything."""
    was_before_actuals: bool = False
    """Whether the first acceptance came before any of its cases had actual times."""

    @property
    def places(self) -> Places:
        return {id_: case.place for id_, case in self.cases.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class DayRecord:
    hospital: str
    day_start: datetime
    timezone: str | None = None
    stage: Stage = Stage.PAST
    not_before: int | None = None
    """On a day that is under way, the minute before which nothing more may start."""
    rules: Day
    """The planned cases at their baseline places, with their forecasts, under the hospital's rules."""
    options: Options
    prices: Prices
    cases: Mapping[str, PlannedCase]
    bookings: Mapping[str, Booking] = field(default_factory=dict)
    real_rooms: tuple[str, ...] = ()
    """The rooms that the hospital has open for non-urgent cases."""
    urgent_rooms: tuple[str, ...] = ()
    sessions: Sessions | None = None
    """The whole rota's, with their owners. `rules` has the hours of those that a plan can use."""
    pace: tuple[int, int] = (0, 0)
    """The extra turnover and the first-case lateness with which to replay the day."""
    turnover_sd: int = 0
    """How much real turnovers differ, in minutes. Only today's board allows for that."""
    acceptance: Acceptance | None = None

    @property
    def date(self) -> date:
        return self.day_start.date()

    def minute(self, moment: datetime) -> int:
        return (moment - self.day_start) // MINUTE

    def moment(self, minute: int) -> datetime:
        return self.day_start + minute * MINUTE

    def placement(self, places: Places) -> Placement:
        return {id_: (room, self.minute(start)) for id_, (room, start) in places.items()}

    def places(self, placement: Placement) -> dict[str, Place]:
        return {id_: Place(room, self.moment(start)) for id_, (room, start) in placement.items()}

    def at(self, now: datetime) -> Self:
        """The record at that time on the hospital's clock. It is the same object if nothing differs."""
        stage, not_before = Stage.COMING, None
        if now.date() != self.date and self._is_on_record():
            stage = Stage.CARRIED_OUT
        elif now.date() > self.date:
            was_in_time = self.acceptance and self.acceptance.first_at.date() <= self.date
            stage = Stage.CARRIED_OUT if was_in_time else Stage.PAST
        elif now.date() == self.date:
            stage, not_before = Stage.TODAY, self.minute(next_clock_step(now))
            starts = [start for id_ in self.cases for start in self._starts(id_)]
            if not_before <= min([0, *map(self.minute, starts)]):
                not_before = None
        is_same = (stage, not_before) == (self.stage, self.not_before)
        return self if is_same else replace(self, stage=stage, not_before=not_before)

    def with_facts_of(self, latest: "DayRecord") -> Self:
        """The record that a plan was made from, with what has been learnt since of how the day went."""
        cases = {
            id_: case._replace(current=latest.bookings[id_].place) if id_ in latest.bookings else case
            for id_, case in self.cases.items()
        }
        facts = ("hospital", "timezone", "stage", "prices", "bookings", "pace", "urgent_rooms")
        acceptance = latest.acceptance if self.acceptance else None
        learnt = {name: getattr(latest, name) for name in facts}
        return replace(self, cases=cases, not_before=None, acceptance=acceptance, **learnt)

    def rebased(self, places: Places) -> Self:
        """With these as its baseline. A day that has no plan is shown as it is booked now, on both sides."""
        if places == self.baseline:
            return self
        at = self.placement(places)
        cases = tuple(replace(case, room=at[case.id][0], start=at[case.id][1]) for case in self.rules.cases)
        planned = {id_: case._replace(baseline=places[id_]) for id_, case in self.cases.items()}
        return replace(self, rules=replace(self.rules, cases=cases), cases=planned)

    def with_moves_on_day(self, places: Places) -> Self:
        """Such a move counts on both sides, as a rebooking does, unless a plan had moved the case."""
        anew = {i: own for i, own in places.items() if self.standing[i] == self.baseline[i]}
        day = self.rebased({**self.baseline, **anew})
        moved = {
            id_: day.cases[id_]._replace(current=place, agreed_place=place, fixed=Fixed.MOVED_ON_DAY)
            for id_, place in places.items()
        }
        return replace(day, cases={**day.cases, **moved})

    @cached_property
    def baseline(self) -> Places:
        return {id_: case.baseline for id_, case in self.cases.items()}

    @cached_property
    def current(self) -> Places:
        return {id_: case.current for id_, case in self.cases.items()}

    @cached_property
    def booked_now(self) -> Places:
        """As `current`, but a case that was moved on the day is where the booking system still has it."""
        return {i: self.bookings[i].place if i in self.bookings else at for i, at in self.current.items()}

    @cached_property
    def standing(self) -> Places:
        """The day as it stands: in its accepted plan, or else as booked. It may need mending."""
        return {id_: c.current if id_ in self.fixed else c.agreed_place for id_, c in self.cases.items()}

    @cached_property
    def fixed(self) -> Mapping[str, Fixed]:
        """Without an actual start, a case counts as begun once its booked start has come."""
        fixed = {id_: case.fixed for id_, case in self.cases.items() if case.fixed}
        if self.not_before is None:
            return fixed
        limit = self.moment(self.not_before)
        return {id_: Fixed.BEGUN for id_ in self.cases if min(self._starts(id_)) < limit} | fixed

    @cached_property
    def add_ons(self) -> frozenset[str]:
        """The urgent and late cases that the plan goes around, and the reserved slots."""
        return frozenset(i for i, case in self.cases.items() if case.fixed in (Fixed.ADD_ON, Fixed.RESERVED))

    @property
    def needs_plan(self) -> bool:
        return len(self.cases) > len(self.add_ons)

    @property
    def rates_choose_the_plan(self) -> bool:
        """Where they do not, the solver's first plan is the best at any rates."""
        weighs_overtime = not self.options.plans_for_risk and prices_overtime(self.rules, self.options)
        return weighs_overtime or bool(self.prices.least_savings_per_disruption_minute)

    @cached_property
    def cancelled(self) -> frozenset[str]:
        """The planned cases that keep their slots though cancelled, as they may on a past day."""
        return frozenset(i for i in self.cases if i in self.bookings and self.bookings[i].status != "booked")

    @cached_property
    def changed_since_accepted(self) -> frozenset[str]:
        """The cases that are new, rebooked, or of another length or surgeon than in the accepted plan."""
        if self.acceptance is None:
            return frozenset()
        accepted = {id_: case[:2] for id_, case in self.acceptance.cases.items()}
        return frozenset(
            id_
            for id_, case in self.cases.items()
            if case.fixed is Fixed.REBOOKED or accepted.get(id_) != (case.surgeon, case.minutes)
        )

    @cached_property
    def lists(self) -> Mapping[str, tuple[str, ...]]:
        """The ids of each surgeon's cases."""
        return {name: tuple(case.id for case in cases) for name, cases in self.rules.lists().items()}

    def is_by_day(self, room: str, start: int, end: int) -> bool:
        """Whether a case touches the shifts, or its room's sessions. The night has its own staff."""
        hours = (0, max(self.rules.shifts)), *self.rules.sessions_of(room)
        return any(since < end and start < until for since, until in hours)

    def others_session(self, id_: str, place: Place) -> str | None:
        """The owner of the session that the case would move into, unless it is its own or the one it had."""
        case, booking = self.cases[id_], self.bookings.get(id_)
        new, old = (session_at(self.sessions, room, self.minute(at)) for room, at in (place, case.baseline))
        own = case.surgeon, booking and booking.service, old and old.owner
        return new.owner if new and new.owner not in own else None

    def list_of(self, surgeon: str, places: Places) -> dict[str, Place]:
        return {id_: places[id_] for id_ in self.lists[surgeon] if id_ in places}

    @cached_property
    def priced_day(self) -> Day:
        """The solver's day on which every placement is priced."""
        return self.in_open_rooms(self.rules, may_stay=True)

    def in_open_rooms(self, day: Day, *, may_stay: bool) -> Day:
        if self.sessions is None:
            return day
        urgent = urgent_rooms(self.sessions)
        return in_open_rooms(day, self.real_rooms, self.sessions.keys() - urgent, urgent, may_stay=may_stay)

    @cached_property
    def rooms(self) -> tuple[str, ...]:
        """The open ones, and all that its cases are booked in or may use."""
        in_use = (place.room for place in self.current.values())
        return tuple(dict.fromkeys([*self.real_rooms, *known_rooms(self.priced_day), *in_use]))

    @cached_property
    def requests(self) -> Requests:
        """Those that were accepted with the plan."""
        return self.bearing(self.acceptance.requests) if self.acceptance else Requests()

    def bearing(self, requests: Requests) -> Requests:
        """Without those on cases and surgeons that the day no longer has, and pins on fixed cases."""
        movable = self.cases.keys() - self.fixed.keys()
        return replace(
            requests,
            cases={id_: place for id_, place in requests.cases.items() if id_ in movable},
            kept_surgeons=requests.kept_surgeons.intersection(self.lists),
            hours={name: hours for name, hours in requests.hours.items() if name in self.lists},
            kept_cases=requests.kept_cases.intersection(self.cases),
        )

    def staying(self, requests: Requests) -> Places:
        """The cases that must stay where the bookings have them now, with those places."""
        kept = {*self.fixed, *requests.kept_cases}
        return {
            id_: case.current
            for id_, case in self.cases.items()
            if id_ in kept or case.surgeon in requests.kept_surgeons
        }

    @cached_property
    def digest(self) -> str:
        """Of the baseline and the rules. What is learnt is left out, as each day's actual times change it."""
        rules = _as_text(replace(self.rules, name=""))
        open_rooms = None if self.sessions is None else sorted(self.sessions)
        return fingerprint(rules, open_rooms, self.options.objective, self.day_start)

    def has_digest(self, digest: str) -> bool:
        """Drafts and waiting acceptances of formats 2 and 3 name the day by another digest."""
        if digest == self.digest:
            return True
        rules = self.in_open_rooms(on_shifts(self.rules), may_stay=False)
        return digest == fingerprint(_as_text(rules), self.options.objective, self.day_start)

    def _is_on_record(self) -> bool:
        """Whether it was accepted before its actual times came, and they all have."""
        if self.acceptance is None or not self.acceptance.was_before_actuals:
            return False
        bookings = (self.bookings[id_] for id_ in self.acceptance.cases if id_ in self.bookings)
        known = [booking.actual_minutes is not None for booking in bookings if booking.status == "booked"]
        return bool(known) and all(known)

    def _starts(self, id_: str) -> list[datetime]:
        """The case's booked start, and its actual one if that is known."""
        booking = self.bookings.get(id_)
        return [self.cases[id_].current.start, *filter(None, [booking and booking.actual_start])]


def next_clock_step(now: datetime) -> datetime:
    whole = now.replace(minute=now.minute - now.minute % CLOCK_STEP_MINUTES, second=0, microsecond=0)
    return whole + CLOCK_STEP_MINUTES * MINUTE


def without_learning(day: Day) -> Day:
    """Without the forecasts, the usual rooms and the pace, which come from history."""
    cases = tuple(replace(case, median_minutes=None, log_sd=0, usual_rooms=None) for case in day.cases)
    return replace(day, cases=cases, extra_turnover=0, first_case_lateness=0)


def _as_text(day: Day) -> str:
    return json.dumps(day_to_dict(without_learning(day)), sort_keys=True)
