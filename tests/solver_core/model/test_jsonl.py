import json
import math
import re
from dataclasses import fields

import pytest

from solver_core.model.day import Case, Day, SurgeonRules
from solver_core.model.errors import InvalidDayError
from solver_core.model.jsonl import UnknownKeyWarning, day_from_dict, day_to_dict, plan_to_dict
from solver_core.model.plan import Plan, Room, Slot

CASE = {"id": "c1", "surgeon": "s1", "minutes": 90}
SURGEON_RULES = {
    "earliest": 0,
    "latest": 400,
    "max_spread": 300,
    "max_added_spread": 0,
    "half_day": True,
    "keep_order": True,
    "surgeon_overlap": 0,
}
CASE_RULES = {
    "locked": True,
    "rooms": ["r1"],
    "equipment": ["laser"],
    "turnover": 0,
    "max_move": 0,
    "pinned_start": 0,
    "position": "first",
    "anaesthetist": "a1",
    "recovery_minutes": 45,
    "median_minutes": 88.5,
    "log_sd": 0.2,
    "usual_rooms": ["r2"],
}
FULL_DAY = {
    "name": "d1",
    "shifts": [480, 720],
    "turnover": 15,
    "cases": [CASE | {"start": 0, "room": "r1"} | CASE_RULES],
    "rooms": ["r1", "r2"],
    "max_long_rooms": 0,
    "max_move": 60,
    "max_added_spread": 30,
    "keep_order": True,
    "equipment": {"laser": 1},
    "max_overtime": 0,
    "surgeons": {"s1": SURGEON_RULES},
    "one_room_per_surgeon": True,
    "keep_overlong": True,
    "recovery_beds": 4,
    "surgeon_overlap": 30,
    "anaesthetists": {"a1": 2},
    "tolerate_booked": True,
    "extra_turnover": -5,
    "first_case_lateness": 7,
    "not_before": 30,
    "major_case_minutes": 360,
    "latest_postponed_end": 780,
    "max_proposal_surgeons": 2,
    "sessions": {"r1": [[0, 240], [300, 540]], "r2": []},
    "always_paid": ["r1"],
}


def day_with(case=(), **keys):
    return {"name": "d1", "shifts": [480], "cases": [CASE | dict(case)]} | keys


def test_reads_a_plain_day():
    assert day_from_dict(day_with({"minutes": 90.0, "room": None})) == Day(
        "d1", (480,), (Case("c1", "s1", 90),)
    )


def test_every_field_survives_a_round_trip():
    for kind, data in ((Day, FULL_DAY), (Case, FULL_DAY["cases"][0]), (SurgeonRules, SURGEON_RULES)):
        assert set(data) == {field.name for field in fields(kind)}
    assert day_to_dict(day_from_dict(FULL_DAY)) == FULL_DAY


def test_unset_rules_are_not_written_but_an_empty_room_list_is():
    assert day_to_dict(day_from_dict(day_with(rooms=[]))) == day_with(turnover=0, rooms=[])


@pytest.mark.parametrize("minutes", [True, math.nan, math.inf, 90.5, "90", [90]])
def test_a_length_is_a_whole_number(minutes):
    with pytest.raises(InvalidDayError, match="day 'd1', case 'c1': minutes must be a whole number"):
        day_from_dict(day_with({"minutes": minutes}))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1], "day must be an object, not [1]"),
        ({"shifts": [480], "cases": []}, "day: name is missing"),
        (day_with(shifts=480), "day 'd1': shifts must be a list, not 480"),
        (day_with(shifts=[480, "720"]), 'shifts[1] must be a whole number, not "720"'),
        (day_with(cases=[CASE, 7]), "day 'd1': cases[1] must be an object"),
        (day_with({"id": 7}), "cases[0]: id must be a string, not 7"),
        (day_with({"minutes": None}), "case 'c1': minutes is missing"),
        (day_with({"rooms": "r1"}), "case 'c1': rooms must be a list"),
        (day_with(keep_order="no"), "keep_order must be true or false"),
        (day_with(equipment=["laser"]), "equipment must be an object"),
        (day_with(surgeons={"s1": {"latest": "17:00"}}), "surgeons['s1']: latest must be a whole number"),
        (day_with(max_mvoe=5), "unknown key 'max_mvoe'; did you mean 'max_move'?"),
        (day_with(maxLongRooms=5), "did you mean 'max_long_rooms'?"),
        (day_with({"lock": True}), "case 'c1': unknown key 'lock'; did you mean 'locked'?"),
        (day_with(surgeons={"s1": {"halfday": True}}), "did you mean 'half_day'?"),
        (day_with(half_day=True), "the rule 'half_day' belongs on a surgeon"),
        (day_with({"max_overtime": 5}), "the rule 'max_overtime' belongs on the day"),
    ],
)
def test_a_malformed_day_is_refused_by_name(data, message):
    with pytest.raises(InvalidDayError, match=re.escape(message)):
        day_from_dict(data)


@pytest.mark.parametrize("key", ["service", "name", "date", "notes"])
def test_a_foreign_key_is_a_warning(key):
    with pytest.warns(UnknownKeyWarning, match=f"case 'c1': unknown key '{key}' is ignored"):
        assert day_from_dict(day_with({key: "x"})) == day_from_dict(day_with())


def test_a_plan_prints_whole_numbers_as_integers():
    rooms = (Room("r1", 480, (Slot("c1", 0),)),)
    figures = {"staffed_minutes": 480, "overtime_minutes": 0, "cost": 480.0, "lower_bound": 480.0}
    plan = Plan(name="d1", rooms=rooms, status="optimal", disruption=2.5, seconds=0.002, **figures)
    assert json.dumps(plan_to_dict(plan)) == (
        '{"name": "d1", "rooms": [{"room": "r1", "shift": 480, "cases": [{"id": "c1", "start": 0}]}], '
        '"staffed_minutes": 480, "overtime_minutes": 0, "cost": 480, "lower_bound": 480, '
        '"status": "optimal", "disruption": 2.5, "seconds": 0.002}'
    )


def test_an_infeasible_plan_is_valid_json_with_its_reason():
    figures = {"staffed_minutes": 0, "overtime_minutes": 0, "cost": 0, "lower_bound": math.inf}
    plan = Plan(name="d1", rooms=(), status="infeasible", reason="rooms", overlong=("s1",), **figures)
    data = json.loads(json.dumps(plan_to_dict(plan), allow_nan=False))
    assert (data["lower_bound"], data["reason"], data["overlong"]) == (None, "rooms", ["s1"])
