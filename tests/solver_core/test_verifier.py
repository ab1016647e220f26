import pickle
from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, Plan, Room, Slot, SurgeonRules, VerificationError, verify
from solver_core.engines.outcome import Outcome
from solver_core.finish import finish
from solver_core.verifier import violations

DAY = Day(
    "d",
    (480, 720),
    (Case("a", "s", 100, 200, "r1"), Case("b", "s", 100, 90, "r1"), Case("c", "t", 500, 0, "r2")),
    turnover=10,
)
R1, R2 = Room("r1", 480, (Slot("a", 50), Slot("b", 200))), Room("r2", 720, (Slot("c", 0),))
# Starts move by 150 + 110, and the spread of s grows from 210 to 250.
PLAN = Plan(
    name="d",
    rooms=(R1, R2),
    staffed_minutes=1200,
    overtime_minutes=0,
    cost=1200,
    lower_bound=720,
    status="feasible",
    disruption=260 + 4 * 40,
)


def with_cases(**changes):
    return {"cases": tuple(replace(case, **changes.get(case.id, {})) for case in DAY.cases)}


def surgeon(**rules):
    return {"surgeons": {"s": SurgeonRules(**rules)}}


def first_room(*slots):
    return replace(R1, cases=tuple(Slot(*slot) for slot in slots))


def test_a_plan_at_the_very_limit_of_its_rules_has_no_fault():
    rules = surgeon(earliest=50, latest=300, max_spread=250) | with_cases(
        a={"turnover": 50}, c={"locked": True}
    )
    day = replace(DAY, rooms=("r1", "r2"), max_long_rooms=1, max_move=150, max_added_spread=40, **rules)
    assert verify(day, PLAN) == []


@pytest.mark.parametrize(
    ("rooms", "fault"),
    [
        ((R1,), "case c is placed 0 times"),
        ((R1, R2, replace(R2, room="r3")), "case c is placed 2 times"),
        ((R1, R2, Room("r3", 480, (Slot("x", 0),))), "case x is not one of the day's"),
        ((R1, R2, Room("r3", 480, ())), "room r3 is empty"),
        ((R1, replace(R2, room="r1")), "two rooms are named r1"),
        ((R1, replace(R2, room="")), "no name"),
        ((R1, replace(R2, shift=600)), "does not offer"),
        ((R1, replace(R2, shift=480)), "runs past its shift"),
        ((first_room(("a", -1), ("b", 200)), R2), "before minute 0"),
        ((first_room(("a", 0.5), ("b", 200)), R2), "whole minute"),
        ((first_room(("a", 91), ("b", 200)), R2), "short turnover"),
        ((first_room(("b", 200), ("a", 50)), R2), "in order of start"),
        (
            (first_room(("a", 50)), R2, Room("r3", 480, (Slot("b", 149),))),
            "surgeon s has cases a and b at once",
        ),
    ],
)
def test_it_sees_a_break_of_the_base_model(rooms, fault):
    assert any(fault in text for text in verify(DAY, replace(PLAN, rooms=rooms)))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"rooms": ("r1",)}, "rooms: r2"),
        ({"max_long_rooms": 0}, "max_long_rooms"),
        ({"max_move": 149}, "max_move: case a"),
        ({"max_added_spread": 39}, "max_added_spread"),
        ({"keep_order": True}, "keep_order"),
        ({"equipment": {"x": 1}} | with_cases(a={"equipment": ("x",)}, c={"equipment": ("x",)}), "equipment"),
        (with_cases(a={"locked": True}), "locked: case a"),
        (with_cases(c={"locked": True, "room": "r9"}), "locked: case c"),
        (with_cases(c={"rooms": ("r1",)}), "rooms: case c"),
        (with_cases(b={"max_move": 109}), "max_move: case b"),
        (with_cases(a={"turnover": 51}), "room r1 has an overlap or a short turnover"),
        (with_cases(a={"pinned_start": 55}), "pinned_start: case a"),
        (with_cases(a={"position": "last"}, c={"position": "last"}), "position: case a is not last"),
        (with_cases(b={"position": "first"}), "position: case b is not first"),
        (with_cases(b={"anaesthetist": "n"}, c={"anaesthetist": "n"}), "anaesthetist: n"),
        (
            {"recovery_beds": 1} | with_cases(a={"recovery_minutes": 151}, b={"recovery_minutes": 1}),
            "recovery_beds",
        ),
        (surgeon(earliest=51), "earliest"),
        (surgeon(latest=299), "latest"),
        (surgeon(max_spread=249), "max_spread"),
        (surgeon(max_added_spread=39), "max_added_spread"),
        (surgeon(half_day=True), "half_day"),
        (surgeon(keep_order=True), "keep_order"),
    ],
)
def test_it_sees_a_broken_rule(changes, fault):
    [text] = verify(replace(DAY, **changes), PLAN)
    assert text.startswith(fault)


