"""Plans for uncertain lengths: their figures, their rules, and their cost beside every other plan."""

import itertools
import math
import random
from dataclasses import replace
from operator import attrgetter
from statistics import NormalDist

import numpy as np
import pytest

from solver_core import Case, Day, Options, Slot, UnsupportedRuleError, frontier, replan, solve, verify
from solver_core.model.plan import placement_of
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.typical_rules import KINDS, with_rules
from tests.solver_core import brute_force
from tests.solver_core.small_days import ROOMS, RULES, mixed_rules, small_day

RISK = Options(objective="expected_cost")
QUICK = replace(RISK, effort=0.05)
HOURLY = replace(RISK, grid=60)


def uncertain(day, seed=0):
    rng = random.Random(seed)
    cases = (
        replace(case, median_minutes=case.minutes * rng.uniform(0.8, 1.1), log_sd=rng.uniform(0.05, 0.35))
        for case in day.cases
    )
    return replace(day, cases=tuple(cases))


def with_habits(day, seed=0):
    """Each surgeon has a usual room or two, turnovers run over, and first cases start late."""
    rng, rooms = random.Random(seed), sorted({case.room for case in day.cases})
    usual = {surgeon: tuple(rng.choices(rooms, k=2)) for surgeon in day.lists()}
    cases = tuple(replace(case, usual_rooms=usual[case.surgeon]) for case in day.cases)
    return replace(day, cases=cases, extra_turnover=15, first_case_lateness=7)


def mean_excess(median, log_sd, limit):
    """E[max(0, X - limit)] for a lognormal X, in closed form."""
    z, cdf = math.log(median / limit) / log_sd, NormalDist().cdf
    return median * math.exp(log_sd**2 / 2) * cdf(z + log_sd) - limit * cdf(z)


def next_cases(cases, start, group):
    order = sorted(cases, key=start)
    return {
        a.id: next((b.id for b in order[n + 1 :] if group(b) == group(a)), None) for n, a in enumerate(order)
    }


def price_of_asks(day, placement):
    """The terms of the contract's sum that do not depend on the lengths."""
    room, start = (lambda case: placement[case.id][0]), (lambda case: placement[case.id][1])
    surgeon, booked = attrgetter("surgeon"), attrgetter("start")
    in_list, in_room = next_cases(day.cases, start, surgeon), next_cases(day.cases, start, room)
    was_in_room = next_cases(day.cases, booked, attrgetter("room"))
    cost = 0.05 * brute_force.disruption(day, placement)
    cost += 40 * len({case.surgeon for case in day.cases if start(case) != case.start})
    for a, b in next_cases(day.cases, booked, surgeon).items():
        cost += 60 * (b is not None and (in_list[a] != b or was_in_room[a] == b != in_room[a]))
    for case in day.cases:
        cost += 20 * (start(case) != case.start) + 0.5 * max(0, abs(start(case) - case.start) - 120)
        cost += (room(case) != case.room) * (2 + 30 * (room(case) not in (case.usual_rooms or [room(case)])))
    return cost


def price(day, placement, lengths):
    """The contract's sum, on the best shifts that the rules allow."""
    room_free, surgeon_free, ends, capped, cost = {}, {}, {}, {}, price_of_asks(day, placement)
    for case in sorted(day.cases, key=lambda case: placement[case.id][1]):
        room, start = placement[case.id]
        ready = start + day.first_case_lateness * (room not in ends)
        begins = np.maximum(
            ready, np.maximum(room_free.get(room, ready), surgeon_free.get(case.surgeon, ready))
        )
        cost += np.mean(begins) - ready + 1.5 * np.maximum(0, -begins).mean() * (room not in ends)
        ends[room] = begins + lengths[case.id]
        if not (day.tolerate_booked and (room, start) == (case.room, case.start)):
            capped[room] = start + case.minutes
        turnover = day.turnover if case.turnover is None else case.turnover
        room_free[room] = ends[room] + turnover + day.extra_turnover
        surgeon_free[case.surgeon] = np.maximum(begins, ends[room] - day.overlap_of(case.surgeon))
    choices = [
        [
            (shift + 1.5 * np.maximum(0, real - shift).mean() + 60 * np.mean(real > shift + 30), shift)
            for shift in day.shifts
            if capped.get(room, 0) <= shift + day.max_overtime
        ]
        for room, real in ends.items()
    ]
    most_long = len(ends) if day.max_long_rooms is None else day.max_long_rooms
    allowed = (
        each for each in itertools.product(*choices) if sum(s > min(day.shifts) for _, s in each) <= most_long
    )
    return cost + min(sum(room_cost for room_cost, _ in each) for each in allowed)


