"""What every engine must do on the base model."""

import random
from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, Room, Slot, UnsupportedRuleError, solve, warm_up
from tests.solver_core import brute_force
from tests.solver_core.small_days import RULES, small_day


@pytest.fixture(params=["auto", "paper", "cpsat"])
def options(request):
    return Options(engine=request.param)


def day_of(shifts, *cases, turnover=0):
    return Day("d", shifts, tuple(Case(f"c{n}", *case) for n, case in enumerate(cases, 1)), turnover)


def starts(plan):
    return {slot.id: slot.start for room in plan.rooms for slot in room.cases}


def test_an_empty_day_has_an_empty_optimal_plan(options):
    warm_up(options)
    plan = solve(day_of((480,)), options)
    assert (plan.rooms, plan.staffed_minutes, plan.lower_bound, plan.status) == ((), 0, 0, "optimal")


def test_back_to_back_cases_fill_a_shift_exactly(options):
    plan = solve(day_of((480,), ("s", 240), ("t", 240)), options)
    assert (plan.staffed_minutes, plan.status, sorted(starts(plan).values())) == (480, "optimal", [0, 240])


@pytest.mark.parametrize(("turnover", "staffed"), [(20, 480), (21, 960)])
def test_turnover_comes_between_cases_but_not_after_the_last(options, turnover, staffed):
    assert (
        solve(day_of((480,), ("s", 230), ("t", 230), turnover=turnover), options).staffed_minutes == staffed
    )


def test_a_surgeon_does_not_wait_for_the_turnover(options):
    plan = solve(day_of((480,), ("s", 240), ("s", 240), turnover=30), options)
    assert (plan.staffed_minutes, plan.overtime_minutes, sorted(starts(plan).values())) == (960, 0, [0, 240])


@pytest.mark.parametrize("shifts", [(480, 720), (720, 480)])
def test_one_long_shift_replaces_two_short_ones(options, shifts):
    assert [room.shift for room in solve(day_of(shifts, ("s", 400), ("t", 300)), options).rooms] == [720]


def test_a_repeated_shift_is_one_shift(options):
    assert solve(day_of((480, 480), ("s", 400), ("t", 300)), options).staffed_minutes == 960


def test_an_overlong_list_gets_a_long_room_alone_in_its_least_moved_order(options):
    cases = ("s", 500, 300, "a"), ("s", 300, 10, "b"), ("t", 60, 0, "a")
    plan = solve(day_of((480, 720), *cases, turnover=10), options)
    assert [room.cases for room in plan.rooms if room.shift == 720] == [(Slot("c2", 0), Slot("c1", 310))]
    assert (plan.staffed_minutes, plan.overtime_minutes, plan.overlong) == (1200, 90, ("s",))
    assert plan.status == "optimal"


def test_a_cheapest_booked_plan_comes_back_untouched(options):
    plan = solve(day_of((480,), ("s", 200, 15, "b"), ("t", 200, 250, "b"), ("u", 300, 100, "a")), options)
    assert set(plan.rooms) == {
        Room("b", 480, (Slot("c1", 15), Slot("c2", 250))),
        Room("a", 480, (Slot("c3", 100),)),
    }
    assert plan.disruption == 0


def test_the_room_that_stays_is_the_one_with_most_booked_cases(options):
    plan = solve(day_of((480,), ("s", 200, 0, "a"), ("t", 50, 200, "b"), ("t", 50, 250, "b")), options)
    assert [room.room for room in plan.rooms] == ["b"]


def test_the_same_day_gives_the_same_plan(options):
    rng = random.Random(1)
    cases = [(f"s{n % 5}", rng.randrange(30, 200), rng.randrange(300), f"r{n % 6}") for n in range(10)]
    day, options = day_of((480, 720), *cases, turnover=10), replace(options, effort=0.02)
    assert solve(day, options) == solve(day, options)


@pytest.mark.parametrize("seed", range(25))
def test_bound_and_cost_agree_with_brute_force(options, seed):
    day = small_day(seed)
    cost, disruption = brute_force.best(day)
    plan = solve(day, options)
    assert plan.lower_bound <= cost <= plan.cost
    assert solve(day, replace(options, cost_only=True)).cost == plan.cost
    if options.engine != "paper":
        assert (plan.status, plan.disruption) == ("optimal", disruption)


@pytest.mark.parametrize("rule", sorted(RULES.keys() - {"max_long_rooms"}))
def test_paper_refuses_a_rule_by_name(rule):
    with pytest.raises(UnsupportedRuleError, match=rf"day small-.*\b{rule.split()[-1]}\b"):  # noqa: PT012
        for seed in range(5):
            solve(small_day(seed, (rule,)), Options(engine="paper"))


def test_every_engine_honours_the_cap_on_long_shifts(options):
    day = replace(day_of((480, 720), ("s", 400), ("t", 300)), max_long_rooms=0)
    assert [room.shift for room in solve(day, options).rooms] == [480, 480]
    plan = solve(replace(day, cases=(Case("c1", "s", 500),)), options)
    assert (plan.status, plan.reason) == ("infeasible", "no plan obeys max_long_rooms (0)")
