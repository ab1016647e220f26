"""Nothing that excludes a mix of rooms may exclude one that fits."""

import random

import numpy as np
import pytest

from solver_core import Case, Day, Options
from solver_core.bounds.exact_packing import cannot_pack
from solver_core.bounds.exact_schedule import decide
from solver_core.bounds.late_lists import late_lists_exclude
from solver_core.bounds.open_mixes import OpenMixes
from solver_core.bounds.patterns import group_items, relax
from solver_core.construction.fitting import Fitter
from solver_core.model.budget import Budget
from solver_core.model.instance import Instance, Mix
from solver_core.verifier import obeys
from tests.solver_core.oracle import (
    awkward_day,
    bin_packing,
    fits,
    least_cost,
    mixes,
    named,
    planted_day,
)

PLENTY = 10**9


def lower_bound(day):
    return Fitter(Instance(day), Budget(Options())).lower_bound()


def packs(sizes, spaces):
    if not sizes:
        return True
    return any(
        packs(sizes[1:], [*spaces[:at], space - sizes[0], *spaces[at + 1 :]])
        for at, space in enumerate(spaces)
        if space >= sizes[0] and space not in spaces[:at]
    )


@pytest.mark.parametrize("seed", range(60))
def test_exact_search_agrees_with_the_oracle_on_mixes_around_the_cheapest(seed):
    day = awkward_day(seed, booked=False)
    instance, cost = Instance(day), least_cost(day)
    assert lower_bound(day) <= cost
    for mix in map(Mix._make, mixes(day)):
        if abs(instance.staffed(mix) - cost) <= instance.long:
            timetable, infeasible = decide(instance, mix, PLENTY)
            assert infeasible != fits(day, *mix)
            assert infeasible or mix in OpenMixes(instance)
            if not infeasible:
                assert not late_lists_exclude(instance, mix, PLENTY)
                assert obeys(day, named(timetable.rooms(instance)))
                assert timetable.staffed(instance) <= instance.staffed(mix)


@pytest.mark.parametrize("seed", range(200))
def test_nothing_excludes_a_mix_that_a_planted_schedule_fills(seed):
    day, rooms = planted_day(seed)
    instance, mix = Instance(day), Mix(*rooms)
    capacities = instance.short + day.turnover, instance.long + day.turnover
    items, _ = group_items(instance.size, *capacities, round_up=False)
    assert mix in OpenMixes(instance)
    assert not relax(items, mix, PLENTY).cut.excludes(mix)
    assert not late_lists_exclude(instance, mix, PLENTY)
    assert not cannot_pack(items, mix, 10**6)
    assert not decide(instance, mix, 10**6).infeasible


@pytest.mark.parametrize("seed", range(100))
def test_packing_proofs_agree_with_enumeration(seed):
    rng = random.Random(seed)
    long = rng.choice([17, 150, 1_000, 100_000])
    short = rng.randint(long // 3, long)
    sizes = sorted((rng.randint(1, long * 2 // 3) for _ in range(rng.randint(2, 10))), reverse=True)
    items, _ = group_items(np.array(sizes), short, long, round_up=False)
    for longs in range(1, 4):
        mix = Mix(max(0, -(-(sum(sizes) - longs * long) // short)), longs)
        possible = packs(sizes, [long] * mix.longs + [short] * mix.shorts)
        assert cannot_pack(items, mix, PLENTY) != possible
        assert not (possible and relax(items, mix, PLENTY).cut.excludes(mix))


@pytest.mark.parametrize("work", [1, 10**5, 10**7, PLENTY])
def test_a_cut_holds_with_coarsened_sizes_and_wherever_the_relaxation_stops(work):
    rng = random.Random(work)
    sizes = []
    for _ in range(20):
        first, second = rng.randint(25_000, 45_000), rng.randint(20_000, 30_000)
        sizes += [first, second, 99_999 - first - second]
    items, _ = group_items(np.array(sizes), 99_999, 99_999, round_up=False)
    assert items.long < 99_999
    assert not relax(items, Mix(0, 20), work).cut.excludes(Mix(0, 20))


def test_a_search_that_runs_out_of_work_proves_nothing():
    instance = Instance(bin_packing((10,), [7, 7, 7, 6, 3]))
    items, _ = group_items(instance.size, 10, 10, round_up=False)
    assert decide(instance, Mix(0, 3), 1) == (None, False)
    assert not cannot_pack(items, Mix(0, 3), 1)
    assert decide(instance, Mix(0, 3), PLENTY).infeasible


def test_the_bound_sees_that_large_cases_cannot_share_a_room():
    assert lower_bound(bin_packing((480,), [250] * 4 + [240])) == 5 * 480


def test_the_bound_sees_that_long_lists_need_long_rooms():
    cases = tuple(Case(f"{surgeon}{n}", surgeon, 175) for surgeon in "ab" for n in range(4))
    assert lower_bound(Day("late", (480, 720), cases)) == 2 * 720


@pytest.mark.parametrize(
    ("lists", "mix"),
    [([[270, 305], [300, 200]], Mix(3, 1)), ([[514], [160, 394], [200], [200], [200], [200]], Mix(2, 1))],
    ids=["both must end late in one room", "the long room is left with no space"],
)
def test_late_lists_exclude_a_mix(lists, mix):
    cases = tuple(Case(f"c{s}-{n}", f"s{s}", m) for s, own in enumerate(lists) for n, m in enumerate(own))
    day = Day("late", (480, 720), cases, turnover=25)
    assert not fits(day, *mix)
    assert late_lists_exclude(Instance(day), mix, PLENTY)


def test_excluding_a_mix_also_drops_those_with_fewer_or_shorter_rooms():
    open_mixes = OpenMixes(Instance(bin_packing((480, 720), [10] * 6)))
    open_mixes.exclude(Mix(1, 2))
    assert not any(mix in open_mixes for mix in (Mix(1, 2), Mix(0, 2), Mix(2, 1), Mix(3, 0)))
    assert all(mix in open_mixes for mix in (Mix(0, 3), Mix(2, 2), Mix(4, 0)))
    assert open_mixes.bound() == 4 * 480
