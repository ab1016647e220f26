import random
from dataclasses import replace
from datetime import timedelta
from math import exp, log
from statistics import NormalDist

import pytest

from pipelines.days.record import Booking
from pipelines.days.requests import Place
from pipelines.days.sessions import Session
from pipelines.decisions.board_notes import BoardNotes, RoomTimes
from pipelines.live.facts import Doubt
from tests.pipelines.live.days import case, clocks, day_of, minute, outlook
from tests.records import at

NORMAL = NormalDist()


def likely(now, id_):
    return clocks(now, *now.likely(id_))


def doubts(now):
    return {own.id: doubt for own, doubt in now.live.doubts}


@pytest.mark.parametrize(("elapsed", "median"), [(0, 120), (60, 120), (150, 172), (240, 259)])
def test_a_running_case_is_forecast_given_the_time_that_it_has_run(elapsed, median):
    day = day_of(case("a", "R1", "08:00", 120, log_sd=0.3), times={"a": "08:00"})
    now = outlook(day, f"{at('08:00') + timedelta(minutes=elapsed):%H:%M}")
    left = 1 - NORMAL.cdf(log(max(elapsed, 1) / 120) / 0.3)
    assert now.likely("a") == (0, median)
    assert now.late_end("a") == pytest.approx(120 * exp(0.3 * NORMAL.inv_cdf(1 - left / 10)), abs=1)


def test_the_rest_is_replayed_from_now_with_the_real_turnover():
    cases = [
        case("a", "R1", "08:00", 120),
        case("b", "R1", "10:20", 60),
        case("c", "R2", "08:00", 60, "Cedar"),
        case("d", "R2", "09:20", 60, "Cedar"),
        case("e", "R3", "10:00", 30, "Cedar"),
        case("f", "R4", "13:00", 30),
    ]
    day = replace(day_of(*cases, times={"a": "09:00", "c": "08:10 09:30"}), pace=(5, 7))
    day = replace(day, rules=replace(day.rules, cases=(*cases[:4], replace(cases[4], locked=True), cases[5])))
    now = outlook(day, "10:15")
    assert [likely(now, id_) for id_ in "abcdef"] == [
        *("09:00 11:00", "11:25 12:25", "08:10 09:30", "10:15 11:15", "11:15 11:45", "13:07 13:37")
    ]
    assert [now.state(room) for room in ("R1", "R2", "R4")] == ["in a case", "idle", "idle"]
    assert outlook(day, "09:50").state("R2") == "turning over"


def test_a_surgeon_who_is_booked_in_two_rooms_at_once_is_not_made_to_wait():
    day = day_of(case("a", "R1", "08:00", 200, "Ash"), case("b", "R2", "08:00", 200, "Ash"))
    assert likely(outlook(day, "07:00"), "b") == "08:00 11:20"


def test_times_that_lie_ahead_are_not_known_yet():
    day = day_of(case("a", "R1", "08:00", 60), times={"a": "08:30 12:00"}, progress={"a": "done"})
    states = [outlook(day, now).live.state("a") for now in ("08:20", "08:30", "11:59", "12:00")]
    assert states == ["waiting", "running", "running", "done"]


def test_a_status_alone_says_that_a_case_has_begun():
    cases = case("a", "R1", "08:00", 60), case("b", "R1", "09:00", 120), case("c", "R2", "11:00", 60)
    now = outlook(day_of(*cases, progress={"a": "done", "b": "running", "c": "done"}), "10:00")
    assert [likely(now, id_) for id_ in "abc"] == ["08:00 09:00", "09:20 11:20", "09:00 10:00"]
    assert doubts(now) == dict.fromkeys("abc", Doubt.UNTIMED)


def test_cases_that_were_never_closed_or_never_opened_are_doubted():
    cases = [
        case(id_, room, "08:00", 60, log_sd=0.3) for id_, room in zip("acd", ("R1", "R2", "R3"), strict=True)
    ]
    day = day_of(*cases, case("b", "R1", "09:20", 240), times={"a": "08:00", "b": "09:30", "c": "08:00"})
    assert doubts(outlook(day, "09:00")) == {}
    now = outlook(day, "11:01")
    assert doubts(now) == {"a": Doubt.OVERTAKEN, "c": Doubt.TOO_LONG, "d": Doubt.OVERDUE}
    assert (now.live.state("a"), likely(now, "a")) == ("done", "08:00 09:10")
    assert now.live.doubtful_rooms == {"R2", "R3"}


def test_a_time_in_before_the_last_time_out_is_doubted():
    cases = case("a", "R1", "08:00", 60), case("b", "R1", "09:20", 60)
    assert doubts(outlook(day_of(*cases, times={"a": "08:00 09:35", "b": "09:10"}), "09:40")) == {
        "b": Doubt.OVERLAPS
    }


