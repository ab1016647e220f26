"""A day's forecast, and so its plan, knows only what was known when the day was planned."""

import json
from datetime import date, datetime, timedelta

import pytest

from pipelines.reports.build import build_reports
from tests.sites import SETTINGS, Site

HEADER = "case_id,surgery_date,scheduled_start,planned_minutes,surgeon,room,procedure,actual_start,actual_end"
RISK = SETTINGS + 'objective = "expected_cost"\neffort = 0.05\nrules.max_overtime = 60\n'
DAYS = [date(2025, 3, day) for day in (3, 4, 5, 6, 7, 10)]
PLANS = "SELECT surgery_date, case_id, new_room, new_start, shift_minutes FROM schedule"

pytestmark = pytest.mark.slow


def rows(day, hip_minutes=None):
    """Two hips and an eye, in a room each. With `hip_minutes`, they have actual times."""
    for id_, hour, booked, procedure in (("a", 8, 100, "hip"), ("b", 9, 100, "hip"), ("c", 10, 60, "eye")):
        start, times = datetime(day.year, day.month, day.day, hour), ","
        if hip_minutes:
            times = f"{start},{start + timedelta(minutes=hip_minutes if procedure == 'hip' else 50)}"
        yield f"{day.day}{id_},{day},{hour:02}:00,{booked},Dr {id_},R{id_},{procedure},{times}"


@pytest.fixture(scope="module")
def forecast_once(tmp_path_factory):
    """Monday to Wednesday have actual times."""
    site = Site(tmp_path_factory.mktemp("forecast") / "data", RISK)
    site.drop("week.csv", [row for day in DAYS for row in rows(day, 150 if day.day <= 5 else None)], HEADER)
    assert site.update() == 6
    return site


@pytest.fixture
def week(forecast_once, tmp_path):
    return forecast_once.copy(tmp_path / "data")


def test_a_day_learns_from_cases_that_ended_before_the_day_on_which_it_was_planned(forecast_once):
    query = "SELECT history_cases, median_minutes, log_sd FROM forecasts WHERE case_id LIKE '%a'"
    history, medians, log_sds = zip(*forecast_once.query(query), strict=True)
    assert history == (0, 0, 0, 3, 6, 9)
    assert (medians[:3], log_sds[:3]) == ((100,) * 3, (0.3,) * 3)
    assert 100 < medians[3] < medians[4] < medians[5] < 150
    # Six hips missed by 50 minutes and three eyes by 10. The prior's interval for a hip ends at 147.
    assert forecast_once.query("FROM forecast_accuracy") == [("main", 9, 36.7, 36.7, 33.3)]


def test_changing_later_actual_times_changes_no_earlier_plan(week):
    earlier = week.query(f"{PLANS} WHERE surgery_date < '2025-03-10'")
    week.drop("corrected.csv", rows(DAYS[2], 260), HEADER)
    assert week.update() == 1
    assert week.query(f"{PLANS} WHERE surgery_date < '2025-03-10'") == earlier


def test_a_backfill_gives_the_plans_that_were_made_day_by_day(forecast_once, site):
    site.configure(RISK)
    site.drop("known.csv", [*rows(DAYS[0], 150), *rows(DAYS[3])], HEADER)
    site.update()
    thursday = f"{PLANS} WHERE surgery_date = '2025-03-06'"
    assert site.query(thursday) == forecast_once.query(thursday)


def test_a_new_day_of_actual_times_replans_no_past_day(week):
    stamps = "SELECT planned_at FROM day_provenance"
    before = week.query(stamps)
    week.drop("thursday.csv", rows(DAYS[3], 240), HEADER)
    assert week.update() == 1
    assert week.query(stamps)[:5] == before[:5]


def test_new_actual_times_leave_an_accepted_plan_alone(week):
    week.accept(DAYS[5])
    week.update()
    accepted = week.query(PLANS), week.query("SELECT median_minutes, log_sd FROM forecasts")
    week.drop("thursday.csv", rows(DAYS[3], 240), HEADER)
    assert week.update() == 0
    assert (week.query(PLANS), week.query("SELECT median_minutes, log_sd FROM forecasts")) == accepted


@pytest.mark.exhaustive
def test_a_plan_accepted_for_staffing_is_not_moved_onto_the_grid(site):
    site.drop("day.csv", ["a,2025-03-03,08:00,153,A,R1,x", "b,2025-03-03,08:00,327,B,R2,x"])
    site.update()
    site.accept(DAYS[0])
    accepted = site.query(PLANS)
    site.configure(RISK)
    assert site.update() == 1
    assert site.query(PLANS) == accepted


def test_expected_figures_add_up_and_exist_for_days_to_come(forecast_once):
    [day] = forecast_once.query("""
        SELECT
            expected_savings, staffed_minutes_before - staffed_minutes_after,
            expected_overtime_minutes_before - expected_overtime_minutes_after, expected_delay_minutes_after,
            realised_savings, recommended, expected_cost_before > expected_cost_after
        FROM daily_efficiency WHERE surgery_date = '2025-03-10'""")
    savings, staffed, overtime, delay, *verdict = day
    assert savings == pytest.approx(15 * staffed + 22.5 * overtime, abs=0.3)
    assert (staffed > 0, verdict) == (True, [None, True, True])
    after = "WHERE surgery_date = '2025-03-10' AND scenario = 'after'"
    [(of_cases,)] = forecast_once.query(f"SELECT sum(expected_delay_minutes) FROM case_outlook {after}")
    assert of_cases == pytest.approx(delay, abs=0.03)
    chosen = "SELECT expected_savings FROM frontier WHERE surgery_date = '2025-03-10' AND is_chosen"
    assert forecast_once.query(chosen) == [(pytest.approx(savings, abs=0.011),)]


def test_compare_sets_the_objectives_side_by_side(week, capsys):
    flags = "--what-if", 'objective = "staffing"', "--from", DAYS[5], "--format", "json", "--workers", 1
    assert week.cli("compare", *flags) == 0
    risk, staffing = json.loads(capsys.readouterr().out)
    [(savings,)] = week.query(
        "SELECT expected_savings FROM daily_efficiency WHERE surgery_date = '2025-03-10'"
    )
    assert risk["expected_savings"] == pytest.approx(savings, abs=0.51)
    assert staffing["expected_delay_minutes"] > risk["expected_delay_minutes"]


def test_the_pages_lead_with_what_is_expected(week):
    build_reports(week.folder, workers=1)
    day, hospital = ((week.folder.reports / "main" / f"{n}.html").read_text() for n in (DAYS[5], "forecasts"))
    assert day.index("Expected savings") < day.index("Replayed savings")
    assert day.count('<path class="likely"') == 6
    assert "little history to learn from:</b> 9 earlier cases" in day
    assert "The booking missed it by 36.7" in hospital
