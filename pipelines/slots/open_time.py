"""One day as it stands. It says where a case fits, whether that obeys the rules, and what it adds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from pipelines.days.record import MINUTE
from solver_core import Case, Day, Options, Room, Slot, SurgeonRules
from solver_core.interface import HALF_DAY_MINUTES, Evaluation, Rates, Violation, overtime_cap, violations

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
    """Of the rooms that are staffed."""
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
    releasable: Sequence[tuple[str, str, datetime, datetime]] = ()
    """The room, owner, start and end of each session that its owner could be asked to release."""
    closed: dict[str, list[Span]] = field(default_factory=dict)
    """The hours in which the rota has no session in a room."""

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
        own = {stay.room for stay in self.of_surgeon[case.surgeon] if self.day.one_room_per_surgeon}
        allowed = self.rooms if case.rooms is None else case.rooms
        return [room for room in self.rooms if room in allowed and (not own or room in own)]

    def shifts_for(self, room: str) -> list[int]:
        """The shift that it has, and any longer one that it may have."""
        most, short = self.day.max_long_rooms, min(self.day.shifts)
        may_be_long = most is None or sum(shift > short for shift in self.shifts.values()) < most
        now = self.shifts.get(room, 0)
        return [s for s in self.day.shifts if s == now or (s > now and (s == short or may_be_long))]

    def last_start(self, case: Case, shift: int) -> int:
        """A case starts within the shift, and ends within the overtime allowed."""
        return int(min(shift - 1, shift + overtime_cap(self.day, self.options) - case.minutes))

    def last_staffed_start(self, case: Case, room: str) -> int:
        """It then ends within the shift that the room has, as booked and as forecast."""
        return self.shifts.get(room, 0) - max(case.minutes, round(case.median_minutes or 0))

    def longest_gap(self, room: str) -> int:
        """No longer case fits into the room's shift."""
        if room not in self._longest:
            runs = self.starts(_ONE_MINUTE, room, self.shifts[room] - 1, ())
            self._longest[room] = max((run.stop - run.start for run in runs), default=0)
        return self._longest[room]

    def starts(self, case: Case, room: str, last: int, elsewhere: Iterable[Span]) -> Iterator[range]:
        """Each run of starts that clashes with nothing. `elsewhere` is `barred` for the case."""
        barred, needs = list(elsewhere), case.minutes + self.day.turnover_after(case)
        barred += [(since - case.minutes + 1, until) for since, until in self.closed.get(room, ())]
        for other, _, start in self.in_room[room]:
            since = -NEVER if other.position == "first" or case.position == "last" else start - needs + 1
            until = NEVER if other.position == "last" or case.position == "first" else start + other.minutes
            barred.append((since, until + self.day.turnover_after(other)))
        first, grid = self.first_start, self.options.grid if self.options.plans_for_risk else 1
        for since, until in [*sorted(barred), (NEVER, NEVER)]:
            if since > first and (run := range(first + -first % grid, min(since, last + 1), grid)):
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
        for resource, copies, since, until in self._uses(case):
            if resource not in self._known:
                others = ((stay.start, use) for stay in self.stays for use in self._uses(stay.case))
                spans = [(start + a, start + b) for start, (own, _, a, b) in others if own == resource]
                self._known[resource] = list(_all_taken(spans, copies))
            yield from ((a - until + 1, b - since) for a, b in self._known[resource])

    def _uses(self, case: Case) -> Iterator[tuple[tuple[str, str], int, int, int]]:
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
        found = self._violations([*self.stays, booked], self.shifts | {stay.room: shift})
        known = set(self._violations(self.stays, self.shifts)) if found else ()
        return [fault for fault in found if fault not in known]

    def _violations(self, stays: Sequence[Stay], shifts: Mapping[str, int]) -> list[Violation]:
        slots = defaultdict(list)
        for stay in sorted(stays, key=lambda stay: stay.start):
            slots[stay.room].append(Slot(stay.case.id, stay.start))
        day = replace(self.day, cases=tuple(stay.case for stay in stays), tolerate_booked=True)
        rooms = [Room(room, shifts[room], tuple(own)) for room, own in slots.items()]
        return list(violations(day, rooms, self.options))

    def price(self, stay: Stay, shift: int) -> Price:
        linked, overtimes, delay_before = self._linked(stay.room, stay.case.surgeon)
        after, shifts = self._evaluate([*linked, stay]), self.shifts | {stay.room: shift}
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
        if not staffed and stay.start + length <= shift:
            return 0
        overtime = max(0, stay.start + length - shift) - self._linked(stay.room, "")[1][stay.room]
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
            run = self._evaluate(linked)
            overtimes = {own.room: 0.0 for own in linked}
            overtimes = {name: run.overtime(name, self.shifts[name]) for name in overtimes}
            self._known[key] = linked, {room: 0.0} | overtimes, run.delay_minutes()
        return self._known[key]

    def _evaluate(self, stays: Sequence[Stay]) -> Evaluation:
        day = replace(self.day, cases=tuple(stay.case for stay in stays))
        placement = {stay.case.id: (stay.room, stay.start) for stay in stays}
        return Evaluation(
            day, self.options, placement, "forecast" if self.options.plans_for_risk else "booked"
        )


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
