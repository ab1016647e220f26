"""Evaluates one stored day on every basis, as the rows of the store. It imports only the solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipelines.days.record import Booking, DayRecord
from pipelines.days.requests import Places
from pipelines.days.sessions import in_sessions, without_overlaps
from pipelines.pricing.booked_side import at_baseline, booked_side
from pipelines.pricing.comparison import (
    Comparison,
    PricedPlan,
    RoomTotals,
    booked_places,
    inferred_shift,
    price_booked,
)
from pipelines.pricing.judging import judge
from pipelines.pricing.ledger import banked_lines
from pipelines.pricing.proposals import Proposal, proposals_of
from pipelines.pricing.rota_savings import rota_savings
from solver_core import Case, Day, Options, Room
from solver_core.interface import Actual, Basis, Evaluation, Interval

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
    paid: tuple[Interval, ...]
    overtime: float
    in_paid_time: float | None
    """Its case minutes. None under `forecast`."""
    on_shifts: tuple["_RoomWork", ...] = ()
    """The same work on the short shift, and on the long one."""


def day_rows(latest: DayRecord, plan: StoredPlan | None) -> Rows:
    rows: Rows = defaultdict(list)
    day, before = (plan.day, _add_planned_day(rows, plan)) if plan else (latest, {})
    standing = [booking for booking in latest.bookings.values() if booking.status != "cancelled_before"]
    day = day if plan and plan.is_current else latest
    elective = [_as_case(day, booking) for booking in standing if not booking.is_urgent]
    others = [_as_case(day, booking) for booking in standing if booking.is_urgent]
    non_urgent = {"booked": _as_booked(day, {}, elective)}
    if plan is None:
        rows["evaluated_days"].append((None,) * 7)
    if plan is None or not plan.is_current:
        before = non_urgent
    else:
        others = [case for case in others if case.id not in plan.day.cases]
        non_urgent = non_urgent if plan.day.add_ons else before
    with_urgent = {basis: _as_booked(day, work, others) for basis, work in before.items()}
    for scope, bases in (("non_urgent", non_urgent), ("all", with_urgent)):
        rows["evaluated_rooms"] += [
            (scope, basis, room, *_room_summary(day, room_work), None, None, None, None)
            for basis, work in bases.items()
            for room, room_work in work.items()
        ]
    return dict(rows)


def _as_case(day: DayRecord, booking: Booking) -> Case:
    room, start = booking.place
    return Case(booking.id, booking.surgeon, booking.minutes, day.minute(start), room)


def _add_planned_day(rows: Rows, plan: StoredPlan) -> dict[str, dict[str, _RoomWork]]:
    """Returns the booked rooms, at booked and forecast lengths."""
    day, (comparison, proposals) = plan.day, _add_plans(rows, plan)
    went_ahead = {id_: booking for id_, booking in day.bookings.items() if booking.status == "booked"}
    record = {
        id_: Actual(day.minute(booking.actual_start), booking.actual_minutes, booking.surgeon_late_minutes)
        for id_, booking in went_ahead.items()
        if booking.actual_start and booking.actual_minutes is not None
    }
    # A case that has since left the day counts as having no actual times. A reserved slot never had any.
    excused = day.cancelled | (day.add_ons - day.bookings.keys())
    known = [id_ in record for id_ in day.cases if id_ not in excused]
    banked = _add_ledger(rows, day, proposals, record) if day.acceptance else None
    urgent = [_as_case(day, b) for b in went_ahead.values() if b.is_urgent and b.id not in day.cases]
    against_rota = (None,) * 4 if day.sessions is None else rota_savings(comparison, urgent, day.sessions)
    rows["evaluated_days"].append((sum(known), known.count(False), banked, *against_rota))

    before: dict[str, dict[str, _RoomWork]] = {}
    for scenario, basis, outcome in _outcomes(day, comparison, record if known and all(known) else {}):
        work = {
            room: _work(day.rules, outcome.evaluation, room, shift, basis)
            for room, shift in outcome.shifts.items()
        }
        rows["evaluated_rooms"] += [
            (scenario, basis, room, *_room_summary(day, room_work), *outcome.rooms[room][1:])
            for room, room_work in work.items()
        ]
        if basis != "booked":
            rows["evaluated_cases"] += [(scenario, basis, *case) for case in outcome.cases.values()]
        if scenario == "before" and basis in ("booked", "forecast"):
            before[basis] = work
    return before


def _add_ledger(
    rows: Rows, day: DayRecord, proposals: Sequence[Proposal], record: Mapping[str, Actual]
) -> float | None:
    """Returns the day's banked savings, which its lines add up to."""
    lines = banked_lines(day, [proposal.cases for proposal in proposals], record)
    for number, line in enumerate(lines or (), start=1):
        figures = *line.without_moves, *line.with_moves, *map(float, (*day.prices.rates, line.banked))
        rows["evaluated_ledger"].append((number, line.proposal, line.cases, line.room, *figures, line.note))
    return None if lines is None else float(round(sum(line.banked for line in lines), 2))


