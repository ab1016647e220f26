import random

import pytest

from tests.pipelines.analysis.history import Booking, History

COSTS = "staffed_minutes_before, overtime_minutes_before, staffed_minutes_after, overtime_minutes_after"


def test_a_booked_room_is_long_when_its_work_fills_half_the_extra_time():
    history = History().day(
        Booking("just short", "s1", "r1", 400, 199),
        Booking("just long", "s2", "r2", 400, 200),
        Booking("two", "s3", "r3", 480, 60),
        Booking("add up", "s4", "r3", 660, 90),
        Booking("night", "s5", "r4", 700, 300),
        Booking("early", "s6", "r5", -30, 100),
    )
    assert history.select("room_days", "room, shift_minutes, overtime_minutes", "scenario = 'before'") == [
        ("r1", 480, 119),
        ("r2", 720, 0),
        ("r3", 720, 30),
        ("r4", 480, 300),
        ("r5", 480, 30),
    ]


def test_one_shift_length_has_no_long_rooms():
    history = History(shifts=(600,)).day(Booking("a", "s1", "r1", 500, 300, ("r1", 0, 600)))
    assert history.select("daily_efficiency", f"{COSTS}, long_rooms_before") == [(600, 200, 600, 0, 0)]


@pytest.mark.parametrize(
    ("shift", "rooms_before", "rooms_after", "overtime_before", "overtime_after", "savings"),
    [
        # Table 5 gives daily means; its tenths of a room are written here as rooms of a tenth of the shift.
        (48, 83, 57, 305, 321, 18_360),
        (60, 77, 45, 36, 280, 23_310),
        (48, 155, 129, 451, 513, 17_325),
        (48, 90, 67, 365, 411, 15_525),
        (60, 87, 55, 106, 480, 20_385),
    ],
)
def test_savings_match_the_papers_table_5(
    shift, rooms_before, rooms_after, overtime_before, overtime_after, savings
):
    history = History(shifts=(shift,)).day(
        *(
            Booking(f"c{n}", f"s{n}", f"r{n}", 0, 1, (f"r{n % rooms_after}", 0, shift))
            for n in range(rooms_before)
        ),
        Booking("late", "s", "r0", shift, overtime_before, ("r0", shift, shift)),
        *(
            Booking(f"later{n}", "s", "r0", 0, 1, ("r0", shift, shift))
            for n in range(overtime_after - overtime_before)
        ),
    )
    assert history.select("daily_efficiency", "savings") == [(savings,)]


def test_a_dearer_plan_shows_its_loss_and_is_not_recommended():
    history = History().day(Booking("a", "s1", "r1", 0, 490, ("r1", 0, 720)))
    assert history.select("daily_efficiency", f"{COSTS}, savings, recommended") == [
        (480, 10, 720, 0, -3375, False)
    ]


@pytest.mark.parametrize(("least_savings", "recommended"), [(0, True), (71, True), (72, False)])
def test_savings_must_outweigh_the_disruption(least_savings, recommended):
    cases = Booking("a", "s1", "r1", 0, 100), Booking("b", "s2", "r2", 0, 60, ("r1", 100, 480))
    history = History(least_savings=least_savings).day(*cases)
    assert history.select("daily_efficiency", "savings, cases_moved, recommended") == [(7200, 1, recommended)]


def test_a_day_kept_as_booked_is_the_same_before_and_after():
    cases = Booking("a", "s1", "r1", 0, 700, actual=800), Booking("b", "s2", "r2", 450, 60, actual=60)
    history = History().day(*cases, status="infeasible", reason="max_move and rooms conflict")
    assert history.select("daily_efficiency", f"{COSTS}, savings, realised_savings, recommended, reason") == [
        (1200, 30, 1200, 30, 0, 0, False, "max_move and rooms conflict")
    ]
    assert history.select("schedule", "case_id, shift_minutes, is_moved") == [
        ("a", 720, False),
        ("b", 480, False),
    ]


def test_an_overlong_list_is_flagged():
    history = History().day(
        Booking("a", "s1", "r1", 0, 400, ("r1", 0, 720), overlong=True),
        Booking("b", "s1", "r2", 0, 400, ("r1", 400, 720), overlong=True),
    )
    assert history.select("daily_efficiency", f"{COSTS}, overlong_lists") == [(960, 0, 720, 80, 1)]
    assert history.select("surgeon_days", "is_overlong, case_minutes") == [(True, 800)]


def test_booked_costs_agree_with_counting_minute_by_minute():
    draw = random.Random(1).randrange
    history, expected = History(), []
    for day in range(30):
        cases = [
            Booking(f"{day}-{n}", f"s{draw(5)}", f"r{draw(4)}", 10 * draw(-6, 80), 10 * draw(1, 25))
            for n in range(draw(1, 12))
        ]
        history.day(*cases, on=day)
        staffed = overtime = 0
        for room in {case.room for case in cases}:
            minutes = [
                m for case in cases if case.room == room for m in range(case.start, case.start + case.minutes)
            ]
            shift = 720 if sum(480 <= minute < 720 for minute in minutes) >= 120 else 480
            staffed += shift
            overtime += sum(not 0 <= minute < shift for minute in minutes)
        expected.append((staffed, overtime))
    assert history.select("daily_efficiency", "staffed_minutes_before, overtime_minutes_before") == expected
    booked = history.select(
        "int_day_totals", "staffed_minutes, overtime_minutes", "scenario = 'all' ORDER BY surgery_date"
    )
    assert booked == expected
