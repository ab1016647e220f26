"""Each rule, alone and mixed, on both engines that support rules."""

import pytest

from solver_core import Options, solve
from tests.solver_core import brute_force
from tests.solver_core.small_days import RULES, mixed_rules, small_day


def check(day, ratio=1.5, weight=4):
    best = brute_force.best(day, ratio, weight)
    for engine in ("auto", "cpsat"):
        plan = solve(day, Options(engine=engine, overtime_ratio=ratio, spread_weight=weight))
        if best is None:
            assert (plan.status, plan.rooms) == ("infeasible", ()), (engine, day)
        else:
            assert plan.status == "optimal", (engine, day)
            assert (plan.cost, plan.disruption) == pytest.approx(best), (engine, day)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_alone(rule):
    for seed in range(6):
        check(small_day(seed, (rule,)))


@pytest.mark.parametrize("seed", range(100))
def test_rules_mixed(seed):
    check(small_day(seed, mixed_rules(seed)))


@pytest.mark.parametrize("seed", range(20))
def test_the_limits_on_postponing_among_other_rules(seed):
    check(small_day(seed, (*mixed_rules(seed)[:2], "major_case_minutes", "latest_postponed_end")))


@pytest.mark.parametrize("ratio", [0, 0.5, 23 / 15, 10])
def test_other_weights(ratio):
    for seed in range(4):
        check(
            small_day(seed, ("max_overtime", "keep_overlong" if seed % 2 else "max_long_rooms")), ratio, 0.5
        )
