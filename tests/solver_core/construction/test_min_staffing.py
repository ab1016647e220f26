"""The cheapest staffing is found and proved."""

import random
from dataclasses import replace

import numpy as np
import pytest

from solver_core import Case, Day, Options, solve
from solver_core.construction.diving import dive
from solver_core.construction.greedy import first_fit
from solver_core.model.budget import Budget
from solver_core.model.instance import Instance, Mix
from solver_core.verifier import obeys
from tests.benchmarks.generated_days import generate_days
from tests.solver_core.oracle import awkward_day, bin_packing, least_cost, named

COST_ONLY = Options(cost_only=True)


def triplets(rooms, seed):
    rng, sizes = random.Random(seed), []
    for _ in range(rooms):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    rng.shuffle(sizes)
    return sizes


@pytest.mark.parametrize("seed", range(100, 250))
def test_small_days_are_proved_at_the_true_optimum(seed):
    day = awkward_day(seed, most_cases=10, booked=seed % 2)
    plan = solve(day, COST_ONLY)
    assert plan.staffed_minutes == plan.lower_bound == least_cost(day)


@pytest.mark.parametrize("seed", range(3))
def test_triplets_fill_their_rooms_exactly(seed):
    plan = solve(bin_packing((1000,), triplets(20, seed)), COST_ONLY)
    assert (plan.staffed_minutes, plan.status) == (20_000, "optimal")


@pytest.mark.parametrize("mix", [Mix(4, 6), Mix(16, 0)])
def test_a_dive_respects_both_kinds_of_room(mix):
    instance = Instance(bin_packing((1000, 2000), triplets(16, 0)))
    room = dive(instance, instance.size, mix, Budget(COST_ONLY), 10**9)
    assert np.bincount(room, instance.size).tolist() == [2000] * mix.longs + [1000] * mix.shorts


def test_a_surgeon_changes_room_to_skip_the_turnovers():
    cases = tuple(Case(f"c{n}", "busy", 60) for n in range(8))
    plan = solve(Day("hop", (480,), cases, turnover=30))
    assert (plan.staffed_minutes, plan.status) == (960, "optimal")
    assert sorted(slot.start for room in plan.rooms for slot in room.cases) == list(range(0, 480, 60))


@pytest.mark.parametrize("hospital", ["h1", "h2", "h3"])
def test_nearly_every_generated_day_is_proved(hospital):
    plans = [solve(day, COST_ONLY) for day in generate_days(hospital, 50)]
    assert sum(plan.status == "optimal" for plan in plans) >= 49


@pytest.mark.parametrize("seed", range(30))
def test_the_fallback_plan_is_valid(seed):
    day = awkward_day(seed, most_cases=20)
    instance = Instance(day)
    assert obeys(day, named(first_fit(instance).rooms(instance)))


@pytest.mark.parametrize("options", [Options(time_limit=1e-9), Options(effort=1e-9)])
def test_a_search_with_no_time_or_work_still_gives_a_valid_plan_and_bound(options):
    for seed in range(15):
        day = awkward_day(seed)
        plan = solve(day, options)
        assert plan.lower_bound <= least_cost(day) <= plan.staffed_minutes


def test_a_valid_booking_caps_the_cost_even_with_no_time_to_search():
    sizes = sorted(triplets(10, 0))
    plan = solve(bin_packing((1000,), sizes), COST_ONLY)
    booked = {slot.id: (slot.start, room.room) for room in plan.rooms for slot in room.cases}
    cases = tuple(Case(f"c{n}", f"s{n}", size, booked[f"c{n}"][0]) for n, size in enumerate(sizes))
    assert solve(Day("booked", (1000,), cases), Options(time_limit=1e-9)).staffed_minutes == 10_000


def test_the_order_of_the_shifts_does_not_matter():
    day = generate_days("h1", 1)[0]
    assert solve(day, COST_ONLY) == solve(replace(day, shifts=day.shifts[::-1]), COST_ONLY)


@pytest.mark.parametrize(
    ("day", "cost"),
    [
        (bin_packing((1,), [1] * 5), 5),
        (bin_packing((1, 100_000), [50_001] * 30), 30 * 100_000),
        (replace(bin_packing((100_000,), range(1, 21)), turnover=100_000), 20 * 100_000),
        (bin_packing((480, 720), [240] * 2_000), 480_000),
    ],
    ids=["least shift", "greatest shift", "greatest turnover", "most cases"],
)
def test_days_at_the_limits(day, cost):
    plan = solve(day, COST_ONLY)
    assert (plan.staffed_minutes, plan.status) == (cost, "optimal")