def test_it_sees_a_surgeon_in_two_rooms():
    rooms = (first_room(("a", 50)), R2, Room("r3", 480, (Slot("b", 200),)))
    plan = replace(PLAN, rooms=rooms, staffed_minutes=1680, cost=1680)
    assert verify(DAY, plan) == []
    assert verify(replace(DAY, one_room_per_surgeon=True), plan)[0].startswith("one_room_per_surgeon")


@pytest.mark.parametrize(("overlap", "cases"), [(19, [("a", "b")]), (20, [])])
def test_it_allows_a_surgeon_just_the_overlap_and_names_the_cases_at_fault(overlap, cases):
    rooms = (first_room(("a", 50)), R2, Room("r3", 480, (Slot("b", 130),)))
    day = replace(DAY, surgeon_overlap=90, **surgeon(surgeon_overlap=overlap))
    assert [violation.cases for violation in violations(day, rooms)] == cases


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        (surgeon(max_added_spread=39), ("max_added_spread", ("a", "b"), "s", 39)),
        ({"rooms": ("r1",)}, ("rooms", ("c",), "", ("r1",))),
    ],
)
def test_a_violation_carries_its_rule_cases_and_limit(changes, fields):
    [found] = pickle.loads(pickle.dumps(verify(replace(DAY, **changes), PLAN)))
    assert (found.rule, found.cases, found.subject, found.limit) == fields


def test_overtime_is_capped_and_priced():
    plan = replace(
        PLAN, rooms=(R1, replace(R2, shift=480)), staffed_minutes=960, overtime_minutes=20, cost=990
    )
    assert verify(replace(DAY, max_overtime=20), plan) == []
    assert "max_overtime" in verify(replace(DAY, max_overtime=19), plan)[0]
    assert "is 1000" in verify(replace(DAY, max_overtime=20), plan, Options(overtime_ratio=2))[0]


@pytest.mark.parametrize(
    ("keep", "rooms", "fault"),
    [
        (False, [("r1", 500, [("a", 0)]), ("r2", 500, [("b", 300)])], "no room of its own"),
        (False, [("r1", 500, [("a", 1), ("b", 301)])], "more overtime than it needs"),
        (False, [("r1", 400, [("a", 0), ("b", 300)])], "not on the long shift"),
        (True, [("r1", 500, [("a", 0), ("b", 300)])], "keep_overlong: case b"),
        (True, [("r1", 400, [("a", 0)]), ("r2", 400, [("b", 150)])], "not on the long shift"),
    ],
)
def test_it_sees_a_mishandled_overlong_list(keep, rooms, fault):
    cases = (Case("a", "s", 300, 0, "r1"), Case("b", "s", 300, 150, "r2"))
    rooms = tuple(Room(name, shift, tuple(Slot(*slot) for slot in slots)) for name, shift, slots in rooms)
    faults = verify(Day("d", (400, 500), cases, keep_overlong=keep), replace(PLAN, rooms=rooms))
    assert any(fault in text for text in faults)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("staffed_minutes", 1199),
        ("overtime_minutes", 1),
        ("cost", 1201),
        ("disruption", 260),
        ("overlong", ("t",)),
        ("lower_bound", 1201),
        ("status", "optimal"),
        ("status", "infeasible"),
    ],
)
def test_it_sees_a_misstated_figure(key, value):
    assert key in verify(DAY, replace(PLAN, **{key: value}))[0]


@pytest.mark.parametrize(("rooms", "bound"), [((R1,), 0), ((R1, R2), 1440)])
def test_an_engines_wrong_plan_never_comes_out(rooms, bound):
    with pytest.raises(VerificationError, match="day d"):
        finish(DAY, Options(), rooms, Outcome(rooms, bound))
