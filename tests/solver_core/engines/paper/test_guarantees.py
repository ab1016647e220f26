import math
from random import Random

import pytest

from solver_core import Options, solve
from solver_core.engines.paper.bound import lower_bound
from solver_core.engines.paper.construction import construct
from solver_core.engines.paper.filling import at_opposite_ends, fill_rooms
from solver_core.engines.paper.sequence import start_in_order
from tests.solver_core.engines.paper.small_days import day_of, optimum, random_day, verified_cost

ALPHA_RANGES = {"up to 1/2": (6, 60), "1/2 to 2/3": (61, 79), "from 2/3": (80, 119), "one shift": (120, 120)}


def days(alpha, count, cases, **keys):
    random = Random(alpha)
    for _ in range(count):
        yield random_day(random, (random.randint(*ALPHA_RANGES[alpha]), 120), random.randint(*cases), **keys)


@pytest.mark.parametrize(
    ("shifts", "lists", "expected"),
    [
        pytest.param([480], [[200, 200], [200, 200], [161]], 3 * 480, id="fluid"),
        pytest.param([480], [[241], [241], [130, 130, 130]], 3 * 480, id="A-types"),
        pytest.param([480, 720], [[241], [241], [241]], 480 + 720, id="A-types of the short shift"),
        pytest.param([480, 720], [[250, 250], [250, 250]], 2 * 720, id="B-types"),
        pytest.param([480, 720], [[400, 210], [400, 210]], 2 * 720, id="late work"),
        pytest.param([240, 720], [[200, 200, 200], [10]], 720, id="short shift no use"),
    ],
)
def test_bounds_worked_out_by_hand(shifts, lists, expected):
    assert lower_bound(day_of(shifts, *lists)) == expected


def test_a_rooms_last_turnover_is_free():
    assert lower_bound(day_of([480], [230], [230], turnover=20)) == 480
    assert lower_bound(day_of([480], [230], [230], turnover=21)) == 960


@pytest.mark.parametrize("alpha", ALPHA_RANGES)
def test_bound_optimum_construction_and_three_halves_of_the_bound_are_in_order(alpha):
    for day in days(alpha, 60, (1, 5)):
        bound = lower_bound(day)
        assert bound <= optimum(day) <= verified_cost(day, construct(day)) <= 1.5 * bound, day


@pytest.mark.parametrize("alpha", ALPHA_RANGES)
def test_the_construction_is_within_three_halves_on_larger_days(alpha):
    for day in days(alpha, 80, (6, 40)):
        assert verified_cost(day, construct(day)) <= 1.5 * lower_bound(day), day


@pytest.mark.parametrize("alpha", ALPHA_RANGES)
def test_the_filling_alone_keeps_its_proved_guarantee(alpha):
    for day in days(alpha, 25, (1, 200)):
        filled = fill_rooms(list(map(tuple, day.lists().values())), day.shifts[0], day.shifts[-1])
        cost = verified_cost(day, start_in_order(day, at_opposite_ends(filled)))
        assert cost <= 1.5 * lower_bound(day) + (0 if alpha == "one shift" else 2 * 120), day


@pytest.mark.parametrize("turnover", [7, 50])
@pytest.mark.parametrize("alpha", ALPHA_RANGES)
def test_the_construction_is_valid_with_turnover(alpha, turnover):
    for day in days(alpha, 25, (1, 30), turnover=turnover):
        assert lower_bound(day) <= verified_cost(day, construct(day)), day


def test_one_shift_can_need_three_halves_of_the_bound():
    day = day_of([120], *[[41]] * 5)
    assert (lower_bound(day), optimum(day), verified_cost(day, construct(day))) == (240, 360, 360)


def test_counterexample_where_no_plan_is_within_three_halves_of_the_two_shift_bound():
    day = day_of([114, 120], *[[61]] * 10, *[[60]] * 9)
    # Only two cases of 60 minutes can share a room, and only a long one.
    least = min(pairs * 120 + (19 - 2 * pairs) * 114 for pairs in range(5))
    assert (lower_bound(day), least, verified_cost(day, construct(day))) == (1152, 1734, 1734)


def test_counterexample_where_the_two_shift_construction_misses_three_halves():
    day = day_of([30, 120], [61, 18], [1], [4, 60], [3, 60, 1, 24], [4, 60, 7, 24], [1, 60])
    assert (lower_bound(day), verified_cost(day, construct(day))) == (390, 600)
    assert solve(day, Options(engine="paper")).cost == 390


def test_too_few_long_rooms_leave_no_bound_and_no_construction():
    day = day_of([480, 720], [500], [500], max_long_rooms=1)
    assert (lower_bound(day), construct(day)) == (math.inf, None)
