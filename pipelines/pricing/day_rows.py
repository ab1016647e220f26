"""Evaluates one stored day on every basis, as the rows of the store. It imports only the solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipelines.pricing.comparison import (
    Comparison,
    Outcome,
    PricedPlan,
    Prices,
    booked_places,
    inferred_shift,
    price,
    price_booked,
)
from pipelines.pricing.ledger import banked_savings
from pipelines.pricing.proposals import proposals_of
from pipelines.pricing.rota_savings import Hours, rota_savings
from solver_core import Case, Day, Options, Room
from solver_core.interface import Actual, Basis, Evaluation, Placement

Row = tuple[object, ...]
Rows = dict[str, list[Row]]
"""By table, each row without its hospital and date."""


class BookedCase(NamedTuple):
    """A case as the latest extract has it."""

    case: Case
    is_urgent: bool
    status: str
    actual: Actual | None


@dataclass(frozen=True)
class StoredPlan:
    day: Day
    options: Options
    rooms: tuple[Room, ...]
    """Empty for a day kept as booked."""
    choice: int | None
    """The choice that those rooms are."""
    moves: Mapping[int, Placement]
    """What each choice changes."""
    held: frozenset[str]
    is_accepted: bool
    pace: tuple[int, int]
    """The extra turnover and the first-case lateness with which to replay it."""
    is_current: bool


@dataclass(frozen=True)
class StoredDay:
    prices: Prices
    shifts: tuple[int, ...]
    bookings: Sequence[BookedCase]
    plan: StoredPlan | None
    rota: Mapping[str, Hours] | None = None


class _RoomWork(NamedTuple):
    """A room on its shift. Each pair is for the short shift, and then the long one."""

    shift: int
    overtime: tuple[float, float]
    in_shift: tuple[float, float] | None


def day_rows(stored: StoredDay) -> Rows:
    rows: Rows = defaultdict(list)
    plan, shifts = stored.plan, stored.shifts
    before = _add_planned_day(rows, stored, plan) if plan else {}
    standing = [own for own in stored.bookings if own.status != "cancelled_before"]
    non_urgent = {"booked": _as_booked({}, [own.case for own in standing if not own.is_urgent], shifts)}
    others = [own.case for own in standing if own.is_urgent]
    if plan is None:
        rows["evaluated_days"].append((None,) * 7)
    if plan is None or not plan.is_current:
        before = non_urgent
    else:
        others = [case for case in others if all(case.id != own.id for own in plan.day.cases)]
        non_urgent = non_urgent if plan.held else before
    with_urgent = {basis: _as_booked(work, others, shifts) for basis, work in before.items()}
    for scope, bases in (("non_urgent", non_urgent), ("all", with_urgent)):
        rows["evaluated_rooms"] += [
            (scope, basis, room, *_room_summary(own, shifts, stored.prices), None, None, None, None)
            for basis, work in bases.items()
            for room, own in work.items()
        ]
    return rows


def _add_planned_day(rows: Rows, stored: StoredDay, plan: StoredPlan) -> dict[str, dict[str, _RoomWork]]:
    """Returns the booked rooms, at booked and forecast lengths."""
    comparison, shifts = _add_plans(rows, plan, stored.prices), (min(plan.day.shifts), max(plan.day.shifts))
    as_run = replace(plan.day, extra_turnover=plan.pace[0], first_case_lateness=plan.pace[1])
    record = {own.case.id: own.actual for own in stored.bookings if own.actual}
    # A case that has since left the day counts as having no actual times.
    cancelled = {own.case.id for own in stored.bookings if own.status != "booked"}
    cancelled |= plan.held - {own.case.id for own in stored.bookings}  # A held slot was never a booking.
    known = [case.id in record for case in plan.day.cases if case.id not in cancelled]
    went_ahead = [own.case for own in stored.bookings if own.status == "booked"]
    banked = banked_savings(comparison, as_run, went_ahead, record) if plan.is_accepted else None
    left_out = {case.id for case in plan.day.cases} | cancelled
    urgent = [own.case for own in stored.bookings if own.is_urgent and own.case.id not in left_out]
    against_rota = (None,) * 4 if stored.rota is None else rota_savings(comparison, urgent, stored.rota)
    rows["evaluated_days"].append((sum(known), known.count(False), banked, *against_rota))

    before: dict[str, dict[str, _RoomWork]] = {}
    for scenario, basis, outcome in _outcomes(comparison, as_run, record if known and all(known) else {}):
        work = {
            room: _work(outcome.evaluation, room, own, shifts, basis) for room, own in outcome.shifts.items()
        }
        rows["evaluated_rooms"] += [
            (scenario, basis, room, *_room_summary(own, shifts, stored.prices), *outcome.rooms[room][1:])
            for room, own in work.items()
        ]
        if basis != "booked":
            rows["evaluated_cases"] += [(scenario, basis, *case) for case in outcome.cases.values()]
        if scenario == "before" and basis in ("booked", "forecast"):
            before[basis] = work
    return before


def _add_plans(rows: Rows, plan: StoredPlan, prices: Prices) -> Comparison:
    """Adds the plan in force, its proposals and its choices, and returns the first."""
    day, options = plan.day, plan.options
    booked = price_booked(day, options)
    in_force = Comparison(booked, PricedPlan(day, options, plan.rooms) if plan.rooms else booked, prices)
    rows["evaluated_plans"].append((None, *_plan_summary(in_force)))
    rows["evaluated_proposals"] += [(number, *own) for number, own in enumerate(proposals_of(in_force), 1)]
    for choice, moves in plan.moves.items():
        own = in_force
        if choice != plan.choice:
            own = Comparison(booked, price(day, options, booked_places(day) | dict(moves)), prices)
        rows["evaluated_plans"].append((choice, *_plan_summary(own)))
    return in_force


def _plan_summary(own: Comparison) -> Row:
    plan, asks = own.plan, own.plan.asks
    expected = (
        (plan.expected.overtime_minutes, plan.expected.delay_minutes) if plan.expected else (None, None)
    )
    costs = (side.expected_cost for side in (own.before, plan))
    return (
        *(len(plan.rooms), plan.staffed_minutes, plan.planned.overtime_minutes),
        *(*expected, plan.headline.late_rooms, own.savings, own.expected_savings),
        *(cost and own.prices.rates.money(cost, 0) for cost in costs),
        *(own.is_recommended, float(plan.disruption), asks.moved, asks.retimed),
        *(asks.calls, asks.broken_lists, asks.far_moves, asks.unusual_rooms),
    )


def _outcomes(
    comparison: Comparison, as_run: Day, record: Mapping[str, Actual]
) -> Iterator[tuple[str, Basis, Outcome]]:
    """A booked length never stands in for a missing actual one: a tight plan would look safer than it is."""
    for scenario, figures in (("before", comparison.before), ("after", comparison.plan)):
        yield scenario, "booked", figures.planned
        if figures.expected:
            yield scenario, "forecast", figures.expected
        if record:
            replayed = replace(figures, day=as_run)
            yield scenario, "actual", replayed.on("actual", record)
            if scenario == "before":
                yield scenario, "recorded", replayed.on("recorded", record)


def _work(run: Evaluation, room: str, shift: int, shifts: tuple[int, ...], basis: Basis) -> _RoomWork:
    short, long = shifts[0], shifts[-1]
    within = (
        None if basis == "forecast" else (run.minutes_within(room, short), run.minutes_within(room, long))
    )
    return _RoomWork(shift, (run.overtime(room, short), run.overtime(room, long)), within)


def _as_booked(
    rooms: Mapping[str, _RoomWork], cases: Sequence[Case], shifts: tuple[int, ...]
) -> dict[str, _RoomWork]:
    """The rooms with these cases added where they are booked. A night case brings only its own minutes."""
    day = Day("", shifts, tuple(cases))
    run, together = Evaluation(day, Options(), booked_places(day), "booked"), dict(rooms)
    for room in dict.fromkeys(case.room or "" for case in cases):
        added, old = _work(run, room, 0, shifts, "booked"), rooms.get(room, _RoomWork(0, (0, 0), (0, 0)))
        overtime = _sum(old.overtime, added.overtime)
        shift = max(old.shift, inferred_shift(shifts[0], shifts[-1], *overtime))
        in_shift = old.in_shift and added.in_shift and _sum(old.in_shift, added.in_shift)
        together[room] = _RoomWork(shift, overtime, in_shift)
    return together


def _sum(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    return first[0] + second[0], first[1] + second[1]


def _room_summary(work: _RoomWork, shifts: tuple[int, ...], prices: Prices) -> Row:
    is_long = work.shift > shifts[0]
    overtime, in_shift = work.overtime[is_long], work.in_shift and work.in_shift[is_long]
    cost = round(prices.rates.money(work.shift, overtime), 2)
    return work.shift, is_long, float(cost), overtime, *work.overtime, in_shift
