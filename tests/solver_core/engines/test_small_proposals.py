"""The limits on postponing, and plans that come in proposals of few surgeons."""

import itertools
import random
from dataclasses import replace

import pytest

from solver_core import (
    Case,
    Day,
    Options,
    SurgeonRules,
    day_from_dict,
    day_to_dict,
    frontier,
    plan_to_dict,
    replan,
    solve,
    verify,
)
from solver_core.interface import cost_of, obeys, placement_of, staff, violations
from solver_core.model.shifts import booked_placement
from tests.solver_core.small_days import mixed_rules, small_day

RISK = Options(objective="expected_cost")
HOURLY = replace(RISK, grid=60)


def mornings(count=4, **rules):
    """Each surgeon has a room for one short case, so that all would fit in one."""
    cases = tuple(Case(f"c{n}", f"s{n}", 100, 0, f"r{n}") for n in range(count))
    return Day("d", (480,), cases, **{"max_proposal_surgeons": 2} | rules)


def with_case(day, **changes):
    return replace(day, cases=(replace(day.cases[0], **changes), *day.cases[1:]))


def teams(day, plan):
    return [{case.surgeon for case in day.cases if case.id in ids} for ids in plan.proposals]


@pytest.mark.parametrize("options", [Options(), Options(engine="cpsat"), RISK])
@pytest.mark.parametrize(
    ("rule", "limit", "rooms"),
    [
        ("major_case_minutes", 100, 2),
        ("major_case_minutes", 101, 1),
        ("latest_postponed_end", 199, 2),
        ("latest_postponed_end", 200, 1),
    ],
)
def test_a_limit_on_postponing_binds_to_the_minute(options, rule, limit, rooms):
    day = mornings(2, max_proposal_surgeons=None, **{rule: limit})
    assert len(solve(day, options).rooms) == rooms
    joined = staff(day, options, {"c0": ("r0", 0), "c1": ("r0", 100)})
    found = [(fault.rule, fault.subject, fault.limit) for fault in violations(day, joined, options)]
    assert found == [(rule, "c1", limit)] * (rooms - 1)


def test_a_conflict_names_the_limit():
    day = mornings(
        major_case_minutes=100, latest_postponed_end=400, surgeons={"s0": SurgeonRules(earliest=60)}
    )
    plan = solve(day, RISK)
    assert (plan.status, {rule.rule for rule in plan.conflict}) == (
        "infeasible",
        {"major_case_minutes", "earliest"},
    )


def test_the_keys_are_written_only_when_set():
    day = mornings(major_case_minutes=360, latest_postponed_end=780)
    assert day_from_dict(day_to_dict(day)) == day
    assert day_to_dict(mornings(max_proposal_surgeons=None)).keys() == {"name", "shifts", "turnover", "cases"}
    assert plan_to_dict(solve(mornings(1), RISK))["proposals"] == []
    assert "proposals" not in plan_to_dict(solve(day))


def best_by_enumeration(day):
    """The most that any set of proposals gains, both together and one by one. Each surgeon has one case."""
    booked = booked_placement(day)
    places = [(room, start) for room in sorted({c.room for c in day.cases}) for start in range(0, 240, 60)]
    costs = {}
    for chosen in itertools.product(places, repeat=len(booked)):
        rooms = staff(day, HOURLY, placement := dict(zip(booked, chosen, strict=True)))
        if obeys(day, rooms, HOURLY):
            costs[frozenset(placement.items() - booked.items())] = cost_of(day, HOURLY, rooms)
    gains = {moves: costs[frozenset()] - cost for moves, cost in costs.items()}

    def one_by_one(moves):
        sizes = range(1, day.max_proposal_surgeons + 1)
        parts = (frozenset(part) for size in sizes for part in itertools.combinations(moves, size))
        sums = (gains[part] + one_by_one(moves - part) for part in parts if gains.get(part, 0) > 0)
        return max(sums, default=-1e9 if moves else 0)

    return max(min(gain, one_by_one(moves)) for moves, gain in gains.items()), costs[frozenset()]


