"""The evaluator, against values worked out by hand and against running a clock minute by minute."""

import random
from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, SurgeonRules
from solver_core.model.evaluator import Evaluation
from solver_core.model.running import Actual, run_day

STAFFING, RISK = Options(), Options(objective="expected_cost")


def booked(*cases, **rules):
    """Each case is a room, a surgeon, a start and a length."""
    own = tuple(
        Case(str(n), who, minutes, start, room) for n, (room, who, start, minutes) in enumerate(cases)
    )
    return Day("d", (480, 720), own, **rules)


def places(day):
    return {case.id: (case.room, case.start) for case in day.cases}


def apart(day, **late):
    """A record of the booked lengths, on which no two cases overlap."""
    return {c.id: Actual(1000 * n, c.minutes, late.get(c.surgeon, 0)) for n, c in enumerate(day.cases)}


def replayed(day, record=None):
    runs = {run.case.id: run for run in run_day(day, places(day), "actual", record or apart(day))}
    return [(runs[case.id].start, runs[case.id].cause) for case in day.cases if case.id in runs]


def test_the_room_waits_for_turnover_but_the_surgeon_does_not():
    day = booked(("R", "a", 0, 60), ("S", "a", 50, 30), ("R", "b", 50, 30), turnover=20)
    assert replayed(day) == [(0, 0), (60, 2), (80, 1)]


def test_the_room_is_named_when_room_and_surgeon_come_free_together():
    assert replayed(booked(("R", "a", 0, 60), ("S", "b", 0, 60), ("R", "b", 30, 10)))[2] == (60, 1)


def test_a_surgeon_who_comes_back_is_held_up_by_the_other_room():
    assert replayed(booked(("R", "a", 0, 60), ("S", "a", 0, 60), ("R", "a", 30, 10)))[2] == (120, 2)


@pytest.mark.parametrize("basis", ["forecast", "actual"])
def test_real_turnover_and_a_late_first_case_push_the_room_back(basis):
    day = booked(
        ("R", "a", 0, 230), ("R", "a", 245, 230), turnover=15, extra_turnover=15, first_case_lateness=7
    )
    run = Evaluation(day, RISK, places(day), basis, apart(day))
    # The first runs from 7 to 237, and the second from 267 to 497.
    assert (run.delay_minutes(), run.overtime("R", 480), run.overtime("R", 720)) == (22, 17, 0)
    assert Evaluation(day, RISK, places(day), "booked").overtime("R", 480) == 0


def test_a_surgeon_who_really_ran_two_rooms_at_once_does_so_in_the_replay():
    day = booked(("R", "a", 0, 420), ("S", "a", 0, 400))
    record = {"0": Actual(10, 420), "1": Actual(0, 400)}
    assert replayed(day, record) == [(0, 0), (0, 0)]
    assert replayed(day) == [(0, 0), (420, 2)]


def test_the_replay_allows_no_more_overlap_than_the_record_shows():
    day = booked(("R", "a", 0, 100), ("S", "a", 20, 100))
    assert replayed(day, {"0": Actual(0, 100), "1": Actual(70, 100)}) == [(0, 0), (70, 2)]


@pytest.mark.parametrize(
    ("options", "rules", "basis", "overtime"),
    [
        (STAFFING, {}, "booked", 60 + 30),
        (STAFFING, {"max_overtime": 30}, "booked", 120 + 50),
        (RISK, {}, "booked", 120 + 50),
        (RISK, {}, "forecast", 120 + 50),
        (RISK, {}, "actual", 120 + 50),
    ],
)
def test_work_before_the_shift_is_overtime_too(options, rules, basis, overtime):
    day = booked(("R", "a", -120, 60), ("R", "b", 500, 30), **rules)
    assert Evaluation(day, options, places(day), basis, apart(day)).overtime("R", 480) == overtime


def test_the_record_is_taken_as_it_stands():
    day = booked(("R", "a", 0, 60), ("R", "a", 60, 60), ("R", "a", 400, 60), ("S", "b", 0, 60))
    record = {"0": Actual(25, 30, 10), "1": Actual(55, 60), "2": Actual(430, 90)}
    run = Evaluation(day, RISK, places(day), "recorded", record)
    assert [case.delay_minutes for case in run.cases()] == [15, 0, 30]
    assert (run.room("R", 480), run.room("S", 480)) == ((40, 0, 40, 1, 1), (0, 480, 0, 0, 0))


def minute_by_minute(day, record):
    """Each case's start, and the minutes that its patient holds the room."""
    cases = sorted(day.cases, key=lambda case: case.start)
    start, left = {}, {}
    for now in range(5000):
        ended = [c for c in cases if c in start and start[c] + c.minutes <= now]
        ended.sort(key=lambda c: start[c] + c.minutes)
        recovering = [c for c in ended if now < start[c] + c.minutes + c.recovery_minutes]
        for case in ended:
            has_bed = sum(c in left for c in recovering) < day.recovery_beds
            if case not in left and (case not in recovering or has_bed):
                left[case] = now
        for number, case in enumerate(cases):
            in_room = [c for c in cases[:number] if c.room == case.room]
            ready = case.start + record[case.id].surgeon_late_minutes
            if (
                case not in start
                and ready + (0 if in_room else day.first_case_lateness) <= now
                and all(
                    left.get(c, now + 1) + max(0, c.turnover + day.extra_turnover) <= now for c in in_room
                )
                and all(
                    start.get(c, now + 1) + max(0, c.minutes - day.overlap_of(c.surgeon)) <= now
                    for c in cases[:number]
                    if c.surgeon == case.surgeon
                )
            ):
                start[case] = now
        if len(left) == len(cases):
            return [(start[c], left[c] - start[c] - c.minutes) for c in cases]
    raise AssertionError("the day never ended")


def test_the_replay_agrees_with_running_the_clock():
    draw, held = random.Random(5).randrange, 0
    for _ in range(100):
        day = booked(
            *((f"R{draw(4)}", "abcde"[draw(5)], draw(30), draw(1, 20)) for _ in range(draw(1, 10))),
            recovery_beds=draw(4),
            surgeons={name: SurgeonRules(surgeon_overlap=draw(8)) for name in "abc"},
            extra_turnover=draw(-2, 4),
            first_case_lateness=draw(4),
        )
        cases = tuple(replace(case, turnover=draw(4), recovery_minutes=draw(25)) for case in day.cases)
        day, record = replace(day, cases=cases), apart(day, a=draw(5))
        runs = run_day(day, places(day), "actual", record)
        assert [(run.start, run.held) for run in runs] == minute_by_minute(day, record)
        held += sum(run.held for run in runs)
    assert held
