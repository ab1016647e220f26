"""The roster, against values worked out by hand and against enumeration."""

from datetime import date, timedelta
from itertools import product
from random import Random

import pytest

from pipelines.analysis.roster import Demand, Prices, Roster, cheapest_roster, overflow, room_overflow
from tests.sites import HEADER, MONDAY, SETTINGS, three_rooms

PRICES = Prices(480, 720, 15, 22.5)
FITS = (0, 0)
FIGURES = """
    SELECT days, priced_days, is_history_short, roster_savings, day_by_day_savings, bookable_hours_a_week,
        typical_cases_a_week
    FROM roster_summary"""


def mondays(count):
    return [str(date.fromisoformat(MONDAY) + timedelta(weeks=week)) for week in range(count)]


def full_rooms(day, count):
    return [f"{day}-{room},{day},08:00,450,S{room},R{room},general" for room in range(count)]


def enumerated_overflow(rooms, short, long):
    return min(
        sum(
            {"short": on_short, "long": on_long, "extra": min(480 + on_short, 720 + on_long)}[place]
            for place, (on_short, on_long) in zip(places, rooms, strict=True)
        )
        for places in product(("short", "long", "extra"), repeat=len(rooms))
        if places.count("short") <= short and places.count("long") <= long
    )


def random_rooms(random):
    overruns = [random.choice([0, 0, 50, 170, 240, 400]) for _ in range(random.randint(1, 4))]
    return [(minutes, random.randint(max(0, minutes - 300), minutes)) for minutes in overruns]


@pytest.mark.parametrize("seed", range(25))
def test_overflow_and_the_choice_match_enumeration(seed):
    random = Random(seed)
    days = [random_rooms(random) for _ in range(4)]
    costs = {}
    for short, long in product(range(6), repeat=2):
        minutes = [enumerated_overflow(rooms, short, long) for rooms in days]
        assert [room_overflow(rooms, short, long, PRICES) for rooms in days] == minutes
        costs[short, long] = 15 * (480 * short + 720 * long) + 22.5 * sum(minutes) / 4
    assert costs[cheapest_roster([Demand(rooms) for rooms in days], PRICES)[:2]] == min(costs.values())


def test_a_room_is_rostered_when_two_days_in_three_need_it():
    busy, quiet = Demand([FITS] * 3), Demand([FITS] * 2)
    assert cheapest_roster([busy, busy, quiet], PRICES) == Roster(3, 0, 0)
    assert cheapest_roster([busy, quiet], PRICES) == Roster(2, 0, 0)
    assert overflow(busy, Roster(2, 0, 0), PRICES) == (480, 1)


def test_much_daytime_urgent_work_gets_a_room_though_overtime_is_cheaper():
    day = Demand([FITS], None, [300, 100], 60)
    assert cheapest_roster([day], PRICES) == Roster(1, 0, 1)
    assert overflow(day, Roster(1, 0, 1), PRICES) == (160, 0)


def test_days_left_as_booked_do_not_loosen_the_limit_on_urgent_overtime():
    booked, rescheduled = Demand([FITS], [FITS, FITS], [300]), Demand([FITS], None, [300])
    assert cheapest_roster([booked, rescheduled, rescheduled], PRICES) == Roster(1, 0, 1)


def test_the_worked_example(site, capsys):
    *light, heavy = mondays(6)
    site.drop(
        "six.csv", [*(row for day in light for row in three_rooms(day, prefix=day)), *full_rooms(heavy, 2)]
    )
    assert site.run() == 0
    assert site.query(
        "SELECT weekday, scenario, trial_short_rooms, overflow_minutes, extra_room_days, daily_cost"
        " FROM roster"
    ) == [("Monday", "before", 3, 0, 0, 21_600), ("Monday", "after", 1, 240, 1, 12_600)]
    assert site.query(FIGURES) == [(6, 2, True, 9_000, 7_200, 12, 3)]
    assert "saves 9,000 USD a day, against 7,200 day by day" in capsys.readouterr().out
    [page] = [page.read_text() for page in site.folder.reports.glob("*/index.html")]
    assert "only 6 Mondays." in page
    assert "$21,600 → $12,600" in page


def test_later_days_do_not_steer_the_trial_and_unchanged_days_save_nothing(site):
    site.configure(SETTINGS + "overtime_minute_cost = 1")
    counts = [2] * 8 + [1] * 4
    site.drop(
        "d.csv", [row for day, n in zip(mondays(12), counts, strict=True) for row in full_rooms(day, n)]
    )
    site.update()
    assert site.query("SELECT short_rooms, trial_short_rooms, daily_cost FROM roster") == [(1, 2, 14_400)] * 2
    assert site.query(FIGURES) == [(12, 4, False, 0, 0, 0, 0)]


def test_rescheduling_pays_for_the_gap_that_urgent_cases_used(site):
    rows = [f"{row}," for day in mondays(3) for row in three_rooms(day, prefix=day)]
    rows += [f"u{day},{day},11:00,280,Elm,R1,general,{day} 08:00" for day in mondays(3)]
    site.drop("urgent.csv", rows, header=f"{HEADER},booked_at")
    site.update()
    assert site.query("SELECT short_rooms, urgent_rooms, daily_cost FROM roster") == [
        (3, 0, 21_600),
        (1, 1, 14_400),
    ]


def test_one_day_is_not_priced(site):
    site.drop("one.csv", three_rooms(MONDAY))
    site.update()
    assert site.query(FIGURES) == [(1, 0, True, None, None, None, None)]
