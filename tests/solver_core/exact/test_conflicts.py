from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, SurgeonRules, plan_to_dict, solve

A, B, C = Case("a", "s", 200, 0, "r1"), Case("b", "t", 200, 100, "r1"), Case("c", "u", 200, 0, "r2")


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize(
    ("cases", "rules", "reason"),
    [
        (
            (A, B, C),
            {"surgeons": {"s": SurgeonRules(earliest=100, latest=250), "t": SurgeonRules(earliest=10)}},
            "earliest (surgeon s: 100) together with latest (surgeon s: 250)",
        ),
        (
            (replace(A, locked=True), replace(B, locked=True), replace(C, locked=True)),
            {},
            "locked (case a; case b)",
        ),
        ((A, B, C), {"rooms": ("r1",), "max_move": 400}, "rooms (the day has 1)"),
        (
            (A, replace(B, rooms=("robotic",))),
            {"rooms": ("r1", "r2")},
            "rooms (the day has 2) together with rooms (case b: robotic)",
        ),
        (
            tuple(replace(case, equipment=("laser",)) for case in (A, B, C)),
            {"equipment": {"laser": 1, "robot": 0}},
            "equipment (1 of laser)",
        ),
        (
            tuple(replace(case, minutes=60, position="first") for case in (A, B, C)),
            {"rooms": ("r1", "r2")},
            "rooms (the day has 2) together with position (case a: first; case b: first; case c: first)",
        ),
        (
            tuple(replace(case, recovery_minutes=150) for case in (A, B, C)),
            {"recovery_beds": 1},
            "recovery_beds (1)",
        ),
        (
            tuple(replace(case, anaesthetist="Ng") for case in (A, B, C)),
            {"surgeon_overlap": 10},
            "anaesthetist (Ng covers 1 room)",
        ),
        (
            (A, replace(B, surgeon="s", minutes=400), C),
            {"max_move": 30},
            "max_move (case b: 30); the overlong list of surgeon s needs a room alone from minute 0 "
            "(keep_overlong would leave it as booked)",
        ),
    ],
)
def test_the_reason_names_only_the_rules_in_conflict(engine, cases, rules, reason):
    day = Day("d", (480,), cases, **{"max_long_rooms": 3, "keep_order": True} | rules)
    plan = solve(day, Options(engine=engine))
    assert (plan.status, plan.rooms, plan.reason) == ("infeasible", (), f"no plan obeys {reason}")


def test_a_search_cut_short_says_unknown_and_not_infeasible():
    cases = tuple(Case(f"c{n}", f"s{n % 7}", 50 + 7 * n, 0) for n in range(20))
    plan = solve(Day("d", (480,), cases, max_move=450), Options(engine="cpsat", effort=1e-9, time_limit=1e-9))
    assert (plan.status, plan.rooms) == ("unknown", ())
    assert "max_move" in plan.reason


def test_a_conflict_is_found_among_a_few_cases_of_a_large_day():
    others = [Case(f"c{n}", f"s{n}", 100, 0, f"r{n}", rooms=(f"r{n}", f"q{n}")) for n in range(3, 120)]
    kept = Case("long", "v", 500, 100, "r1")
    plan = solve(Day("d", (480,), (*others, replace(A, locked=True), kept), keep_overlong=True))
    assert (
        plan.reason
        == "no plan obeys locked (case a); keep_overlong holds the overlong list of surgeon v as booked"
    )


def test_a_conflict_carries_its_rules_as_fields_that_the_json_leaves_out():
    plan = solve(Day("d", (480,), (A, B), surgeons={"s": SurgeonRules(earliest=100, latest=250)}))
    assert [(own.rule, own.subject, own.limit, own.cases) for own in plan.conflict] == [
        ("earliest", "s", 100, ("a",)),
        ("latest", "s", 250, ("a",)),
    ]
    assert "conflict" not in plan_to_dict(plan)
