"""At the cheapest cost, cases move little and keep their rooms; dearer plans move them less."""

import itertools
import random
from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, frontier, solve
from solver_core.engines.auto.incumbent import Incumbent
from solver_core.engines.auto.min_disruption import regroup
from solver_core.model.budget import Budget
from solver_core.model.instance import Instance
from solver_core.model.plan import starts_of
from solver_core.search import Search
from solver_core.verifier import obeys
from tests.benchmarks.generated_days import generate_days
from tests.solver_core.oracle import awkward_day, least_disruption


def places(plan):
    return {slot.id: (room.room, slot.start) for room in plan.rooms for slot in room.cases}


def regrouped(day, placement):
    instance = Instance(day)
    best = Incumbent(instance, placement)
    regroup(Search(instance, Budget(Options())), best)
    return best


@pytest.mark.parametrize("seed", range(60))
def test_small_days_reach_the_least_disruption(seed):
    day, weight = awkward_day(seed, most_cases=6), (4, 0, 25)[seed % 3]
    plan = solve(day, Options(spread_weight=weight))
    assert plan.disruption == least_disruption(day, plan.staffed_minutes, weight)


@pytest.mark.parametrize("seed", range(20))
def test_cases_with_no_booked_start_add_no_disruption(seed):
    day, rng = awkward_day(seed, most_cases=6), random.Random(seed)
    day = replace(day, cases=tuple(replace(c, start=None) if rng.random() < 0.3 else c for c in day.cases))
    plan = solve(day)
    assert plan.disruption == least_disruption(day, plan.staffed_minutes)


def test_the_less_disruptive_of_two_mixes_of_equal_cost_is_chosen():
    def shifts(starts):
        cases = tuple(Case(f"c{n}", f"s{n}", 240, start, f"r{n}") for n, start in enumerate(starts))
        plan = solve(Day("mixes", (480, 720), cases))
        return sorted(room.shift for room in plan.rooms), plan.disruption

    assert shifts([0, 0, 0, 240, 240, 250]) == ([480, 480, 480], 10)
    assert shifts([0, 0, 240, 240, 480, 490]) == ([720, 720], 10)


def test_a_list_that_must_change_room_at_every_case_is_still_moved_little():
    busy = [Case(f"b{n}", "busy", 40, 55 * n, "r0") for n in range(15)]
    others = [Case(f"c{s}{n}", f"s{s}", 110, 125 * n, f"r{s}") for s in range(1, 4) for n in range(4)]
    day = Day("hop", (600,), (*busy, *others), turnover=15)
    assert solve(day).disruption < solve(day, Options(cost_only=True)).disruption / 2


def test_the_same_day_gives_the_same_plan():
    first, second = generate_days("h1", 2)
    plan = solve(first)
    solve(second)
    assert solve(first) == plan


@pytest.mark.parametrize("seed", range(40))
def test_regrouping_keeps_starts_cost_and_validity(seed):
    day = awkward_day(seed, most_cases=14)
    before = solve(day, Options(cost_only=True))
    after = regrouped(day, places(before))
    assert obeys(day, after.rooms)
    assert starts_of(after.rooms) == starts_of(before.rooms)
    assert after.units <= before.staffed_minutes


@pytest.mark.parametrize("booked", [True, False])
def test_regrouping_gives_shuffled_lists_their_own_rooms_back(booked):
    rng = random.Random(0)
    cases = [
        Case(f"c{s}{n}", f"s{s}", 100, 100 * n, f"r{s}" if booked else None)
        for s in range(5)
        for n in range(4)
    ]
    shuffles = [rng.sample(range(5), 5) for _ in range(4)]
    shuffled = {f"c{s}{n}": (f"r{shuffles[n][s]}", 100 * n) for s in range(5) for n in range(4)}
    after = regrouped(Day("shuffled", (400,), tuple(cases)), shuffled).placement
    assert [len({after[f"c{s}{n}"][0] for n in range(4)}) for s in range(5)] == [1] * 5


def test_the_first_room_freed_moves_one_case_and_no_other():
    bookings = {"a": (0, 200), "b": (190, 200), "c": (20, 300), "d": (30, 160), "e": (5, 470)}
    day = Day("few", (480,), tuple(Case(n, n, minutes, start, n) for n, (start, minutes) in bookings.items()))
    plans = frontier(day)
    assert [(plan.staffed_minutes, plan.disruption) for plan in plans][1:] == [(4 * 480, 0)]
    now = places(plans[1])
    assert [now[name][1] for name in bookings] == [0, 190, 20, 30, 5]
    assert sum(now[name][0] != name for name in bookings) == 1


@pytest.mark.parametrize("seed", range(25))
def test_dearer_plans_reach_the_least_disruption_at_their_cost(seed):
    day = awkward_day(seed, most_cases=6)
    plans = frontier(day, ceiling=solve(day).staffed_minutes + max(day.shifts))
    assert [plan.disruption for plan in plans] == [least_disruption(day, p.staffed_minutes) for p in plans]


def test_a_long_frontier_is_thinned_and_stays_under_its_ceiling():
    cases = tuple(Case(f"c{n}", f"s{n}", 100, n, f"r{n}") for n in range(40))
    day, options = Day("wide", (480,), cases), Options(effort=0.3)
    rooms = [len(plan.rooms) for plan in frontier(day, options, ceiling=39 * 480)[1:]]
    assert len(rooms) <= 12
    assert rooms[-4:] == [36, 37, 38, 39]
    assert all(fewer < more for fewer, more in itertools.pairwise(rooms))
