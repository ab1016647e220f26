"""Plans in sessions: worked examples, enumeration, and the search against the evaluator."""

import itertools
import math
import random
from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, frontier, replan, solve, verify
from solver_core.engines.auto.relaxation import too_few_minutes
from solver_core.interface import Evaluation, Rates, cost_of, obeys, placement_of, staff, violations
from solver_core.model.budget import MILLISECOND, Budget
from solver_core.model.cost import disruption, expected_cost_weights, overtime_minutes
from solver_core.model.instance import Instance, Mix
from solver_core.model.plan import starts_of
from solver_core.model.scenarios import REPORTED_DRAWS
from solver_core.model.shifts import booked_placement
from solver_core.search import Aim
from solver_core.verifier.expected_cost import expected_figures
from solver_core.verifier.plan_index import PlanIndex
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.sessions import with_rota
from tests.solver_core.engines.test_expected_cost import (
    HOURLY,
    QUICK,
    RISK,
    price_of_asks,
    uncertain,
    with_habits,
)
from tests.solver_core.search.test_search import COOLING, search_of
from tests.solver_core.small_days import ROOMS, mixed_rules, small_day

HOURS = [
    (),
    ((0, 120),),
    ((120, 360),),
    ((0, 420),),
    ((-60, 120), (180, 300)),
    ((0, 120), (240, 360)),
    ((0, 120), (120, 240), (240, 360)),
]


def two_rooms(first, second, *bookings):
    cases = (Case(f"c{n}", f"s{n}", *booking, f"OR {n}") for n, booking in enumerate(bookings, start=1))
    return Day("d", (480,), tuple(cases), sessions={"OR 1": (first,), "OR 2": (second,)}, max_overtime=30)


def money(day, placement):
    run, rates = Evaluation(day, RISK, placement, "forecast"), Rates(15, 22.5)
    rooms = staff(day, RISK, placement)
    return sum(rates.money(room.shift, run.overtime(room.room, room.shift)) for room in rooms)


def tiny_day(seed, cases=3):
    rng = random.Random(seed)
    rules = (*mixed_rules(seed)[: seed % 3], *("tolerate_booked",) * (seed % 2))
    day = uncertain(small_day(seed, rules, cases), seed)
    sessions = {room: rng.choice(HOURS) for room in ROOMS}
    always_paid = tuple(room for room in ROOMS if sessions[room] and rng.random() < 0.15)
    day = replace(day, sessions=sessions, always_paid=always_paid, max_overtime=rng.choice([None, 0, 60]))
    return with_habits(day, seed) if seed % 4 == 0 else day


def is_in_a_session(day, room, start):
    return any(since <= start < until for since, until in day.sessions.get(room, ()))


def assert_moves_are_in_sessions(day, plan):
    for case in day.cases:
        place = placement_of(plan.rooms)[case.id]
        assert place == (case.room, case.start) or is_in_a_session(day, *place)


def every_placement(day):
    marks = [(room, at) for room in ROOMS for at in range(-60, 420, 60) if is_in_a_session(day, room, at)]
    for places in itertools.product(*(sorted({*marks, (case.room, case.start)}) for case in day.cases)):
        yield {case.id: place for case, place in zip(day.cases, places, strict=True)}


def is_valid(day, placement):
    """Staffing for booked lengths is quicker, and no rule depends on which sessions are paid for."""
    return obeys(day, staff(day, Options(), placement), HOURLY)


def least_cost(day, placements):
    """Infinite if none is valid. A cheap bound spares most of them the evaluator."""

    def bound(placement):
        used = {
            (room, since, until)
            for room, sessions in day.sessions.items()
            for since, until in sessions
            if room in day.always_paid
            or any(r == room and since <= at < until for r, at in placement.values())
        }
        paid = (sum(until - since for r, since, until in used if r == room) for room in ROOMS)
        return sum(min(minutes, *day.shifts) for minutes in paid)

    best = math.inf
    for placement in sorted(placements, key=bound):
        if bound(placement) >= best:
            break
        if bound(placement) + price_of_asks(day, placement) < best and is_valid(day, placement):
            best = min(best, cost_of(day, HOURLY, staff(day, HOURLY, placement)))
    return best


@pytest.mark.parametrize(
    ("day", "savings"),
    [
        (two_rooms((0, 240), (300, 540), (200, 0), (200, 300)), 0),
        (two_rooms((0, 480), (180, 360), (150, 0), (90, 180)), 2_700),
        (two_rooms((300, 780), (300, 780), (120, 300), (80, 300)), 7_200),
    ],
)
def test_moves_save_only_the_sessions_that_they_free(day, savings):
    plan = solve(day, RISK)
    assert money(day, booked_placement(day)) - money(day, placement_of(plan.rooms)) == savings
    assert_moves_are_in_sessions(day, plan)


