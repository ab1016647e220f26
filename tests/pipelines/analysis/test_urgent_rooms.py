import random

from pipelines.analysis.urgent_rooms import first_fit
from tests.pipelines.analysis.history import Booking, History


def test_rooms_fill_in_order_of_arrival_and_no_case_starts_before_it_arrives():
    cases = [(-600, 300), (0, 200), (100, 170), (400, 80), (401, 80), (0, 481)]
    assert list(first_fit(cases, shift=480, turnover=10)) == [1, 2, 1, 2, None, None]


def test_one_pass_answers_for_every_number_of_rooms():
    draw = random.Random(3).randrange
    for _ in range(100):
        cases = sorted((draw(-200, 500), draw(20, 300)) for _ in range(draw(12)))
        numbers = list(first_fit(cases, 480, 15))
        for rooms in range(4):
            free, overflow = [0] * rooms, []
            for arrival, minutes in cases:
                fitting = [room for room in range(rooms) if max(free[room], arrival) + minutes <= 480]
                overflow.append(not fitting)
                if fitting:
                    free[fitting[0]] = max(free[fitting[0]], arrival) + minutes + 15
            assert overflow == [number is None or number > rooms for number in numbers]


def urgent(name, room, start, minutes, **more):
    return Booking(name, name, room, start, minutes, urgent=True, **more)


def test_the_cheapest_number_of_rooms_is_charged_whether_used_or_not():
    history = History()
    for day in range(3):
        history.day(
            Booking(f"a{day}", "s1", "r1", 0, 100),
            urgent(f"u{day}", "r1", 500, 440, arrived=-60),
            urgent(f"v{day}", "r2", 100, 60, arrived=20),
            urgent(f"gone{day}", "r3", 0, 400, status="cancelled_before"),
            on=day,
        )
    history.day(Booking("quiet", "s1", "r1", 0, 100), on=3)
    history.day(urgent("saturday", "r1", 0, 400), on=5)
    history.day(Booking("stale", "s1", "r1", 0, 100), urgent("unseen", "r2", 0, 400), on=7, is_current=False)
    history.build("efficiency_summary")

    assert history.rows(
        "urgent_room_search", "dedicated_rooms, days, overflow_minutes, daily_cost, is_chosen"
    ) == [
        (0, 4, 375, 22.5 * 375, False),
        (1, 4, 45, 7200 + 22.5 * 45, True),
        (2, 4, 0, 14_400, False),
        (3, 4, 0, 21_600, False),
    ]
    rows = history.rows("efficiency_summary", "metric, mean_before, mean_after")
    means = {metric: (before, after) for metric, before, after in rows}
    # As booked, the urgent case makes r1 a long room and runs 220 minutes past it.
    assert means["with_urgent_staffed_minutes"] == ((3 * 1200 + 480) / 4, 960)
    assert means["with_urgent_overtime_minutes"] == (3 * 220 / 4, 45)
    assert means["with_urgent_savings"] == (0, 0)
    assert means["urgent_room_savings"] == (0, 15 * 60 + 22.5 * 120)


def savings(history):
    metrics = "('savings', 'with_urgent_savings', 'urgent_room_savings')"
    return dict(history.select("efficiency_summary", "metric, mean_after", f"metric IN {metrics}"))


def test_with_no_urgent_case_the_savings_are_the_same():
    unmoved = History().day(Booking("a", "s", "r", 0, 560, ("r", 0, 720)), max_overtime=60)
    assert savings(unmoved) == {"savings": 0, "with_urgent_savings": 0, "urgent_room_savings": 0}
    # Closing q saves its shift, and the 100 minutes from there to the end of its late case.
    moved = History().day(
        Booking("a", "s", "r", 0, 60), Booking("b", "t", "q", 520, 60, ("r", 60, 480)), max_overtime=60
    )
    assert savings(moved) == {"savings": 9450, "with_urgent_savings": 9450, "urgent_room_savings": 0}


def test_rescheduling_gets_no_credit_for_the_room_of_a_night_case():
    history = History().day(Booking("full", "s", "r1", 0, 480), urgent("night", "r2", 840, 60))
    assert savings(history) == {"savings": 0, "with_urgent_savings": 0, "urgent_room_savings": 7200}


def test_rescheduling_pays_for_an_urgent_case_that_used_a_gap():
    cases = Booking("a", "s", "r1", 0, 200), Booking("b", "t", "r2", 0, 200, ("r1", 200, 480))
    history = History().day(*cases, urgent("gap", "r1", 200, 100))
    assert savings(history) == {"savings": 7200, "with_urgent_savings": 7200 - 2250, "urgent_room_savings": 0}
