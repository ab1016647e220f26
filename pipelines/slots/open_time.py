"""One day as it stands. It says where a case fits, whether that obeys the rules, and what it adds."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from pipelines.days.record import MINUTE
from pipelines.days.sessions import Sessions, without_overlaps
from solver_core import Case, Day, Options, Room, Slot, SurgeonRules
from solver_core.interface import (
    HALF_DAY_MINUTES,
    Evaluation,
    Rates,
    Violation,
    overtime_cap,
    stretches,
    violations,
)

NEVER = 10**6
"""More minutes than any day has."""
_ONE_MINUTE = Case("", "", 1, turnover=0)
Span = tuple[int, int]
"""From a minute up to, and without, another."""


class Stay(NamedTuple):
    """A case in its place."""

    case: Case
    room: str
    start: int

    @property
    def end(self) -> int:
        return self.start + self.case.minutes


class Price(NamedTuple):
    """What one more case adds to its day. Overtime and delay are expected ones under `expected_cost`."""

    cost: float
    staffed_minutes: int
    overtime_minutes: float
    delay_minutes: float
    late_chance: float | None
    """That its room then ends late. None under `staffing`, which forecasts nothing."""
    own_delay_cost: float
    """The part of the cost that is the case's own wait."""


@dataclass(eq=False)
class OpenTime:
    day: Day
    """Its rules cover the wanted cases too. Its own cases are not used."""
    options: Options
    rates: Rates
    day_start: datetime
    stays: list[Stay]
    shifts: dict[str, int]
    """The paid minutes of the rooms that are staffed."""
    rooms: Sequence[str]
    """Those that are open to a new case, staffed or not."""
    wanted: Mapping[str, Case]
    """The cases to find room for, under this day's rules."""
    keep_clear: Sequence[Stay] = ()
    """Places that must stay free, and are no part of the day's price."""
    to_be_moved: Sequence[Stay] = ()
    """Where the bookings still have the cases that the accepted plan moves."""
    first_start: int = 0
    is_accepted: bool = False
    releasable: Sequence[tuple[str, str, int, int]] = ()
    """The room, owner, start and end of each owned session that is less than half booked."""
    sessions: Sessions = field(default_factory=dict)
    """The rota's, to be drawn. `day` has their hours."""
    paid: Mapping[str, tuple[Span, ...]] = field(default_factory=dict)
    """On a day with sessions, the hours for which each room of `shifts` is staffed already."""
    absent: Collection[str] = ()
    """The ids of the wanted cases whose surgeon or patient is away that day."""

    def __post_init__(self) -> None:
        self.in_room: dict[str, list[Stay]] = defaultdict(list)
        self.of_surgeon: dict[str, list[Stay]] = defaultdict(list)
        self._known: dict[tuple, Any] = {}
        """What has been worked out since the day last changed."""
        self._longest: dict[str, int] = {}
        for stay in (*self.stays, *self.keep_clear):
            self.in_room[stay.room].append(stay)
            self.of_surgeon[stay.case.surgeon].append(stay)

    @property
    def date(self) -> date:
        return self.day_start.date()

    def moment(self, minute: int) -> datetime:
        return self.day_start + minute * MINUTE

    def add(self, stay: Stay) -> None:
        for stays in (self.stays, self.in_room[stay.room], self.of_surgeon[stay.case.surgeon]):
            stays.append(stay)
        self._known.clear()
        self._longest.pop(stay.room, None)

    def remove(self, stay: Stay) -> None:
        for stays in (self.stays, self.in_room[stay.room], self.of_surgeon[stay.case.surgeon]):
            stays[:] = [other for other in stays if other is not stay]
        self._known.clear()
        self._longest.pop(stay.room, None)

    def still_in_the_way(self, stay: Stay) -> list[Stay]:
        """The bookings that the office must move, as accepted, before it can book the case there."""
        day, found = self.day, []
        for other in self.to_be_moved:
            first, second = sorted((stay, other), key=lambda placed: placed.start)
            is_in_room = other.room == stay.room and second.start < first.end + day.turnover_after(first.case)
            is_busy = second.start < first.start + day.busy_minutes(first.case)
            found += [other] * (is_in_room or (is_busy and other.case.surgeon == stay.case.surgeon))
        return found

    def rooms_for(self, case: Case) -> list[str]:
        if case.id in self.absent:
            return []
        own = {stay.room for stay in self.of_surgeon[case.surgeon] if self.day.one_room_per_surgeon}
        allowed = self.rooms if case.rooms is None else case.rooms
        return [room for room in self.rooms if room in allowed and (not own or room in own)]

    def shifts_for(self, room: str) -> list[int]:
        """The paid minutes that it has, and those with a longer shift, or with a freed session again."""
        now = self.shifts.get(room, 0)
        if self.day.sessions is not None:
            return sorted({now + self._unpaid(room, session) for session in self.day.sessions_of(room)})
        most, short = self.day.max_long_rooms, min(self.day.shifts)
        may_be_long = most is None or sum(shift > short for shift in self.shifts.values()) < most
        return [s for s in self.day.shifts if s == now or (s > now and (s == short or may_be_long))]

    def paid_with(self, stay: Stay, shift: int) -> dict[str, tuple[Span, ...]]:
        """When each room is staffed once the case is booked there."""
        if self.day.sessions is None:
            return {room: ((0, own),) for room, own in (self.shifts | {stay.room: shift}).items()}
        own = [span for span in self.day.sessions_of(stay.room) if span[0] <= stay.start < span[1]]
        added = own if shift > self.shifts.get(stay.room, 0) else []
        return {**self.paid, stay.room: without_overlaps([*self.paid.get(stay.room, ()), *added])}

    def _unpaid(self, room: str, session: Span) -> int:
        paid = (min(until, session[1]) - max(since, session[0]) for since, until in self.paid.get(room, ()))
        return session[1] - session[0] - sum(minutes for minutes in paid if minutes > 0)

    def windows(self, case: Case, room: str, shift: int) -> list[Span]:
        """The starts that the room's hours allow, with so many paid minutes.

        A case starts within a shift, and ends within the overtime allowed. It lies wholly inside sessions.
        """
        if self.day.sessions is None:
            return [(0, int(min(shift, shift + overtime_cap(self.day, self.options) - case.minutes + 1)))]
        paid, added = self.paid.get(room, ()), shift - self.shifts.get(room, 0)
        if not added:
            return _inside(paid, paid, case.minutes)
        freed = (own for own in self.day.sessions_of(room) if self._unpaid(room, own) == added)
        return [
            span for own in freed for span in _inside([own], without_overlaps([*paid, own]), case.minutes)
        ]

    def staffed_windows(self, case: Case, room: str) -> list[Span]:
        """The starts with which it ends within the time that is staffed, as booked and as forecast."""
        paid = ((0, self.shifts.get(room, 0)),) if self.day.sessions is None else self.paid.get(room, ())
        return _inside(paid, paid, max(case.minutes, round(case.median_minutes or 0)))

    def longest_gap(self, room: str) -> int:
        """No longer case fits into the room's staffed time."""
        if room not in self._longest:
            hours = [(0, self.shifts[room])] if self.day.sessions is None else stretches(self.paid[room])
            runs = self.starts(_ONE_MINUTE, room, hours, ())
            self._longest[room] = max((run.stop - run.start for run in runs), default=0)
        return self._longest[room]

    def starts(
        self, case: Case, room: str, windows: Sequence[Span], elsewhere: Iterable[Span]
    ) -> Iterator[range]:
        """Each run of those starts that clashes with nothing. `elsewhere` is `barred` for the case."""
        barred, needs = list(elsewhere), case.minutes + self.day.turnover_after(case)
        for other, _, start in self.in_room[room]:
            since = -NEVER if other.position == "first" or case.position == "last" else start - needs + 1
            until = NEVER if other.position == "last" or case.position == "first" else start + other.minutes
            barred.append((since, until + self.day.turnover_after(other)))
        barred, grid = sorted(barred), self.options.grid if self.options.plans_for_risk else 1
        for opens, closes in windows:
            first = max(opens, self.first_start)
            for since, until in [*barred, (NEVER, NEVER)]:
                if since > first and (run := range(first + -first % grid, min(since, closes), grid)):
                    yield run
                first = max(first, until)

    def barred(self, case: Case) -> list[Span]:
        """The starts that no room can give it. This only spares the verifier from being asked in vain."""
        return [*self.barred_by_surgeon(case), *self._barred_by_resources(case)]

    def barred_by_surgeon(self, case: Case) -> Iterator[Span]:
        day, own, minutes = self.day, self.of_surgeon[case.surgeon], case.minutes
        rules, total = day.surgeons.get(case.surgeon), minutes + sum(stay.case.minutes for stay in own)
        for other, _, start in own:
            yield start - day.busy_minutes(case) + 1, start + day.busy_minutes(other)
        if total > max(day.shifts) and not self.options.plans_for_risk:
            yield -NEVER, NEVER  # An overlong list needs a room to itself, so others would have to move.
        if rules:
            yield from _outside(rules, own, minutes, total)

    def _barred_by_resources(self, case: Case) -> Iterator[Span]:
        for resource, copies, since, until in self.uses(case):
            if resource not in self._known:
                self._known[resource] = self.taken(resource, copies)
            yield from ((a - until + 1, b - since) for a, b in self._known[resource])

    def taken(self, resource: tuple[str, str], copies: int) -> list[Span]:
        """The stretches in which at least so many copies are in use."""
        others = ((stay.start, use) for stay in self.stays for use in self.uses(stay.case))
        spans = [(start + a, start + b) for start, (own, _, a, b) in others if own == resource]
        return list(_all_taken(spans, copies))

    def uses(self, case: Case) -> Iterator[tuple[tuple[str, str], int, int, int]]:
        """Each thing that it shares, how many there are, and when it needs one, counted from its start."""
        day, minutes = self.day, case.minutes
        for name in case.equipment:
            yield ("equipment", name), day.equipment[name], 0, minutes
        if case.anaesthetist:
            yield ("anaesthetist", case.anaesthetist), day.anaesthetists.get(case.anaesthetist, 1), 0, minutes
        if day.recovery_beds is not None and case.recovery_minutes:
            yield ("bed", ""), day.recovery_beds, minutes, minutes + case.recovery_minutes

    def faults(self, stay: Stay, shift: int) -> list[Violation]:
        """What the verifier would find once the case was booked there, and does not find now."""
        # With no booked room it is not left as booked, so nothing is tolerated of it.
        booked = Stay(replace(stay.case, start=stay.start, room=None), stay.room, stay.start)
        found = self._violations([*self.stays, booked], self.paid_with(stay, shift))
        known = set(self._violations(self.stays, self._paid_now)) if found else ()
        return [fault for fault in found if fault not in known]

    @property
    def _paid_now(self) -> Mapping[str, tuple[Span, ...]]:
        if self.day.sessions is None:
            return {room: ((0, shift),) for room, shift in self.shifts.items()}
        return self.paid

    def _violations(self, stays: Sequence[Stay], paid: Mapping[str, tuple[Span, ...]]) -> list[Violation]:
        slots = defaultdict(list)
        for stay in sorted(stays, key=lambda stay: stay.start):
            slots[stay.room].append(Slot(stay.case.id, stay.start))
        day = replace(self._day_of(stays, paid), tolerate_booked=True)
        rooms = [Room(room, sum(b - a for a, b in paid[room]), tuple(own)) for room, own in slots.items()]
        return list(violations(day, rooms, self.options))

    def _day_of(self, stays: Sequence[Stay], paid: Mapping[str, tuple[Span, ...]]) -> Day:
        """Its sessions are those that are staffed, and they are paid for whatever the cases do."""
        day = replace(self.day, cases=tuple(stay.case for stay in stays))
        if day.sessions is None:
            return day
        hours = {stay.room: paid[stay.room] for stay in stays if paid[stay.room]}
        return replace(day, sessions=hours, always_paid=tuple(hours))

    def price(self, stay: Stay, shift: int) -> Price:
        linked, overtimes, delay_before = self._linked(stay.room, stay.case.surgeon)
        after = self._evaluate([*linked, stay], self.paid_with(stay, shift))
        shifts = self.shifts | {stay.room: shift}
        overtime = sum(after.overtime(room, shifts[room]) - before for room, before in overtimes.items())
        staffed, delay = shift - self.shifts.get(stay.room, 0), after.delay_minutes() - delay_before
        weight = self.options.delay_weight
        return Price(
            max(0, self.rates.money(staffed + weight * delay, overtime)),
            staffed,
            overtime,
            delay,
            after.late_chance(stay.room, shift) if self.options.plans_for_risk else None,
            self.rates.money(weight * after.delay_of(stay.case.id), 0),
        )

    def least_cost(self, stay: Stay, shift: int) -> float:
        """A bound on its price there or later, for which the day need not be run with it."""
        staffed, length = shift - self.shifts.get(stay.room, 0), stay.case.median_minutes or stay.case.minutes
        closes = shift if self.day.sessions is None else self.paid_with(stay, shift)[stay.room][-1][1]
        if not staffed and stay.start + length <= closes:
            return 0
        overtime = max(0, stay.start + length - closes) - self._linked(stay.room, "")[1][stay.room]
        return max(0, self.rates.money(staffed, overtime))

    def _linked(self, room: str, surgeon: str) -> tuple[list[Stay], dict[str, float], float]:
        """The cases that a wait can spread to, their rooms' overtime and their delay. No other can change."""
        if (key := ("linked", room, surgeon if self.of_surgeon[surgeon] else "")) not in self._known:
            rooms, surgeons, size = {room}, {surgeon}, -1
            linked: list[Stay] = []
            while len(linked) > size:
                size = len(linked)
                linked = [stay for stay in self.stays if stay.room in rooms or stay.case.surgeon in surgeons]
                rooms.update(stay.room for stay in linked)
                surgeons.update(stay.case.surgeon for stay in linked)
            run = self._evaluate(linked, self._paid_now)
            overtimes = {own.room: 0.0 for own in linked}
            overtimes = {name: run.overtime(name, self.shifts[name]) for name in overtimes}
            self._known[key] = linked, {room: 0.0} | overtimes, run.delay_minutes()
        return self._known[key]

    def _evaluate(self, stays: Sequence[Stay], paid: Mapping[str, tuple[Span, ...]]) -> Evaluation:
        day = self._day_of(stays, paid)
        placement = {stay.case.id: (stay.room, stay.start) for stay in stays}
        return Evaluation(
            day, self.options, placement, "forecast" if self.options.plans_for_risk else "booked"
        )


