"""Worked examples of the rules whose meaning is least obvious, and days of a realistic size."""

from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, Room, Slot, solve
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.typical_rules import KINDS, with_rules


@pytest.fixture(params=["auto", "cpsat"])
def options(request):
    return Options(engine=request.param)


@pytest.mark.parametrize(("cap", "figures"), [(19, (960, 0, 960)), (20, (480, 20, 510))])
def test_a_little_overtime_replaces_a_room(options, cap, figures):
    plan = solve(Day("d", (480,), (Case("a", "s", 300), Case("b", "t", 200)), max_overtime=cap), options)
    assert (plan.staffed_minutes, plan.overtime_minutes, plan.cost) == figures
    assert plan.lower_bound == plan.cost


def test_a_booked_plan_within_the_overtime_cap_is_kept(options):
    cases = (Case("a", "s", 300, 0, "r"), Case("b", "t", 200, 300, "r"))
    plan = solve(Day("d", (480, 720), cases, max_overtime=30), options)
    assert plan.rooms == (Room("r", 480, (Slot("a", 0), Slot("b", 300))),)


def test_the_case_with_the_long_turnover_goes_last(options):
    cases = (Case("a", "s", 200, 0, turnover=90), Case("b", "t", 270, 290))
    assert solve(Day("d", (480,), cases, 10), options).rooms[0].cases == (Slot("b", 0), Slot("a", 280))


def test_a_kept_list_stays_as_booked_and_others_use_its_gaps(options):
    cases = (Case("a", "s", 400, -20, "r1"), Case("b", "s", 450, 300, "r2"), Case("c", "t", 290, 60, "r3"))
    plan = solve(Day("d", (480, 720), cases, 10, keep_overlong=True), options)
    assert plan.rooms == (Room("r1", 480, (Slot("a", -20),)), Room("r2", 720, (Slot("c", 0), Slot("b", 300))))
    assert (plan.overtime_minutes, plan.overlong, plan.status) == (50, ("s",), "optimal")


def test_a_rule_that_does_not_bind_changes_nothing():
    [day] = generate_days("h1", 1)
    options = Options(effort=0.2)
    assert solve(replace(day, max_move=10_000), options).rooms == solve(day, options).rooms


@pytest.mark.parametrize("kind", KINDS)
def test_a_realistic_day_is_no_dearer_than_cpsat_and_repeats(kind):
    day = with_rules(generate_days("h1", 1)[0], kind)
    plan = solve(day, Options(effort=0.1))
    peer = solve(day, Options(engine="cpsat", effort=0.05, cost_only=True))
    assert peer.rooms, "a peer with no plan is no test"
    assert peer.lower_bound <= plan.cost <= peer.cost
    assert solve(day, Options(effort=0.1)) == plan
