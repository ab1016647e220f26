import pytest

from tests.pipelines.analysis.history import Booking, History


@pytest.fixture(scope="module")
def history():
    history = History(turnover=10).day(
        Booking("night", "s9", "r1", -200, 60, actual=60, began=-150, urgent=True, service="trauma"),
        Booking("a", "s1", "r1", 0, 60, actual=80, began=5, service="eye"),
        Booking("b", "s1", "r1", 100, 60, ("r1", 70, 480), actual=60, began=115, service="eye"),
        Booking("c", "s2", "r2", 0, 120, ("r1", 150, 480), actual=160, began=6, service="hip"),
        Booking("gone", "s3", "r3", 0, 60, status="cancelled_before", service="ear"),
    )
    return history.day(
        Booking("d", "s1", "r1", 0, 30, status="cancelled_on_day", service="eye"),
        Booking("e", "s2", "r1", 130, 90, service="hip"),
        on=1,
    )


def test_table_1(history):
    columns = "scope, days, cases, cancelled_on_day, cancelled_before, rooms, services, surgeons"
    assert history.select("data_summary", columns) == [
        ("all", 2, 6, 1, 1, 2, 3, 3),
        ("non_urgent", 2, 5, 1, 1, 2, 2, 2),
    ]


def test_table_2(history):
    booked = "short_rooms_mean, short_rooms_sd, utilisation_pct_mean, surgeons_mean, multi_case_lists_pct"
    assert history.select("baseline_statistics", booked) == [(1.5, 0.71, 25, 2.5, 20), (1.5, 0.71, 25, 2, 25)]
    recorded = "within_booking_pct, mean_overrun_minutes, first_case_on_time_pct, mean_turnover_minutes"
    assert history.rows("baseline_statistics", recorded) == [(50, 30, 50, 30), (33.33, 30, 50, 30)]


def test_case_mix(history):
    assert history.select(
        "case_mix", "service, cases, cases_pct, planned_minutes_mean, within_booking_pct"
    ) == [
        ("eye", 3, 50, 50, 50),
        ("hip", 2, 33.33, 105, 0),
        ("trauma", 1, 16.67, 60, 100),
    ]


def test_open_intervals_leave_out_turnover(history):
    assert history.select(
        "open_intervals", "scenario, interval_minutes, running_intervals, running_open_pct"
    ) == [
        ("before", 90, 1, 75),
        ("before", 30, 2, 100),
        ("after", 90, 1, 90),
        ("after", 10, 2, 100),
    ]


def test_rooms_in_use_counts_idle_days_and_a_double_booked_room_once():
    history = History().day(
        Booking("a", "s1", "r1", -5, 35), Booking("b", "s2", "r1", 0, 20), Booking("c", "s3", "r2", 15, 15)
    )
    history.day(Booking("d", "s1", "r1", 0, 15, actual=18), on=1)
    planned = history.select(
        "rooms_in_use", "start_minute, rooms_mean, rooms_high", "scenario = 'before' AND days = 2"
    )
    # Two days that differ by d have a standard error of d / 2, and t is 12.706.
    assert planned == [(-15, 0.167, 2.284), (0, 1, 1), (15, 1, 13.706)]
    realised = history.rows(
        "rooms_in_use", "start_minute, rooms_mean, rooms_high", "scenario = 'after' AND basis = 'realised'"
    )
    assert realised == [(0, 1, None), (15, 0.2, None)]
