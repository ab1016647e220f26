"""Python prices a plan as the tables do, and what moves nothing saves nothing."""

import math
import random
from statistics import NormalDist

import pytest

from pipelines.days.record import Prices
from pipelines.pricing.comparison import Comparison, PricedPlan, price_booked
from solver_core import Case, Day, Options, Room, Slot
from solver_core.interface import Rates
from tests.pipelines.analysis.history import Booking, History
from tests.sites import HEADER, MONDAY, SETTINGS, three_rooms

RISK = Options(objective="expected_cost")
PRICES = Prices(Rates(15, 22.5))
TWO_SHIFTS = SETTINGS.replace("[480]", "[480, 720]")

pytestmark = pytest.mark.slow


def test_booked_days_are_priced_as_the_tables_price_them():
    draw, history, priced = random.Random(2).randrange, History(), []
    for number in range(25):
        cases = [(f"{number}-{n}", f"r{draw(4)}", draw(-60, 800), draw(10, 250)) for n in range(draw(1, 12))]
        history.day(*(Booking(id_, "s", *booked) for id_, *booked in cases), on=number, status="unknown")
        day = Day("d", (480, 720), tuple(Case(id_, "s", length, at, room) for id_, room, at, length in cases))
        booked = price_booked(day, Options())
        priced.append(
            (booked.staffed_minutes, booked.planned.overtime_minutes, booked.planned.money(PRICES.rates))
        )
    columns, where = (
        "staffed_minutes, overtime_minutes, day_cost::DOUBLE",
        "scenario = 'before' ORDER BY surgery_date",
    )
    assert history.select("int_day_totals", columns, where) == priced


def test_expected_overtime_is_the_lognormals():
    day = Day("d", (480,), (Case("a", "s", 400, 0, "r", median_minutes=420, log_sd=0.25),))
    z, normal = math.log(420 / 480) / 0.25, NormalDist()
    overtime = 420 * math.exp(0.25**2 / 2) * normal.cdf(z + 0.25) - 480 * normal.cdf(z)
    outlook = price_booked(day, RISK).expected
    room, case = outlook.rooms["r"], outlook.cases["a"]
    assert (room.overtime_minutes, room.overrun_chance) == pytest.approx((overtime, normal.cdf(z)), rel=0.01)
    assert (case.likely_end, case.late_end) == pytest.approx((420, 420 * math.exp(1.2816 * 0.25)), abs=1)


def test_no_saving_comes_from_a_shift_that_a_cap_forces_on_the_booked_day():
    day = Day("d", (480, 720), (Case("a", "s", 545, 0, "r"),), max_overtime=60)
    booked, capped = price_booked(day, RISK), PricedPlan(day, RISK, (Room("r", 720, (Slot("a", 0),)),))
    assert (booked.staffed_minutes, booked.expected_cost) == (480, pytest.approx(480 + 1.5 * 65 + 60))
    assert Comparison(booked, capped, PRICES).before is capped


@pytest.mark.parametrize("objective", ["", 'objective = "expected_cost"\neffort = 0.05'])
def test_a_day_on_which_nothing_moves_saves_exactly_nothing(site, objective):
    site.configure(TWO_SHIFTS + objective)
    site.drop("day.csv", [f"a,{MONDAY},08:00,490,Ash,R1,general"])
    site.update()
    assert site.query("""
        SELECT cases_moved, savings, coalesce(expected_savings, 0), recommended,
            staffed_minutes_before - staffed_minutes_after
        FROM daily_efficiency""") == [(0, 0, 0, False, 0)]
    assert site.query("SELECT savings FROM frontier") == [(0,)]


def test_headlines_count_a_day_that_is_not_recommended_as_booked():
    history = History().day(Booking("dear", "s", "r", 10, 490, ("r", 0, 720)))
    history.day(Booking("a", "s", "r", 0, 60), Booking("b", "t", "q", 0, 60, ("r", 60, 480)), on=1)
    assert history.select("daily_efficiency", "savings, is_followed") == [(-3150, False), (7200, True)]
    means = history.select("efficiency_summary", "mean_after", "metric IN ('savings', 'staffed_minutes')")
    assert means == [(3600,), (480,)]