def test_staffing_plans_in_shifts_and_its_plan_can_be_checked_by_the_sessions():
    day = two_rooms((300, 780), (300, 780), (120, 300), (100, 300))
    plan = solve(day)
    assert plan == solve(replace(day, sessions=None)) == replan(day, plan) == frontier(day)[0]
    assert verify(day, plan) == []
    assert [fault.rule for fault in violations(day, staff(day, Options(), placement_of(plan.rooms)))] == [
        "sessions"
    ]


@pytest.mark.parametrize("seed", range(14))
def test_on_tiny_days_it_finds_the_best_of_all_plans(seed):
    day = tiny_day(seed)
    best, plan = least_cost(day, every_placement(day)), solve(day, HOURLY)
    if best == math.inf:
        assert plan.status == "infeasible"
    else:
        # The search's own draws may rank near ties differently.
        assert plan.cost == pytest.approx(best, abs=1.5)


@pytest.mark.parametrize("seed", range(10))
def test_a_replan_changes_as_few_cases_as_any_plan(seed):
    day = tiny_day(seed)
    accepted = solve(Day("d", (300,), day.cases))
    before, plan = placement_of(accepted.rooms), replan(day, accepted, HOURLY)

    def changes(placement):
        return sum(placement[id_] != place for id_, place in before.items())

    placements = sorted(every_placement(day), key=changes)
    best = next((each for each in placements if is_valid(day, each)), None)
    assert (changes(placement_of(plan.rooms)) if plan.rooms else None) == (best and changes(best))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_the_evaluator_and_the_verifier_agree(seed):
    day = replace(tiny_day(seed, cases=5), tolerate_booked=True)
    search, aim = search_of(day, RISK), Aim(expected_cost_weights(RISK), draws=REPORTED_DRAWS)
    plan = solve(day, QUICK)
    assert verify(day, plan, QUICK) == []
    if plan.rooms:
        assert_moves_are_in_sessions(day, plan)
        run = search.run(placement_of(plan.rooms), Mix(0, 3), aim, COOLING._replace(hot=300), MILLISECOND)
        rooms = staff(day, RISK, run.best)
        assert obeys(day, rooms, RISK)
        always_paid = sum(room.shift for room in rooms if room.room in day.always_paid)
        assert run.cost + always_paid == pytest.approx(cost_of(day, RISK, rooms), abs=0.3)


@pytest.mark.parametrize("seed", range(20))
def test_the_verifier_prices_any_placement_as_the_evaluator_does(seed):
    rng, day = random.Random(seed), tiny_day(seed, cases=5)
    rooms = staff(day, RISK, {case.id: (rng.choice(ROOMS), rng.randrange(-150, 500)) for case in day.cases})
    figures = expected_figures(PlanIndex(day, rooms, RISK), disruption(day, RISK, starts_of(rooms)))
    assert figures["cost"] == pytest.approx(cost_of(day, RISK, rooms))
    assert figures["overtime_minutes"] == overtime_minutes(day, rooms, RISK)
    assert "shifts" not in {fault.rule for fault in violations(day, rooms, RISK)}


def test_every_choice_on_a_realistic_day_keeps_to_the_sessions():
    day = with_rota(replace(uncertain(generate_days("h2", 1)[0]), max_overtime=30), "Mixed hours")
    plans = frontier(day, replace(RISK, effort=0.3))
    assert len(plans) > 1
    for plan in plans:
        assert_moves_are_in_sessions(day, plan)


def test_a_conflict_names_the_sessions_only_when_they_are_part_of_it():
    day = two_rooms((0, 240), (300, 540), (200, 0), (200, 300))
    pinned = replace(day, cases=(replace(day.cases[0], pinned_start=250),))
    assert solve(pinned, RISK).reason == "no plan obeys sessions together with pinned_start (case c1: 250)"
    clashing = tuple(replace(case, start=0, room="OR 1", locked=True) for case in day.cases)
    assert solve(replace(day, cases=clashing), RISK).reason == "no plan obeys locked (case c1; case c2)"
    too_long = replace(day, cases=(Case("c", "s", 300),))
    assert solve(too_long, RISK).reason == "no plan obeys sessions"


def test_counting_proves_that_the_sessions_are_too_short_unless_a_case_may_stay_outside_them():
    day = two_rooms((0, 240), (300, 540), (270, 0), (270, 300))
    for room, is_proved in ((None, True), ("closed", False)):
        more = replace(day, cases=(*day.cases, Case("c", "s", 5, 0, room)))
        assert too_few_minutes(Instance(more, RISK), Budget(RISK)) is is_proved