@pytest.mark.parametrize("seed", range(len(RULES) + 35))
def test_on_tiny_days_it_finds_the_best_of_all_plans(seed):
    rules = (sorted(RULES)[seed],) if seed < len(RULES) else mixed_rules(seed)[: seed % 4]
    rules += ("tolerate_booked",) * (seed > len(RULES) + 15)
    days = (
        small_day(seed + 100 * n, tuple(r for r in rules if r != "keep_overlong"), cases=3) for n in range(50)
    )
    day = next(day for day in days if not day.overlong_surgeons())
    day = uncertain(replace(day, max_overtime=day.max_overtime or 60), seed)
    day = with_habits(day, seed) if seed % 2 else day
    rng = np.random.default_rng(seed)
    lengths = {c.id: c.median_minutes * np.exp(c.log_sd * rng.standard_normal(4000)) for c in day.cases}
    best = math.inf
    for staffed, placement in sorted(brute_force.valid_plans(day, 0, ROOMS), key=lambda found: found[0]):
        if staffed + price_of_asks(day, placement) < best:
            best = min(best, price(day, placement, lengths))
    plan = solve(day, HOURLY)
    if best == math.inf:
        assert plan.status == "infeasible"
    else:
        # Two sets of draws may rank near ties differently.
        assert price(day, placement_of(plan.rooms), lengths) == pytest.approx(best, abs=1.5)


@pytest.mark.parametrize("seed", range(60))
def test_a_day_that_has_a_plan_under_staffing_has_one_here(seed):
    day = small_day(seed, mixed_rules(seed))
    day = uncertain(replace(day, max_overtime=day.max_overtime if seed % 2 else day.max_overtime or 0))
    plan = solve(day, replace(HOURLY, effort=0.3))
    assert plan.status != "unknown"
    assert plan.rooms or brute_force.best(day) is None


def test_the_figures_are_the_lognormal_ones():
    cases = (
        Case("a", "s", 200, 0, "r", median_minutes=190, log_sd=0.3, locked=True),
        Case("b", "t", 9, 210, "r", locked=True),
    )
    plan = solve(Day("d", (240,), cases, 10), RISK)
    assert plan.expected_delay_minutes == pytest.approx(mean_excess(190, 0.3, 200), abs=0.05)
    assert plan.expected_overtime_minutes == pytest.approx(mean_excess(190, 0.3, 221), abs=0.05)
    late = 1 - NormalDist().cdf(math.log(251 / 190) / 0.3)
    assert plan.cost == pytest.approx(
        240 + mean_excess(190, 0.3, 200) + 1.5 * mean_excess(190, 0.3, 221) + 60 * late, abs=0.1
    )


def test_staffing_more_on_purpose_is_still_proved():
    cases = tuple(Case(n, n, 240, 240 * at, "r", median_minutes=440) for at, n in enumerate("ab"))
    plan = solve(Day("d", (480,), cases), RISK)
    assert (plan.staffed_minutes, plan.least_staffed_minutes, plan.lower_bound, plan.status) == (
        960,
        480,
        480,
        "optimal",
    )


