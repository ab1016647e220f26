"""Whatever the verifier and the solver find is said with clock times and names."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.days.requests import Requests
from pipelines.pricing.judging import judge
from pipelines.wording.problems import in_words
from pipelines.wording.rules import why_no_plan
from solver_core import Case, Options, SurgeonRules, solve
from solver_core.verifier import obeys
from tests.records import at, record

A, B = Case("a", "Ash", 60, 0, "R1"), Case("b", "Birch", 60, 0, "R2")
SOLVER_TALK = re.compile(r"minute -?\d|[a-z]_[a-z]|surgeon [A-Z]|None")


def opened(*cases, objective="staffing", **rules):
    options = Options(objective=objective)
    return record(*cases, shifts=(480, 600), turnover=15, day_start=at("07:30"), options=options, **rules)


def judged(day, moves):
    return judge(day, {**day.baseline, **day.places(moves)})


def said(day, **moves):
    """What is wrong among cases that stay as booked is said too, though it bars nothing."""
    plan = judged(day, moves)
    return [problem.text for problem in in_words(plan, (*plan.problems, *plan.clashes))]


@pytest.mark.parametrize(
    ("day", "moves", "words"),
    [
        (opened(A, B), {"b": ("R1", 30)}, "starts at 08:00 in R1, but case a (Ash) is there until 08:30."),
        (opened(A, B), {"b": ("R1", 70)}, "ends at 08:30 and the room needs 15 min to turn over."),
        (opened(A), {"a": ("R1", -10)}, "starts at 07:20 in R1, before the rooms open at 07:30."),
        (opened(A), {"a": ("R1", 590)}, "ends at 18:20, later than R1 can be staffed."),
        (
            opened(A, replace(B, surgeon="Ash")),
            {"b": ("R2", 5)},
            "Ash is in two places at once: case a runs until 08:30",
        ),
        (opened(A, max_move=30), {"a": ("R1", 60)}, "must start within 30 min of 07:30, but is at 08:30"),
        (opened(replace(A, rooms=("R2", "R3"))), {}, "may only use R2 or R3, but is at 07:30 in R1."),
        (opened(A, rooms=("R2",)), {}, "R1 is not one of the hospital's rooms, but holds 1 case."),
        (opened(A, surgeons={"Ash": SurgeonRules(earliest=90)}), {}, "Ash cannot start before 09:00, but"),
        (
            opened(A, max_long_rooms=0),
            {"a": ("R1", 500)},
            "may work the long shift, but the plan needs it in R1.",
        ),
        (opened(A, objective="expected_cost"), {"a": ("R1", 7)}, "on the 5-minute marks."),
        (
            opened(replace(A, minutes=700)),
            {"a": ("R1", 5)},
            "needs a room to itself from 07:30, with no gaps.",
        ),
        (
            opened(*(replace(case, equipment=("laser",)) for case in (A, B)), equipment={"laser": 1}),
            {"b": ("R2", 20)},
            "has 1 of laser, which is not enough at 07:50 for case a (Ash) and case b (Birch).",
        ),
        (
            opened(*(replace(case, recovery_minutes=30) for case in (A, B)), recovery_beds=1),
            {},
            "Recovery has 1 bed, which is not enough at 08:30",
        ),
        (
            opened(replace(A, id="20250303-0730-0badcafe")),
            {"20250303-0730-0badcafe": ("R1", -5)},
            "The case booked for 07:30 (Ash)",
        ),
    ],
)
def test_a_broken_rule_in_words(day, moves, words):
    [text] = said(day, **moves)
    assert words in text


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from(["R1", "R2", "R3"]), st.integers(-30, 650)), min_size=5, max_size=5),
    st.booleans(),
)
def test_any_placement_is_judged_as_the_verifier_does_and_without_its_terms(places, keep_overlong):
    day = opened(
        replace(A, locked=True, anaesthetist="Kim", position="last"),
        replace(B, anaesthetist="Kim", max_move=20, pinned_start=10),
        Case("c", "Ash", 100, 80, "R1", position="first"),
        Case("d", "Birch", 30, 80, "R2"),
        Case("e", "Elm", 620, 0, "R3"),
        surgeons={"Ash": SurgeonRules(latest=300, max_spread=200, half_day=True)},
        keep_order=True,
        max_added_spread=30,
        one_room_per_surgeon=True,
        keep_overlong=keep_overlong,
    )
    moves = dict(zip("abcde", places, strict=True))
    texts = said(day, **moves)
    assert bool(texts) != obeys(day.rules, judged(day, moves).plan.rooms)
    assert [text for text in texts if SOLVER_TALK.search(text)] == []


@pytest.mark.parametrize(
    ("day", "rules"),
    [
        (
            opened(replace(A, locked=True), replace(B, pinned_start=30, rooms=("R1",))),
            ["Case a (Ash) must stay as booked, at 07:30 in R1.", "Case b (Birch) is pinned to 08:00."],
        ),
        (
            opened(*(replace(c, max_move=10, equipment=("laser",)) for c in (A, B)), equipment={"laser": 1}),
            ["The hospital has 1 of laser.", "Case b (Birch) must start within 10 min of 07:30."],
        ),
        (
            opened(replace(A, minutes=400), replace(B, minutes=400), rooms=("R1",)),
            ["The day has only 1 open room."],
        ),
    ],
)
def test_a_conflict_in_words(day, rules):
    plan = solve(day.rules)
    lines = why_no_plan(day, Requests(), plan.status, plan.conflict)
    assert set(rules) <= set(lines), plan.reason
    assert [line for line in lines if SOLVER_TALK.search(line)] == []
