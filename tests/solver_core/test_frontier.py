from dataclasses import replace
from itertools import pairwise

import pytest

from solver_core import Case, Day, InvalidDayError, Options, frontier, replan, solve
from solver_core.model.budget import Budget
from tests.benchmarks.generated_days import generate_days
from tests.solver_core import brute_force
from tests.solver_core.small_days import mixed_rules, small_day

# Two rooms need one move of 20 minutes. One room needs starts 0, 150 and 300: moves of 150 and 170.
DAY = Day(
    "d", (480,), (Case("a", "s", 150, 0, "r1"), Case("b", "t", 150, 0, "r2"), Case("c", "u", 150, 130, "r3"))
)


def points(plans):
    return [(plan.cost, plan.disruption) for plan in plans]


@pytest.mark.parametrize("day", [DAY, replace(DAY, max_move=400)])
def test_it_runs_from_the_cheapest_plan_to_the_booked_one(day):
    assert points(frontier(day)) == [(480, 320), (960, 20), (1440, 0)]
    assert points(frontier(day, ceiling=1000)) == [(480, 320), (960, 20)]


def test_it_is_one_plan_when_there_is_no_choice_to_offer():
    assert len(frontier(DAY, Options(cost_only=True))) == len(frontier(DAY, Options(engine="cpsat"))) == 1
    assert [plan.status for plan in frontier(replace(DAY, rooms=()))] == ["infeasible"]
    assert points(frontier(replace(DAY, cases=()))) == [(0, 0)]


def test_a_negative_ceiling_is_refused():
    with pytest.raises(InvalidDayError, match="ceiling"):
        frontier(DAY, ceiling=-1)


@pytest.mark.parametrize("seed", range(15))
def test_under_rules_it_agrees_with_brute_force(seed):
    # With overtime priced, the frontier tries only some of the many possible costs.
    rules = (rule for rule in mixed_rules(seed)[:2] if rule not in ("max_overtime", "tolerate_booked"))
    day = small_day(seed, ("max_move", *rules))
    expected = []
    for cost, disruption in sorted(
        (c, brute_force.disruption(day, p)) for c, p in brute_force.valid_plans(day)
    ):
        if not expected or (cost <= 1080 and disruption < expected[-1][1]):
            expected.append((cost, disruption))
    assert points(frontier(day, ceiling=1080)) == (expected or [(0, 0)])


@pytest.mark.parametrize("rules", [{}, {"max_overtime": 30}])
def test_a_realistic_frontier_has_no_dominated_plan(rules):
    day, options = replace(generate_days("h1", 1)[0], **rules), Options(effort=0.1)
    plans = frontier(day, options)
    assert len(plans) > 1
    assert plans[0] == solve(day, options)
    assert all(plan.lower_bound == plans[0].lower_bound for plan in plans)
    assert all(a.cost < b.cost and a.disruption > b.disruption for a, b in pairwise(plans))


@pytest.mark.parametrize("rules", [{}, {"max_move": 400}, {"rooms": ("r1",), "max_move": 0}])
def test_one_deadline_serves_all_the_work_on_a_day(monkeypatch, rules):
    budgets, make = [], Budget.__init__
    day = replace(DAY, **rules)
    accepted = frontier(replace(DAY, cases=DAY.cases[:2]))[0]
    frontier(day)
    monkeypatch.setattr(Budget, "__init__", lambda *arguments: budgets.append(make(*arguments)))
    frontier(day)
    assert len(budgets) == 1
    replan(day, accepted)
    assert len(budgets) == 2