@pytest.mark.parametrize("seed", range(12))
def test_small_days_get_the_best_proposals_that_enumeration_finds(seed):
    rng = random.Random(seed)
    cases = tuple(Case(id_, id_, rng.choice([60, 120]), rng.choice([0, 60, 120]), id_) for id_ in "abc")
    day = Day("d", (240,), cases, max_overtime=0, max_proposal_surgeons=1 + seed % 2)
    day = replace(day, major_case_minutes=rng.choice([120, 360]), latest_postponed_end=rng.choice([180, 240]))
    gain, as_booked = best_by_enumeration(day)
    assert as_booked - solve(day, HOURLY).cost == pytest.approx(gain, abs=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_a_day_with_any_rules_has_a_plan_whenever_it_has_one_without_the_limit(seed):
    day = small_day(seed, (*mixed_rules(seed), *["not_before"] * (seed % 5 == 0)), cases=5)
    if seed % 3 == 0:
        day = replace(day, sessions={"a": ((0, 240), (300, 540)), "b": ((0, 480),), "c": ((120, 480),)})
    options = replace(RISK, effort=0.2)
    plans = frontier(replace(day, max_proposal_surgeons=1 + seed % 2), options)
    assert bool(plans[0].rooms) == bool(solve(day, options).rooms)
    assert all(len(team) <= 1 + seed % 2 for plan in plans if plan.rooms for team in teams(day, plan)[1:])


def test_the_choices_are_the_first_so_many_proposals():
    plans = frontier(mornings(max_proposal_surgeons=1), RISK)
    assert [len(plan.rooms) for plan in plans] == [1, 2, 3, 4]
    assert [plan.proposals for plan in plans] == [plans[0].proposals[:count] for count in (3, 2, 1, 0)]


@pytest.mark.parametrize(
    "day",
    [
        with_case(mornings(), room=None),
        with_case(mornings(), pinned_start=200),
        mornings(rooms=("r1", "r2", "r3")),
        with_case(mornings(), room="r1", minutes=110, rooms=("r1", "r2")),
    ],
)
def test_forced_moves_are_the_first_proposal_and_in_every_choice(day):
    plans = frontier(day, RISK)
    assert len(plans) > 1
    assert [len(ids) for ids in plans[-1].proposals] == [1]
    assert {plan.proposals[0] for plan in plans} == {plans[-1].proposals[0]}


def test_forced_moves_may_pass_the_limit():
    day = mornings(rooms=("r0",), max_proposal_surgeons=1)
    assert teams(day, solve(day, RISK)) == [{"s1", "s2", "s3"}]


def test_a_replan_keeps_an_accepted_plan_of_any_size():
    day = mornings(max_proposal_surgeons=1)
    accepted = solve(replace(day, max_proposal_surgeons=None), RISK)
    plan = replan(day, accepted, RISK)
    assert (placement_of(plan.rooms), plan.proposals) == (placement_of(accepted.rooms), None)


@pytest.mark.parametrize(
    ("proposals", "fault"),
    [
        ((("c0", "c1"),), "proposal 1 moves 2 surgeons"),
        ((("c0",), ("c1",)), "in proposal 2 alone, room r0 has an overlap"),
        ((("c0",),), "do not hold each moved case once"),
    ],
)
def test_the_verifier_checks_each_proposal_alone(proposals, fault):
    day = mornings(2, max_proposal_surgeons=1)
    pinned = tuple(
        replace(c, pinned_start=start, rooms=("r0",)) for c, start in zip(day.cases, (100, 0), strict=True)
    )
    plan = solve(replace(day, cases=pinned), RISK)
    [found] = verify(day, replace(plan, proposals=proposals), RISK)
    assert fault in found
    assert obeys(day, plan.rooms, RISK)