def test_a_case_from_the_night_holds_its_room_and_a_forgotten_one_does_not():
    day, yesterday = (
        day_of(case("a", "R1", "08:00", 60), case("b", "R2", "08:00", 60)),
        at("00:00") - timedelta(1),
    )
    night, noon = yesterday + timedelta(hours=23), yesterday + timedelta(hours=12)
    bookings = {
        "night": Booking("night", "Elm", 600, Place("R1", night), actual_start=night),
        "noon": Booking("noon", "Fir", 60, Place("R2", noon), actual_start=noon),
    }
    eve = replace(day_of(), day_start=day.day_start - timedelta(1), bookings=bookings)
    now = outlook(day, "01:00", eve=eve)
    assert (likely(now, "night"), likely(now, "b")) == ("23:00 09:00", "08:00 09:00")
    assert now.likely("a")[0] == pytest.approx(minute("09:20"), abs=1)
    assert doubts(now) == {"noon": Doubt.LEFT_OPEN}


def test_an_extract_takes_precedence_over_the_buttons():
    notes = BoardNotes(times={"a": RoomTimes("R1", at("08:05"), at("09:45"), at("09:45"))})
    found = [
        likely(outlook(day_of(case("a", "R1", "08:00", 60), times={"a": fed}), "10:00", notes=notes), "a")
        for fed in ("", "08:10", "08:10 09:40")
    ]
    assert found == ["08:05 09:45", "08:10 09:45", "08:10 09:40"]


def test_the_chance_of_passing_the_end_and_the_rooms_that_stay():
    cases = (
        case("a", "R1", "14:00", 100, log_sd=0.3),
        case("b", "R2", "15:00", 100),
        case("c", "R3", "08:00", 60),
    )
    now = outlook(day_of(*cases, times={"c": "08:00 09:00"}), "12:00")
    assert now.finish("R1").overrun_chance == pytest.approx(1 - NORMAL.cdf(log(1.2) / 0.3), abs=0.001)
    assert clocks(now, *now.finish("R1")[:4]) == "15:08 15:40 16:27 16:00"
    staying = [(clocks(now, own.start), *own[1:]) for own in now.half_hours()]
    assert staying == [("16:00", 1, 2, ["R2", "R1"]), ("16:30", 1, 1, ["R2"])]


def test_a_room_is_measured_against_the_session_that_its_last_case_is_in():
    sessions = {"R1": (Session(0, 240), Session(600, 780)), "R2": (Session(0, 480),)}
    now = outlook(replace(day_of(case("a", "R1", "11:00", 90)), sessions=sessions), "10:00")
    assert (clocks(now, now.finish("R1").closes), now.finish("R1").overrun_chance) == ("12:00", 1)
    assert (now.overtime("R1"), now.finish("R2"), now.state("R2")) == (pytest.approx(30), None, "idle")


def test_an_add_on_does_not_lengthen_its_rooms_shift():
    day = day_of(case("a", "R1", "08:00", 400), shifts=(480, 720))
    late = Booking("u", "Elm", 240, Place("R1", at("15:00")), is_urgent=True)
    assert outlook(replace(day, bookings={**day.bookings, "u": late}), "08:00").live.paid == {
        "R1": ((0, 480),)
    }


@pytest.mark.parametrize("seed", range(20))
def test_nothing_that_is_open_lies_in_the_past(seed):
    draw, cases, times = random.Random(seed), [], {}
    for number in range(12):
        start = at("08:00") + timedelta(minutes=draw.randrange(400))
        rules = {"surgeon": draw.choice("ABCD"), "log_sd": draw.choice([0.02, 0.3, 1])}
        cases.append(case(str(number), f"R{number % 3}", f"{start:%H:%M}", draw.randint(5, 200), **rules))
        began = start + timedelta(minutes=draw.randint(-60, 60))
        ends = [began, began + timedelta(minutes=draw.randint(1, 200))][: draw.randrange(3)]
        times[str(number)] = " ".join(f"{own:%H:%M}" for own in ends)
    now = outlook(day_of(*cases, times=times), f"{draw.randint(7, 23):02}:{draw.randrange(60):02}")
    for own in cases:
        (start, end), state = now.likely(own.id), now.live.state(own.id)
        assert (end > now.live.now) == (state != "done")
        assert start >= now.live.now if state == "waiting" else start <= now.live.now
        assert start < end <= now.late_end(own.id)


def test_turnovers_that_vary_widen_the_finish():
    cases = case("a", "R1", "08:00", 60), case("b", "R1", "08:30", 60), case("c", "R1", "09:00", 60)
    now = outlook(replace(day_of(*cases), turnover_sd=5), "07:00")
    # Two turnovers, each 1.28 deviations quicker or slower.
    assert now.finish("R1")[:3] == (220 - 13, 220, 220 + 13)
