"""Sets any staffed placement of a day beside the day as booked. It imports only the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from pipelines.days.record import Prices
from solver_core import Day, Options, Room
from solver_core.interface import (
    MAX_MINUTES,
    Actual,
    Asks,
    Basis,
    CaseRow,
    Evaluation,
    Interval,
    Placement,
    Rates,
    RoomRow,
    asks_of,
    cost_of,
    disruption,
    placement_of,
    prices_overtime,
    staff,
)


@dataclass(frozen=True)
class RoomTotals:
    """The evaluator's rows for some staffed rooms on one basis, and their sums."""

    evaluation: Evaluation
    shifts: Mapping[str, int]

    @cached_property
    def rooms(self) -> dict[str, RoomRow]:
        return {room: self.evaluation.room(room, shift) for room, shift in self.shifts.items()}

    @cached_property
    def cases(self) -> dict[str, CaseRow]:
        return {row.case_id: row for row in self.evaluation.cases()}

    @property
    def overtime_minutes(self) -> float:
        return sum(row.overtime_minutes for row in self.rooms.values())

    @property
    def late_rooms(self) -> float:
        return sum(row.late_chance for row in self.rooms.values())

    @property
    def delay_minutes(self) -> float:
        return self.evaluation.delay_minutes()

    def money(self, rates: Rates) -> float:
        """Each room is rounded to cents, as it is stored, so that every sum of rooms agrees with this one."""
        costs = (rates.money(self.shifts[room], row.overtime_minutes) for room, row in self.rooms.items())
        return round(sum(round(cost, 2) for cost in costs), 2)


@dataclass(frozen=True)
class PricedPlan:
    """The rooms must hold each case once, and need not be valid. `staff` makes them from a placement."""

    day: Day
    options: Options
    rooms: tuple[Room, ...]

    @cached_property
    def placement(self) -> Placement:
        return placement_of(self.rooms)

    @property
    def staffed_minutes(self) -> int:
        return sum(room.shift for room in self.rooms)

    @cached_property
    def paid(self) -> dict[str, tuple[Interval, ...]]:
        """When each room is paid for: its shift, or its sessions."""
        if self.day.sessions is None:
            return {room.room: ((0, room.shift),) for room in self.rooms}
        return {room.room: self.headline.evaluation.paid(room.room, room.shift) for room in self.rooms}

    @cached_property
    def asks(self) -> Asks:
        return asks_of(self.day, self.placement)

    @cached_property
    def disruption(self) -> float:
        return disruption(self.day, self.options, {id_: start for id_, (_, start) in self.placement.items()})

    @cached_property
    def planned(self) -> RoomTotals:
        return self.on("booked")

    @cached_property
    def expected(self) -> RoomTotals | None:
        """None under the objective `staffing`."""
        return self.on("forecast") if self.options.plans_for_risk else None

    @property
    def headline(self) -> RoomTotals:
        return self.expected or self.planned

    @cached_property
    def expected_cost(self) -> float | None:
        """All that the objective `expected_cost` counts, in staffed minutes."""
        return cost_of(self.day, self.options, self.rooms) if self.options.plans_for_risk else None

    def on(self, basis: Basis, record: Mapping[str, Actual] | None = None) -> RoomTotals:
        evaluation = Evaluation(self.day, self.options, self.placement, basis, record)
        return RoomTotals(evaluation, {room.room: room.shift for room in self.rooms})


def booked_places(day: Day) -> dict[str, tuple[str, int]]:
    return {case.id: (case.room or "", case.start or 0) for case in day.cases}


def price(day: Day, options: Options, placement: Placement) -> PricedPlan:
    return PricedPlan(day, options, staff(day, options, placement))


def price_booked(day: Day, options: Options) -> PricedPlan:
    """Bookings state no shifts, so each room's is worked out from its cases."""
    placement = booked_places(day)
    # Free of the caps, each room gets its cheapest shift, so no saving comes from a shift forced on it.
    rooms = staff(replace(day, max_overtime=MAX_MINUTES, max_long_rooms=None), options, placement)
    if not prices_overtime(day, options):
        run, shifts = Evaluation(day, options, placement, "booked"), (min(day.shifts), max(day.shifts))
        overtimes = ([run.overtime(own.room, shift) for shift in shifts] for own in rooms)
        rooms = tuple(
            replace(own, shift=inferred_shift(*shifts, *overtime))
            for own, overtime in zip(rooms, overtimes, strict=True)
        )
    return PricedPlan(day, options, rooms)


def inferred_shift(short: int, long: int, overtime_on_short: float, overtime_on_long: float) -> int:
    """The paper's rule: long when the work between the two shifts' ends fills half of that stretch."""
    return long if 2 * (overtime_on_short - overtime_on_long) >= long - short else short


@dataclass(frozen=True)
class Comparison:
    """A plan against the booked day: the one place where savings and advice are decided."""

    booked: PricedPlan
    plan: PricedPlan
    prices: Prices
    is_restaffed: bool = False
    """Whether the plan is for other shifts than the booked day."""

    @property
    def before(self) -> PricedPlan:
        """A plan that moves nothing is the booked day, so it saves exactly 0."""
        return self.booked if self.plan.asks.moved or self.is_restaffed else self.plan

    @property
    def savings(self) -> float:
        """At booked lengths."""
        return self._saved(self.before.planned, self.plan.planned)

    @property
    def expected_savings(self) -> float | None:
        return self.headline_savings if self.plan.expected else None

    @property
    def headline_savings(self) -> float:
        return self._saved(self.before.headline, self.plan.headline)

    @property
    def gain(self) -> float:
        """What the plan is worth beyond the least that the hospital asks for so much disruption."""
        before, after = self.before.expected_cost, self.plan.expected_cost
        rates, least, _ = self.prices
        saved = self.savings if before is None or after is None else rates.money(before - after, 0)
        return round(saved - least * self.plan.disruption, 2)

    @property
    def is_recommended(self) -> bool:
        if self._leaves_a_closed_room and self.headline_savings > 0:
            return True
        return self.gain > 0 and not self.only_allows_for_turnover and not self._only_hides_an_overrun

    @property
    def _leaves_a_closed_room(self) -> bool:
        """Such a case cannot be done as booked, so what its move asks of people is no reason to stay."""
        day, placement = self.plan.day, self.plan.placement
        closed = (
            case for case in day.cases if day.sessions is not None and not day.sessions_of(case.room or "")
        )
        return any(placement[case.id][0] != case.room for case in closed)

    @property
    def _only_hides_an_overrun(self) -> bool:
        """A room is late only after its last session, so a morning's overrun can move out of sight."""
        before, after = self.before.expected, self.plan.expected
        if self.plan.day.sessions is None or before is None or after is None:
            return False
        return self.headline_savings < 1 and before.delay_minutes - after.delay_minutes < 1

    @property
    def only_allows_for_turnover(self) -> bool:
        """Whether it frees no staffed time, and would gain nothing if turnovers took as long as planned.

        Such a plan would phone most patients every day, where booking the real turnover would phone none.
        """
        day, plan = self.plan.day, self.plan
        if day.extra_turnover <= 0 or not plan.expected or plan.staffed_minutes < self.before.staffed_minutes:
            return False
        booked, plan = (
            replace(side, day=replace(side.day, extra_turnover=0)) for side in (self.booked, plan)
        )
        return replace(self, booked=booked, plan=plan).gain <= 0

    def _saved(self, before: RoomTotals, after: RoomTotals) -> float:
        return round(before.money(self.prices.rates) - after.money(self.prices.rates), 2)