def _inside(sessions: Iterable[Span], paid: Sequence[Span], minutes: int) -> list[Span]:
    """The starts in those sessions with which so many minutes end inside the paid stretch."""
    return [
        (since, min(until, closes - minutes + 1))
        for since, until in sessions
        for opens, closes in stretches(paid)
        if opens <= since < closes
    ]


def _outside(rules: SurgeonRules, own: Sequence[Stay], minutes: int, total: int) -> Iterator[Span]:
    """The starts that would take a surgeon's list outside its hours, its spread or its half day."""
    first, last = min((s.start for s in own), default=NEVER), max((s.end for s in own), default=-NEVER)
    opens, closes = [rules.earliest], [rules.latest]
    if own and rules.max_spread is not None:
        opens.append(min(first, last - rules.max_spread))
        closes.append(max(last, first + rules.max_spread))
    if rules.half_day and total <= HALF_DAY_MINUTES:
        yield HALF_DAY_MINUTES - minutes + 1, HALF_DAY_MINUTES
        opens.append(HALF_DAY_MINUTES if own and first >= HALF_DAY_MINUTES else None)
        closes.append(HALF_DAY_MINUTES * (1 if first < HALF_DAY_MINUTES else 2))
    yield from ((-NEVER, minute) for minute in opens if minute is not None)
    yield from ((minute - minutes + 1, NEVER) for minute in closes if minute is not None)


def _all_taken(uses: Sequence[Span], copies: int) -> Iterator[Span]:
    """The stretches in which every copy is in use."""
    in_use, since = 0, -NEVER
    for minute, change in sorted([(NEVER, 0), *((a, 1) for a, _ in uses), *((b, -1) for _, b in uses)]):
        if in_use >= copies and (in_use + change < copies or minute == NEVER):
            yield since, minute
        since = since if in_use >= copies and in_use + change >= copies else minute
        in_use += change