def test_a_gentler_choice_leaves_the_day_proved(published):
    published.configure(SETTINGS + "min_savings_per_disruption_minute = 50")
    published.update()
    query = "SELECT DISTINCT status, least_staffed_minutes, staffed_minutes_after FROM daily_efficiency"
    assert published.query(query) == [("optimal", 480, 960)]


def test_an_extracts_cap_on_moves_holds_together_with_the_hospitals(site):
    site.configure(SETTINGS + "rules.max_move = 30")
    site.drop("day.csv", [f"{row},300" for row in three_rooms(MONDAY)], f"{HEADER},max_move")
    site.update()
    assert site.query("SELECT max(abs(moved_minutes)) <= 30 FROM schedule") == [(True,)]


def test_a_plan_is_picked_by_the_overtime_that_is_reported():
    """The gap after the shift counts: 480 + 1.5 x 170 is dearer than 720."""
    day = Day("d", (480, 720), (Case("a", "s", 480, 0, "r"), Case("b", "t", 70, 0, "q")), max_overtime=240)
    long, late = (
        PricedPlan(day, Options(), (Room("r", shift, (Slot("a", 0), Slot("b", 580))),))
        for shift in (720, 480)
    )
    gains = [Comparison(price_booked(day, Options()), own, PRICES).gain for own in (long, late)]
    assert late.planned.overtime_minutes == 170
    assert gains == [15 * (960 - 720), 15 * 480 - 22.5 * 170]


def test_a_turnover_after_the_shift_is_reported_as_the_solver_counts_it(site):
    site.configure(SETTINGS.replace("turnover_minutes = 0", "turnover_minutes = 30\nrules.max_overtime = 60"))
    site.drop("day.csv", [f"a,{MONDAY},08:00,480,Ash,R1,eyes", f"b,{MONDAY},15:00,20,Elm,R2,eyes"])
    site.update()
    figures = "overtime_minutes_after, lower_bound_minutes, savings"
    assert site.query(f"SELECT {figures} FROM daily_efficiency") == [(50, 555, 15 * 480 - 22.5 * 50)]
    assert site.query("SELECT max(overtime_minutes) FROM frontier") == [(50,)]


def test_under_expected_cost_a_gap_after_the_shift_is_overtime_in_python_and_in_the_tables():
    history = History(shifts=(480,)).day(Booking("a", "s", "r", 500, 60, actual=80), options=RISK)
    columns = "overtime_minutes_before, realised_overtime_minutes_before"
    assert history.select("daily_efficiency", columns) == [(80, 100)]
    assert (
        price_booked(Day("d", (480,), (Case("a", "s", 60, 500, "r"),)), RISK).planned.overtime_minutes == 80
    )


@pytest.mark.parametrize("setting", ["rules.max_overtime = 60", 'objective = "expected_cost"'])
def test_a_case_at_six_has_two_hours_of_overtime(site, setting):
    site.configure(SETTINGS + setting)
    site.drop("day.csv", [f"a,{MONDAY},06:00,180,Ash,R1,eyes"])
    site.update()
    assert site.query("SELECT overtime_minutes_before FROM daily_efficiency") == [(120,)]


@pytest.mark.parametrize(("first_takes", "is_advised"), [(60, False), (180, True)])
def test_a_plan_that_only_allows_for_slow_turnovers_is_not_advised(first_takes, is_advised):
    """Moving b by 90 minutes asks 20 + 40 + 0.05 * 5 * 90 = 82.5, and saves 90 minutes of waiting."""
    cases = Case("a", "Ash", 60, 0, "R1", median_minutes=first_takes), Case("b", "Ash", 60, 60, "R1")
    day = Day("d", (480,), cases, extra_turnover=90)
    plan = PricedPlan(day, RISK, (Room("R1", 480, (Slot("a", 0), Slot("b", 150))),))
    comparison = Comparison(price_booked(day, RISK), plan, PRICES)
    assert (comparison.gain, comparison.is_recommended) == (15 * 7.5, is_advised)
