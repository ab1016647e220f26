from itertools import permutations
from random import Random

import pytest

from solver_core import Options, solve
from solver_core.engines import paper
from solver_core.engines.paper.node_limit import NodeLimit
from solver_core.engines.paper.timing import find_order
from solver_core.model.budget import Budget
from tests.benchmarks.generated_days import generate_days
from tests.solver_core.engines.paper.small_days import day_of, optimum, random_day, verified_cost


def solve_base(day, options):
    return paper.solve_base(day, options, Budget(options))


@pytest.mark.parametrize("cap", [None, 1])
@pytest.mark.parametrize("turnover", [0, 15])
def test_proves_the_optimum_of_small_days_and_claims_no_more_when_cut_short(turnover, cap):
    random = Random(f"{turnover} {cap}")
    for _ in range(60):
        shifts = (random.choice([40, 70, 80, 100, 120]), 120)
        day = random_day(random, shifts, random.randint(2, 5), turnover=turnover, max_long_rooms=cap)
        least, outcome = optimum(day), solve_base(day, Options())
        assert outcome.lower_bound == least == verified_cost(day, outcome.rooms), day
        hurried = solve_base(day, Options(effort=random.randint(1, 30) / 100_000))
        assert hurried.lower_bound <= least <= verified_cost(day, hurried.rooms), day


def ends(sequence, turnover):
    room_free, surgeon_free = {}, {}
    for room, case in sequence:
        end = max(room_free.get(room, 0), surgeon_free.get(case.surgeon, 0)) + case.minutes
        room_free[room], surgeon_free[case.surgeon] = end + turnover, end
        yield end


@pytest.mark.parametrize("turnover", [0, 3])
def test_timing_finds_the_shortest_day_that_any_order_gives(turnover):
    random = Random(turnover)
    for _ in range(40):
        day = day_of([99], *([random.randint(1, 9) for _ in range(size)] for size in (3, 2, 1)))
        placed = [(random.randrange(3), case) for case in day.cases]
        shortest = min(max(ends(order, turnover)) for order in permutations(placed))
        found = find_order(placed, [shortest] * 3, turnover, NodeLimit(10**6, Budget(Options())))
        assert (set(found), max(ends(found, turnover))) == (set(placed), shortest)
        loads = (sum(case.minutes + turnover for own, case in placed if own == room) for room in range(3))
        if max(loads) - turnover < shortest:
            assert (
                find_order(placed, [shortest - 1] * 3, turnover, NodeLimit(10**6, Budget(Options()))) is None
            )


def test_a_surgeon_hops_between_rooms_to_escape_the_turnover():
    plan = solve(day_of([480], [160, 160, 160], [100], turnover=30), Options(engine="paper"))
    assert (plan.staffed_minutes, plan.status) == (960, "optimal")


@pytest.mark.parametrize(("cap", "shifts"), [(None, [720, 720]), (1, [480, 480, 720]), (0, [480] * 4)])
def test_the_cap_on_long_rooms_holds(cap, shifts):
    plan = solve(day_of([480, 720], *[[350]] * 4, max_long_rooms=cap), Options(engine="paper"))
    assert (sorted(room.shift for room in plan.rooms), plan.status) == (shifts, "optimal")


def test_an_overlong_lists_room_is_outside_the_cap():
    plan = solve(day_of([480, 720], [400, 400], [500], max_long_rooms=1), Options(engine="paper"))
    assert (plan.staffed_minutes, plan.overtime_minutes) == (1440, 80)


def test_the_safety_stop_leaves_the_construction():
    day = day_of([120], [50], [45], [45], [30], [30])
    assert verified_cost(day, solve_base(day, Options()).rooms) == 240
    outcome = solve_base(day, Options(time_limit=1e-9))
    assert (outcome.lower_bound, verified_cost(day, outcome.rooms)) == (240, 360)


@pytest.mark.parametrize("hospital", ["h1", "h2", "h3"])
def test_paper_sized_days_are_mostly_proved(hospital):
    plans = [solve(day, Options(engine="paper", effort=0.1)) for day in generate_days(hospital, 8)]
    assert sum(plan.status == "optimal" for plan in plans) >= 5


def test_a_day_deeper_than_the_recursion_limit():
    day = day_of([480], *[[3, 2, 2, 2]] * 320)
    outcome = solve_base(day, Options())
    assert outcome.lower_bound == verified_cost(day, outcome.rooms) == 320 * 9