def test_a_little_overtime_is_planned_up_to_its_cap():
    day = Day("d", (480,), (Case("a", "s", 300, 0, "r1"), Case("b", "t", 202, 93, "r2")))
    assert [(r.shift, r.cases) for r in solve(day, RISK).rooms] == [(480, (Slot("a", 0), Slot("b", 300)))]
    assert solve(replace(day, max_overtime=21), RISK).staffed_minutes == 960


def test_a_room_that_ends_with_an_overlong_list_has_no_cap():
    cases = (Case("x", "t", 30, 0, "r"), Case("a", "s", 300, 30, "r"), Case("b", "s", 300, 330, "r"))
    plan = solve(Day("d", (480,), cases, max_overtime=0), RISK)
    assert (plan.disruption, plan.staffed_minutes, plan.expected_overtime_minutes) == (0, 480, 150)


def test_a_booked_day_stays_when_a_move_is_not_worth_its_call():
    day = Day("d", (480,), (Case("a", "s", 100, 3, "r", median_minutes=115), Case("b", "t", 100, 103, "r")))
    assert solve(day, RISK).disruption == 0
    assert placement_of(solve(day, replace(RISK, retime_weight=5, call_weight=0)).rooms) == {
        "a": ("r", 3),
        "b": ("r", 120),
    }


@pytest.mark.parametrize("engine", ["paper", "cpsat"])
def test_other_engines_refuse_by_name(engine):
    with pytest.raises(UnsupportedRuleError, match=f"{engine} engine cannot plan for expected_cost"):
        solve(small_day(0), replace(RISK, engine=engine))


def test_rules_in_conflict_are_named():
    cases = (Case("a", "s", 200, 0, "r", locked=True), Case("b", "t", 200, 100, "r", locked=True))
    assert solve(Day("d", (480,), cases, max_move=30), RISK).reason == "no plan obeys locked (case a; case b)"


@pytest.mark.parametrize("kind", KINDS)
def test_a_realistic_day_has_a_plan_under_rules_and_repeats(kind):
    day = uncertain(with_rules(generate_days("h1", 1)[0], kind))
    plan = solve(day, QUICK)
    assert plan.rooms
    assert solve(day, QUICK) == plan


def test_the_verifier_sees_a_start_off_the_grid_and_a_wrong_expectation():
    day = uncertain(generate_days("h3", 1)[0])
    plan = solve(day, QUICK)
    assert verify(day, plan, replace(RISK, grid=997))[0].startswith("grid")
    [fault] = verify(day, replace(plan, expected_delay_minutes=plan.expected_delay_minutes + 0.1), RISK)
    assert fault.startswith("expected_delay_minutes")


def test_the_frontier_trades_cost_for_cases_retimed():
    day = uncertain(replace(generate_days("h1", 1)[0], max_overtime=60))
    plans = frontier(day, QUICK, ceiling=10**5)
    retimed = [sum(placement_of(plan.rooms)[c.id][1] != c.start for c in day.cases) for plan in plans]
    assert plans[0] == solve(day, QUICK)
    assert len(plans) > 2
    assert retimed == sorted(set(retimed), reverse=True)
    assert [plan.cost for plan in plans] == sorted({plan.cost for plan in plans})


def test_a_new_forecast_changes_no_accepted_case():
    day = generate_days("h1", 1)[0]
    accepted = solve(uncertain(day, 1), QUICK)
    assert placement_of(replan(uncertain(day, 2), accepted, QUICK).rooms) == placement_of(accepted.rooms)


def test_a_new_case_is_given_a_margin_on_the_grid():
    first = Case("a", "s", 101, 0, "r", median_minutes=130, log_sd=0.1)
    accepted = solve(Day("d", (480,), (first,)), RISK)
    placement = placement_of(
        replan(Day("d", (480,), (first, Case("n", "t", 60, 7, "q"))), accepted, RISK).rooms
    )
    assert (placement["a"], placement["n"][0], placement["n"][1] % 5) == (("r", 0), "r", 0)
    assert 125 <= placement["n"][1] <= 140
