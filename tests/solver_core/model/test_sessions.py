"""Prices and faults in sessions, worked out by hand. Minute 0 is 08:00."""

from dataclasses import replace

import pytest

from solver_core import Case, Day, InvalidDayError, Options, Room, Slot, solve
from solver_core.interface import Actual, Evaluation, cost_of, staff, violations

RISK = Options(objective="expected_cost")
MORNING, AFTERNOON, EVENING = (0, 240), (300, 540), (660, 840)


def one_room(sessions, *spans, **rules):
    """Cases booked in room "r", each given as its start and minutes, and their placement."""
    cases = tuple(Case(f"c{n}", f"s{n}", minutes, start, "r") for n, (start, minutes) in enumerate(spans))
    day = Day("d", (480,), cases, sessions={"r": tuple(sessions)}, **rules)
    return day, {case.id: ("r", case.start) for case in cases}


PRICES = {
    "an idle session is not paid": ([MORNING, AFTERNOON], [(300, 10)], [AFTERNOON], 0),
    "overtime is cheaper than the next session": ([MORNING, AFTERNOON], [(0, 390)], [MORNING], 150),
    "the next session is cheaper, and the break is free": (
        [MORNING, AFTERNOON],
        [(0, 410)],
        [MORNING, AFTERNOON],
        0,
    ),
    "a longer gap is no break": ([MORNING, (301, 541)], [(0, 260), (301, 60)], [MORNING, (301, 541)], 20),
    "work in an idle middle session is overtime": (
        [MORNING, (240, 480), (480, 600)],
        [(0, 270), (480, 60)],
        [MORNING, (480, 600)],
        30,
    ),
    "a cut leaves a shift": ([(60, 780)], [(60, 500)], [(60, 540)], 20),
    "a cut that costs more is not made": ([(60, 780)], [(60, 700)], [(60, 780)], 0),
    "a cut counts paid minutes": ([MORNING, (300, 720)], [(0, 60), (300, 60)], [MORNING, AFTERNOON], 0),
    "a cut counts from the first paid session": ([(0, 300), (300, 600)], [(300, 60)], [(300, 600)], 0),
    "a cut drops no session in use": ([(0, 500), (500, 600)], [(0, 9), (500, 9)], [(0, 500), (500, 600)], 0),
    "early and late cases": ([AFTERNOON], [(270, 10), (300, 60), (600, 20)], [AFTERNOON], 30 + 80),
    "an early case can be worth its session": ([MORNING], [(-10, 200)], [MORNING], 10),
    "or not": ([MORNING], [(-10, 60)], [], 60),
    "a room with no session": ([], [(100, 60), (200, 60)], [], 160),
    "a session before the day's start": ([(-120, -30)], [(-120, 60)], [(-120, -30)], 0),
}


@pytest.mark.parametrize("options", [Options(), RISK], ids=["staffing", "expected_cost"])
@pytest.mark.parametrize("name", PRICES)
def test_what_a_room_is_paid_for(name, options):
    sessions, spans, paid, overtime = PRICES[name]
    day, placement = one_room(sessions, *spans)
    [room], run = staff(day, options, placement), Evaluation(day, options, placement, "booked")
    assert room.shift == sum(end - start for start, end in paid)
    assert (list(run.paid("r", room.shift)), run.overtime("r", room.shift)) == (paid, overtime)
    assert list(violations(day, [room], RISK)) == []


def test_the_day_on_record_does_not_change_what_was_paid_for():
    day, placement = one_room([MORNING, AFTERNOON, EVENING], (300, 200), (660, 60))
    run = Evaluation(day, RISK, placement, "recorded", {"c0": Actual(280, 300)})
    assert run.paid("r", 420) == (AFTERNOON, EVENING)
    assert (run.minutes_within("r", 420), run.room("r", 420)) == (240, (20 + 40, 180, 0, 0, 0))


def test_minutes_that_no_longer_hold_the_cases_stand_for_the_cheapest_that_do():
    day, placement = one_room([MORNING, AFTERNOON], (0, 60), (300, 60))
    assert Evaluation(day, RISK, placement, "booked").paid("r", 240) == (MORNING, AFTERNOON)


def test_a_room_that_is_always_paid_for_is_never_a_saving():
    day, booked = one_room([(0, 720)], (0, 60), always_paid=("r",))
    day = replace(day, sessions={**day.sessions, "other": (MORNING,)}, rooms=("other",))
    moved = {"c0": ("other", 0)}
    assert staff(day, RISK, booked) == (Room("r", 720, (Slot("c0", 0),)),)
    assert staff(day, RISK, moved) == (Room("other", 240, (Slot("c0", 0),)), Room("r", 720, ()))
    assert list(violations(day, staff(day, RISK, moved), RISK)) == []
    assert Evaluation(day, RISK, moved, "forecast").room("r", 720) == (0, 720, 0, 0, 0)
    assert cost_of(day, Options(), staff(day, Options(), moved)) == 960
    assert solve(replace(day, cases=()), RISK).rooms == (Room("r", 720, ()),)


@pytest.mark.parametrize(
    ("start", "faults"),
    [
        (-100, []),
        (235, []),
        (240, [("sessions", "c0", (MORNING, AFTERNOON))]),
        (470, []),
        (475, [("closing", "r", 570)]),
    ],
)
def test_only_a_moved_case_must_start_in_a_session_and_end_near_its_stretch(start, faults):
    day, _ = one_room([MORNING, AFTERNOON], (-100, 100), max_overtime=30)
    for options in (Options(), RISK):
        found = violations(day, staff(day, options, {"c0": ("r", start)}), options)
        assert [(fault.rule, fault.subject, fault.limit) for fault in found] == faults


def test_the_verifier_refuses_minutes_that_leave_out_a_session_in_use():
    day, _ = one_room([MORNING, AFTERNOON], (0, 60), (300, 60))
    [fault] = violations(day, [Room("r", 240, (Slot("c0", 0), Slot("c1", 300)))], RISK)
    assert (fault.rule, fault.limit) == ("shifts", (480,))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sessions": {"r": ((0, 60, 90),)}}, "a start and an end"),
        ({"sessions": {"r": ((60, 60),)}}, "must end after it starts"),
        ({"sessions": {"r": ((0, 1.5),)}}, "whole number"),
        ({"sessions": {"r": ((50, 90), (0, 60))}}, "overlap"),
        ({"sessions": {"r": tuple((n, n + 1) for n in range(9))}}, "past the limit of 8"),
        ({"sessions": {"": ()}}, "list of names"),
        ({"always_paid": ("r",)}, "has no session"),
    ],
)
def test_malformed_sessions_are_refused(keys, message):
    with pytest.raises(InvalidDayError, match=message):
        solve(Day("d", (480,), (), **keys))
