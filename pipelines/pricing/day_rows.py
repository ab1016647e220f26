"""Evaluates one stored day on every basis, as the rows of the store. It imports only the solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipelines.days.record import Booking, DayRecord, Prices
from pipelines.days.requests import Places
from pipelines.pricing.booked_side import at_baseline, booked_side
from pipelines.pricing.comparison import Comparison, PricedPlan, RoomTotals, booked_places, inferred_shift
from pipelines.pricing.judging import judge
from pipelines.pricing.ledger import banked_savings
from pipelines.pricing.proposals import proposals_of
from pipelines.pricing.rota_savings import rota_savings
from solver_core import Case, Day, Options, Room
from solver_core.interface import Actual, Basis, Evaluation

Row = tuple[object, ...]
Rows = dict[str, list[Row]]
"""By table, each row without its hospital and date."""


@dataclass(frozen=True)
class StoredPlan:
    day: DayRecord
    """The record that it was made from, with the latest facts."""
    rooms: tuple[Room, ...]
    """Empty for a day kept as booked."""
    choices: Mapping[int, Places]
    chosen: int | None
    """The choice that those rooms are."""
    is_current: bool


class _RoomWork(NamedTuple):
    """A room on its shift. Each pair is for the short shift, and then the long one."""

    shift: int
    overtime: tuple[float, float]
    in_shift: tuple[float, float] | None


def day_rows(latest: DayRecord, plan: StoredPlan | None) -> Rows:
    rows: Rows = defaultdict(list)
    shifts, before = latest.rules.shifts, _add_planned_day(rows, plan) if plan else {}
    standing = [booking for booking in latest.bookings.values() if booking.status != "cancelled_before"]
    elective = [_as_case(plan.day if plan else latest, b) for b in standing if not b.is_urgent]
    others = [_as_case(plan.day if plan else latest, b) for b in standing if b.is_urgent]
    non_urgent = {"booked": _as_booked({}, elective, shifts)}
    if plan is None:
        rows["evaluated_days"].append((None,) * 7)
    if plan is None or not plan.is_current:
        before = non_urgent
    else:
        others = [case for case in others if case.id not in plan.day.cases]
        non_urgent = non_urgent if plan.day.add_ons else before
    with_urgent = {basis: _as_booked(work, others, shifts) for basis, work in before.items()}
    for scope, bases in (("non_urgent", non_urgent), ("all", with_urgent)):
        rows["evaluated_rooms"] += [
            (scope, basis, room, *_room_summary(room_work, shifts, latest.prices), None, None, None, None)
            for basis, work in bases.items()
            for room, room_work in work.items()
        ]
    return dict(rows)


def _as_case(day: DayRecord, booking: Booking) -> Case:
    room, start = booking.place
    return Case(booking.id, booking.surgeon, booking.minutes, day.minute(start), room)


def _add_planned_day(rows: Rows, plan: StoredPlan) -> dict[str, dict[str, _RoomWork]]:
    """Returns the booked rooms, at booked and forecast lengths."""
    day, comparison = plan.day, _add_plans(rows, plan)
    shifts = min(day.rules.shifts), max(day.rules.shifts)
    went_ahead = {id_: booking for id_, booking in day.bookings.items() if booking.status == "booked"}
    record = {
        id_: Actual(day.minute(booking.actual_start), booking.actual_minutes, booking.surgeon_late_minutes)
        for id_, booking in went_ahead.items()
        if booking.actual_start and booking.actual_minutes is not None
    }
    # A case that has since left the day counts as having no actual times. A reserved slot never had any.
    excused = day.cancelled | (day.add_ons - day.bookings.keys())
    known = [id_ in record for id_ in day.cases if id_ not in excused]
    banked = None
    if day.acceptance:
        whole = Comparison(at_baseline(day), comparison.plan, day.prices)
        cases = [_as_case(day, booking) for booking in went_ahead.values()]
        banked = banked_savings(whole, _at_its_pace(day, day.priced_day), cases, record)
    urgent = [_as_case(day, b) for b in went_ahead.values() if b.is_urgent and b.id not in day.cases]
    against_rota = (None,) * 4 if day.sessions is None else rota_savings(comparison, urgent, day.sessions)
    rows["evaluated_days"].append((sum(known), known.count(False), banked, *against_rota))

    before: dict[str, dict[str, _RoomWork]] = {}
    for scenario, basis, outcome in _outcomes(day, comparison, record if known and all(known) else {}):
        work = {
            room: _work(outcome.evaluation, room, room_work, shifts, basis)
            for room, room_work in outcome.shifts.items()
        }
        rows["evaluated_rooms"] += [
            (scenario, basis, room, *_room_summary(room_work, shifts, day.prices), *outcome.rooms[room][1:])
            for room, room_work in work.items()
        ]
        if basis != "booked":
            rows["evaluated_cases"] += [(scenario, basis, *case) for case in outcome.cases.values()]
        if scenario == "before" and basis in ("booked", "forecast"):
            before[basis] = work
    return before


def _at_its_pace(day: DayRecord, rules: Day) -> Day:
    return replace(rules, extra_turnover=day.pace[0], first_case_lateness=day.pace[1])


def _add_plans(rows: Rows, plan: StoredPlan) -> Comparison:
    """Adds the plan in force, its proposals and its choices, and returns the first."""
    day = plan.day
    priced = PricedPlan(day.priced_day, day.options, plan.rooms) if plan.rooms else at_baseline(day)
    in_force = Comparison(booked_side(day) if plan.rooms else priced, priced, day.prices)
    rows["evaluated_plans"].append((None, *_plan_summary(in_force)))
    proposals = proposals_of(Comparison(at_baseline(day), priced, day.prices))
    rows["evaluated_proposals"] += [(number, *proposal[:-1]) for number, proposal in enumerate(proposals, 1)]
    for number, places in plan.choices.items():
        choice = in_force if number == plan.chosen else judge(day, places).comparison
        rows["evaluated_plans"].append((number, *_plan_summary(choice)))
    return in_force


def _plan_summary(choice: Comparison) -> Row:
    plan, asks = choice.plan, choice.plan.asks
    expected = (
        (plan.expected.overtime_minutes, plan.expected.delay_minutes) if plan.expected else (None, None)
    )
    costs = (side.expected_cost for side in (choice.before, plan))
    return (
        *(len(plan.rooms), plan.staffed_minutes, plan.planned.overtime_minutes),
        *(*expected, plan.headline.late_rooms, choice.savings, choice.expected_savings),
        *(cost and choice.prices.rates.money(cost, 0) for cost in costs),
        *(choice.is_recommended, float(plan.disruption), asks.moved, asks.retimed),
        *(asks.calls, asks.broken_lists, asks.far_moves, asks.unusual_rooms),
    )


def _outcomes(
    day: DayRecord, comparison: Comparison, record: Mapping[str, Actual]
) -> Iterator[tuple[str, Basis, RoomTotals]]:
    """A booked length never stands in for a missing actual one: a tight plan would look safer than it is."""
    for scenario, figures in (("before", comparison.before), ("after", comparison.plan)):
        yield scenario, "booked", figures.planned
        if figures.expected:
            yield scenario, "forecast", figures.expected
        if record:
            replayed = replace(figures, day=_at_its_pace(day, figures.day))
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
