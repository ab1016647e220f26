import time
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pipelines.assets.build_definitions import definitions
from pipelines.common.errors import UsageError
from tests.sites import COMING, MONDAY, TUESDAY, three_rooms


def plan_partition(site, day):
    result = definitions(site.folder).resolve_job_def("plan_days").execute_in_process(partition_key=day)
    return result, {check.check_name: check.passed for check in result.get_asset_check_evaluations()}


def test_a_partition_shows_its_figures_and_the_validation_checks(site):
    site.drop(
        "first.csv", [*three_rooms(MONDAY), *three_rooms(TUESDAY), f"x,{MONDAY},08:00,0,Ash,R1,general"]
    )
    result, checks = plan_partition(site, MONDAY)
    [plans] = result.asset_materializations_for_node("day_plans")
    shown = {name: entry.value for name, entry in plans.metadata.items()}
    assert (shown["staffed_minutes_after"], shown["savings (USD)"], shown["status"]) == (
        480,
        14400,
        "main: optimal",
    )
    assert checks["every_file_read"]
    assert sum(not passed for passed in checks.values()) == 1
    assert site.query("SELECT surgery_date::VARCHAR FROM daily_efficiency") == [(MONDAY,)]


@pytest.mark.parametrize(("day", "arrived"), [("2025-03-08", True), ("2025-03-10", False)])
def test_an_empty_day_succeeds_but_a_missing_working_day_fails_its_check(published, day, arrived):
    result, checks = plan_partition(published, day)
    assert result.success
    assert checks["extract_arrived"] is arrived
    assert published.query("SELECT surgery_date::VARCHAR FROM missing_days") == ([] if arrived else [(day,)])


def test_each_time_zone_plans_its_own_day_after_tomorrow(site):
    site.configure('hospital.a.timezone = "Pacific/Kiritimati"\nhospital.b.timezone = "Pacific/Honolulu"')
    defs, now = definitions(site.folder), datetime.now(UTC)
    for name, hours in [("Pacific_Kiritimati", 14), ("Pacific_Honolulu", -10)]:
        schedule = defs.resolve_schedule_def(f"plan_day_after_tomorrow_{name}")
        context = dg.build_schedule_context(
            scheduled_execution_time=now, repository_def=defs.get_repository_def()
        )
        [request] = schedule.evaluate_tick(context).run_requests
        assert request.partition_key == str((now + timedelta(days=2, hours=hours)).date())
        assert schedule.execution_timezone == name.replace("_", "/")


@pytest.fixture
def set_clock():
    """Gives the machine a rule for its clock, which has no zone's name."""
    with pytest.MonkeyPatch.context() as patch:

        def set_to(rule, name):
            patch.setenv("TZ", rule)
            patch.setattr("pipelines.common.time_zone.get_localzone_name", lambda: name)
            time.tzset()

        yield set_to
    time.tzset()


@pytest.mark.parametrize("name", [None, "Etc/UTC"])
def test_the_schedule_follows_the_machines_clock_where_its_zone_has_no_name(site, set_clock, name):
    set_clock("AEST-10AEDT,M10.1.0,M4.1.0/3", name)
    zone = ZoneInfo(
        definitions(site.folder).resolve_schedule_def("plan_day_after_tomorrow").execution_timezone
    )
    offsets = [datetime(date.today().year + 1, month, 1, tzinfo=zone).utcoffset() for month in (1, 7)]
    assert offsets == [timedelta(hours=11), timedelta(hours=10)]


def test_a_clock_in_no_known_zone_asks_for_the_setting(site, set_clock):
    set_clock("ODD-3:17", None)
    with pytest.raises(UsageError, match="timezone = "):
        definitions(site.folder)
    site.configure('hospital.main.timezone = "Europe/Paris"')
    assert [each.execution_timezone for each in definitions(site.folder).schedules] == ["Europe/Paris"]


def test_a_mistyped_year_stretches_neither_the_partitions_nor_the_missing_days(published):
    published.drop("late.csv", ["x,2062-03-03,08:00,60,Ash,R1,general"])
    published.drop("early.csv", ["y,2005-03-03,08:00,60,Ash,R1,general"])
    published.update()
    days = definitions(published.folder).resolve_job_def("plan_days").partitions_def.get_partition_keys()
    assert days[0] == "2025-01-01"
    assert 2 <= (date.fromisoformat(days[-1]) - date.today()).days <= 4
    assert published.query("FROM missing_days") == []


def test_a_run_for_one_day_also_plans_the_coming_days_that_changed(site):
    coming = str(date.fromisoformat(COMING) + timedelta(days=7))
    site.drop("first.csv", three_rooms(MONDAY) + three_rooms(TUESDAY) + three_rooms(coming, prefix="z"))
    result, _ = plan_partition(site, MONDAY)
    assert site.query("SELECT surgery_date::VARCHAR FROM daily_efficiency") == [(MONDAY,), (coming,)]
    assert {each.partition for each in result.asset_materializations_for_node("day_plans")} == {
        MONDAY,
        coming,
    }
