"""The roster, against values worked out by hand and against enumeration."""

import math
from datetime import date, timedelta
from itertools import product
from random import Random
from statistics import NormalDist

import pytest

from pipelines.analysis.roster import Demand, Prices, Roster, cheapest_rosters, overflows, room_overflow
from pipelines.reports.build import build_reports
from pipelines.store.access import open_store
from solver_core.interface import Rates
from tests.sites import HEADER, MONDAY, SETTINGS, three_rooms

PRICES = Prices(480, 720, Rates(15, 22.5))
FITS = (0, 0)
FIGURES = """
    SELECT days, priced_days, is_history_short, roster_savings, day_by_day_savings, bookable_hours_a_week,
        typical_cases_a_week
    FROM roster_summary"""

pytestmark = pytest.mark.slow


def cheapest_roster(days, prices):
    return cheapest_rosters(days, prices, [len(days)])[0]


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
        assert room_overflow(days, short, long, PRICES)[:, 0].tolist() == minutes
        costs[short, long] = 15 * (480 * short + 720 * long) + 22.5 * sum(minutes) / 4
    assert costs[cheapest_roster([Demand(rooms) for rooms in days], PRICES)[:2]] == min(costs.values())


def test_a_room_is_rostered_when_two_days_in_three_need_it():
    busy, quiet = Demand([FITS] * 3), Demand([FITS] * 2)
    assert cheapest_roster([busy, busy, quiet], PRICES) == Roster(3, 0, 0)
    assert cheapest_roster([busy, quiet], PRICES) == Roster(2, 0, 0)
    assert overflows([busy], [Roster(2, 0, 0)], PRICES) == [(480, 1)]


def test_much_daytime_urgent_work_gets_a_room_though_overtime_is_cheaper():
    day = Demand([FITS], None, [300, 100], 60)
    assert cheapest_roster([day], PRICES) == Roster(1, 0, 1)
    assert overflows([day], [Roster(1, 0, 1)], PRICES) == [(160, 0)]


def test_days_left_as_booked_do_not_loosen_the_limit_on_urgent_overtime():
    booked, rescheduled = Demand([FITS], [FITS, FITS], [300]), Demand([FITS], None, [300])
    assert cheapest_roster([booked, rescheduled, rescheduled], PRICES) == Roster(1, 0, 1)


def test_the_worked_example(site):
    *light, heavy = mondays(6)
    site.drop(
        "six.csv", [*(row for day in light for row in three_rooms(day, prefix=day)), *full_rooms(heavy, 2)]
    )
    site.update()
    build_reports(site.folder, workers=1)
    assert site.query(
        "SELECT weekday, scenario, trial_short_rooms, overflow_minutes, extra_room_days, daily_cost"
        " FROM roster"
    ) == [("Monday", "before", 3, 0, 0, 21_600), ("Monday", "after", 1, 160, 1, 10_800)]
    assert site.query(FIGURES) == [(6, 3, True, 10_800, 9_600, 13.3, 4)]
    [page] = [page.read_text() for page in site.folder.reports.glob("*/efficiency.html")]
    assert "Under a fixed roster<td>$10,800" in page
    [page] = [page.read_text() for page in site.folder.reports.glob("*/rota.html")]
    assert "only 6 Mondays." in page
    assert "Savings day by day<b>$9,600" in page
    assert "$21,600 → $10,800" in page


@pytest.mark.exhaustive
def test_each_split_is_priced_under_a_roster_from_earlier_days_and_unchanged_days_save_nothing(site):
    counts = [2] * 6 + [1] * 6
    site.drop(
        "d.csv", [row for day, n in zip(mondays(12), counts, strict=True) for row in full_rooms(day, n)]
    )
    site.update()
    # Two rooms are rostered until fewer than two days in three have needed them: for four of the last six.
    assert site.query("SELECT short_rooms, trial_short_rooms, daily_cost FROM roster") == [(1, 1, 12_000)] * 2
    assert site.query(FIGURES) == [(12, 6, False, 0, 0, 0, 0)]


@pytest.mark.exhaustive
def test_a_long_rooms_work_on_a_short_shift_has_its_simulated_overtime(site):
    site.configure(SETTINGS.replace("[480]", "[480, 720]") + 'objective = "expected_cost"')
    site.drop("d.csv", [f"a,{MONDAY},08:00,700,Ash,R1,general"])
    site.update()
    [(median, log_sd)] = site.query("SELECT median_minutes, log_sd FROM forecasts")
    z, normal = math.log(median / 480) / log_sd, NormalDist()
    overtime = median * math.exp(log_sd**2 / 2) * normal.cdf(z + log_sd) - 480 * normal.cdf(z)
    with open_store(site.folder) as store:
        query = "SELECT shift_minutes, overtime_on_short FROM evaluated_rooms WHERE basis = 'forecast'"
        assert store.execute(f"{query} AND scenario = 'before'").fetchall() == [
            (720, pytest.approx(overtime, rel=0.01))
        ]


@pytest.mark.exhaustive
def test_rescheduling_pays_for_the_gap_that_urgent_cases_used(site):
    rows = [f"{row}," for day in mondays(3) for row in three_rooms(day, prefix=day)]
    rows += [f"u{day},{day},11:00,280,Elm,R1,general,{day} 08:00" for day in mondays(3)]
    site.drop("urgent.csv", rows, header=f"{HEADER},booked_at")
    site.update()
    assert site.query("SELECT short_rooms, urgent_rooms, daily_cost FROM roster") == [
        (3, 0, 21_600),
        (1, 1, 14_400),
    ]


@pytest.mark.exhaustive
def test_one_day_is_not_priced(site):
    site.drop("one.csv", three_rooms(MONDAY))
    site.update()
    assert site.query(FIGURES) == [(1, 0, True, None, None, None, None)]