def _at_its_pace(day: DayRecord, rules: Day) -> Day:
    return replace(rules, extra_turnover=day.pace[0], first_case_lateness=day.pace[1])


def _add_plans(rows: Rows, plan: StoredPlan) -> tuple[Comparison, list[Proposal]]:
    """Adds the plan in force, its proposals and its choices, and returns the first two."""
    day = plan.day
    priced = PricedPlan(day.priced_day, day.options, plan.rooms) if plan.rooms else at_baseline(day)
    in_force = Comparison(booked_side(day) if plan.rooms else priced, priced, day.prices)
    rows["evaluated_plans"].append((None, *_plan_summary(in_force)))
    proposals = proposals_of(Comparison(at_baseline(day), priced, day.prices))
    rows["evaluated_proposals"] += [(number, *proposal[:-1]) for number, proposal in enumerate(proposals, 1)]
    for number, places in plan.choices.items():
        choice = in_force if number == plan.chosen else judge(day, places).comparison
        rows["evaluated_plans"].append((number, *_plan_summary(choice)))
    return in_force, proposals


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


def _work(rules: Day, run: Evaluation, room: str, shift: int, basis: Basis) -> _RoomWork:
    def within(paid: tuple[Interval, ...]) -> float | None:
        return None if basis == "forecast" else run.work_in(room, paid)

    ways = [((0, own),) for own in (min(rules.shifts), max(rules.shifts))]
    on_shifts = tuple(_RoomWork(paid, run.overtime_with(room, paid), within(paid)) for paid in ways)
    if rules.sessions is None and shift in (min(rules.shifts), max(rules.shifts)):
        return on_shifts[shift > min(rules.shifts)]._replace(on_shifts=on_shifts)
    paid = run.paid(room, shift)
    return _RoomWork(paid, run.overtime(room, shift), within(paid), on_shifts)


def _as_booked(day: DayRecord, rooms: Mapping[str, _RoomWork], cases: Sequence[Case]) -> dict[str, _RoomWork]:
    """The rooms with these cases added where they are booked. A night case brings only its own minutes."""
    rules = Day("", day.rules.shifts, tuple(cases))
    run, together = Evaluation(rules, Options(), booked_places(rules), "booked"), dict(rooms)
    short, long = min(rules.shifts), max(rules.shifts)
    in_rota = day.sessions is not None and price_booked(in_sessions(rules, day.sessions, ()), Options())

    def added(room: str, old: _RoomWork, paid: tuple[Interval, ...]) -> _RoomWork:
        within = run.work_in(room, paid)
        in_paid_time = None if old.in_paid_time is None else old.in_paid_time + within
        return _RoomWork(paid, old.overtime + run.case_minutes(room) - within, in_paid_time)

    for room in dict.fromkeys(case.room or "" for case in cases):
        old = rooms.get(room, _RoomWork((), 0, 0, (_RoomWork((), 0, 0),) * 2))
        on_shifts = added(room, old.on_shifts[0], ((0, short),)), added(room, old.on_shifts[1], ((0, long),))
        if in_rota:
            work = added(room, old, without_overlaps([*old.paid, *in_rota.paid[room]]))
        else:
            shift = inferred_shift(short, long, on_shifts[0].overtime, on_shifts[1].overtime)
            work = on_shifts[max(shift, _minutes(old)) > short]
        together[room] = work._replace(on_shifts=on_shifts)
    return together


def _minutes(work: _RoomWork) -> int:
    return sum(until - since for since, until in work.paid)


def _room_summary(day: DayRecord, work: _RoomWork) -> Row:
    minutes, on_shifts = _minutes(work), (own.overtime for own in work.on_shifts)
    cost = float(round(day.prices.rates.money(minutes, work.overtime), 2))
    since, until = ([interval[edge] for interval in work.paid] for edge in (0, 1))
    is_long = minutes > min(day.rules.shifts)
    return minutes, since, until, is_long, cost, work.overtime, *on_shifts, work.in_paid_time
