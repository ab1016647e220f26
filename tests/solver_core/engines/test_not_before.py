"""Planning the rest of a day that is under way."""

from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, day_from_dict, day_to_dict, replan, solve
from solver_core.interface import placement_of, staff, violations
from tests.solver_core.engines.test_rules_against_brute_force import check
from tests.solver_core.small_days import small_day

BEGUN = Case("begun", "s", 100, 0, "r1", locked=True)
CASES = (BEGUN, Case("early", "t", 60, -30, "r2"), Case("roomless", "u", 60, 20))
DAY = Day("d", (480,), CASES, tolerate_booked=True, not_before=122)


@pytest.fixture(params=["staffing", "expected_cost"])
def options(request):
    return Options(objective=request.param, effort=0.2)


def test_only_a_locked_case_stays_earlier_in_a_plan_or_a_replan(options):
    accepted = solve(replace(DAY, not_before=None), options)
    for plan in (solve(DAY, options), replan(DAY, accepted, options)):
        places = placement_of(plan.rooms)
        assert places.pop("begun") == ("r1", 0)
        assert min(start for _, start in places.values()) >= 122


def test_the_verifier_names_the_case_and_the_minute(options):
    rooms = staff(DAY, options, {"begun": ("r1", 0), "early": ("r2", -30), "roomless": ("r1", 125)})
    [found] = violations(DAY, rooms, options)
    assert (found.rule, found.subject, found.cases, found.limit) == ("not_before", "early", ("early",), 122)


def test_a_conflict_names_it_and_does_not_blame_it_for_a_locked_case(options):
    cases = (replace(BEGUN, minutes=400), Case("b", "t", 60, 100, "r2", max_move=10))
    plan = solve(Day("d", (480,), cases, max_overtime=0, not_before=120), options)
    assert plan.reason == "no plan obeys not_before (120) together with max_move (case b: 10)"


def test_its_key_is_written_only_when_set():
    assert day_from_dict(day_to_dict(DAY)) == DAY
    assert "not_before" not in day_to_dict(replace(DAY, not_before=None))


@pytest.mark.parametrize("other", ["locked", "tolerate_booked", "keep_overlong"])
def test_it_agrees_with_brute_force_beside_the_rules_that_let_cases_stay(other):
    for seed in range(10):
        check(small_day(seed, ("not_before", other)))
