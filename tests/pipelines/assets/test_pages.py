"""Dagster's pages say what is so."""

import pytest

from pipelines.solving.worker import crashed
from pipelines.store.access import open_store
from tests.pipelines.assets.pages import pages_of
from tests.sites import MONDAY, SETTINGS, TUESDAY, WEDNESDAY, three_rooms

GREEN, RED = "MATERIALIZED", "FAILED"
THURSDAY, FRIDAY = "2025-03-06", "2025-03-07"
KEEP_ONE = SETTINGS + "[run]\nkeep_runs = 1\n"

pytestmark = pytest.mark.slow


@pytest.fixture
def pages(published, monkeypatch):
    monkeypatch.setenv("ORSCHED_DIR", str(published.folder.root))
    with pages_of(published) as shown:
        yield shown


@pytest.mark.exhaustive
def test_days_with_no_extract_stay_grey_and_fail_the_check_until_it_comes(published, pages):
    assert pages.launch(TUESDAY, "2025-03-09")
    assert pages.colours() == [(MONDAY, TUESDAY, GREEN)]
    assert pages.checks_not_passed() == {"day_plans.extract_arrived": RED}
    missing = published.query("SELECT surgery_date::VARCHAR FROM missing_days")
    assert missing == [(WEDNESDAY,), (THURSDAY,), (FRIDAY,)]

    assert pages.launch(MONDAY)
    assert pages.checks_not_passed() == {"day_plans.extract_arrived": RED}

    # Thursday has no case, but the extract covers it.
    published.drop("late.csv", three_rooms(WEDNESDAY) + three_rooms(FRIDAY))
    assert pages.launch(WEDNESDAY, FRIDAY)
    assert pages.colours() == [(MONDAY, FRIDAY, GREEN)]
    assert [pages.figures(day)["cases"] for day in (WEDNESDAY, THURSDAY)] == [3, 0]
    assert pages.checks_not_passed() == {}


@pytest.mark.exhaustive
def test_days_off_need_no_extract(published, pages):
    published.configure(SETTINGS + "extra_holidays = [2025-03-07]")
    assert pages.launch(FRIDAY, "2025-03-09")
    assert pages.colours() == [(MONDAY, TUESDAY, GREEN), (FRIDAY, "2025-03-09", GREEN)]
    assert pages.checks_not_passed() == {}


@pytest.mark.exhaustive
def test_a_run_for_one_day_keeps_the_checks_in_view_when_it_reports_other_days_too(published, pages):
    published.configure(SETTINGS + "staffed_minute_cost = 20")
    assert pages.launch(MONDAY)
    assert [pages.figures(day)["savings (USD)"] for day in (MONDAY, TUESDAY)] == [960 * 20] * 2
    assert pages.checks_not_passed() == {}


@pytest.mark.exhaustive
def test_a_day_shows_the_savings_of_the_report_until_it_loses_its_cases(published, pages):
    published.configure(SETTINGS + 'objective = "expected_cost"\nsnapshot = true\neffort = 0.1')
    assert published.run() == 0
    [(planned, expected)] = published.query(
        f"SELECT savings, expected_savings FROM daily_efficiency WHERE surgery_date = '{MONDAY}'"
    )
    assert pages.figures(MONDAY)["savings (USD)"] == pytest.approx(expected, abs=0.05)
    assert abs(planned - expected) > 100
    assert pages.checks_not_passed() == {}

    header = "case_id,surgery_date,scheduled_start,planned_minutes,surgeon,room,service,status"
    published.drop("cancelled.csv", [f"{row},cancelled" for row in three_rooms(MONDAY)], header)
    assert published.run() == 0
    assert pages.figures(MONDAY) == {"cases": 0, "status": "no case to plan"}
    assert pages.checks_not_passed() == {}


def test_a_plan_that_is_advised_against_counts_as_booked(published, pages):
    published.drop("tight.csv", [f"x,{WEDNESDAY},08:00,300,Ash,R1,", f"y,{WEDNESDAY},13:00,200,Elm,R1,"])
    assert pages.launch(WEDNESDAY)
    after = (
        f"SELECT staffed_minutes_after, is_followed FROM daily_efficiency WHERE surgery_date = '{WEDNESDAY}'"
    )
    assert published.query(after) == [(960, False)]
    shown = pages.figures(WEDNESDAY)
    assert (shown["staffed_minutes_after"], shown["cases_moved"], shown["savings (USD)"]) == (480, 0, 0)


def test_a_day_whose_planning_fails_does_not_turn_green(published, pages, monkeypatch):
    published.drop("third.csv", three_rooms(WEDNESDAY))
    with monkeypatch.context() as broken:
        broken.setattr("pipelines.solving.plan_days.work", crashed)
        assert pages.launch(WEDNESDAY)
    assert pages.colours() == [(MONDAY, TUESDAY, GREEN)]
    assert pages.launch(MONDAY)
    assert pages.checks_not_passed() == {"day_plans.every_day_planned": RED}


@pytest.mark.exhaustive
def test_removing_old_runs_changes_no_colour_and_no_check(published, pages):
    published.configure("not settings")
    assert not pages.launch(MONDAY)
    colours = [(MONDAY, MONDAY, RED), (TUESDAY, TUESDAY, GREEN)]
    assert pages.colours() == colours

    def run_again(number):
        published.configure(f"{KEEP_ONE}# {number}")
        assert published.run() == 0
        assert pages.checks_not_passed() == {}

    for number in range(2):
        run_again(number)
        assert pages.colours() == colours

    # Once Monday is mended, the first run can go, though it has Tuesday's figures and the tables' checks.
    first = pages.workspace.instance.get_runs()[-1].run_id
    assert pages.launch(MONDAY)
    run_again(2)
    assert pages.workspace.instance.get_run_by_id(first) is None
    assert pages.colours() == [(MONDAY, TUESDAY, GREEN)]
    assert pages.figures(TUESDAY)["savings (USD)"] == 14_400


@pytest.mark.exhaustive
def test_a_tables_failed_check_passes_again_once_it_is_mended(published, pages):
    def change_plans(sql):
        with open_store(published.folder) as store:
            store.execute(f"{sql}; UPDATE day_plans SET solve_seconds = solve_seconds + 1")

    change_plans("UPDATE planned_cases SET new_start = new_start - INTERVAL 1 MINUTE WHERE case_id = '03b'")
    assert published.run() == 1
    assert pages.checks_not_passed() == {"schedule.no_double_booking": RED}
    change_plans("UPDATE planned_cases SET new_start = new_start + INTERVAL 1 MINUTE WHERE case_id = '03b'")
    assert published.run() == 0
    assert pages.checks_not_passed() == {}
