import time
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from pipelines.assets.build_definitions import definitions
from pipelines.common.errors import UsageError
from tests.sites import COMING, MONDAY, TUESDAY, three_rooms

pytestmark = pytest.mark.slow


def test_a_run_for_one_day_shows_its_figures_and_also_plans_the_coming_days_that_changed(site):
    coming = str(date.fromisoformat(COMING) + timedelta(days=7))
    rows = [*three_rooms(MONDAY), *three_rooms(TUESDAY), *three_rooms(coming, prefix="z")]
    site.drop("first.csv", [*rows, f"x,{MONDAY},08:00,0,Ash,R1,general"])
    result = definitions(site.folder).resolve_job_def("plan_days").execute_in_process(partition_key=MONDAY)
    checks = {check.check_name: check.passed for check in result.get_asset_check_evaluations()}
    days = {each.partition: each for each in result.asset_materializations_for_node("day_plans")}
    assert days.keys() == {MONDAY, coming}
    shown = {name: entry.value for name, entry in days[MONDAY].metadata.items()}
    assert (shown["staffed_minutes_after"], shown["savings (USD)"], shown["status"]) == (
        480,
        14400,
        "main: optimal",
    )
    assert checks["every_file_read"]
    assert sum(not passed for passed in checks.values()) == 1
    assert site.query("SELECT surgery_date::VARCHAR FROM daily_efficiency") == [(MONDAY,), (coming,)]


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


@pytest.mark.exhaustive
def test_a_mistyped_year_stretches_neither_the_partitions_nor_the_missing_days(published):
    published.drop("late.csv", ["x,2062-03-03,08:00,60,Ash,R1,general"])
    published.drop("early.csv", ["y,2005-03-03,08:00,60,Ash,R1,general"])
    published.update()
    days = definitions(published.folder).resolve_job_def("plan_days").partitions_def.get_partition_keys()
    assert days[0] == "2025-01-01"
    assert 2 <= (date.fromisoformat(days[-1]) - date.today()).days <= 4
    assert published.query("FROM missing_days") == []


def test_the_rehearsal_clock_decides_the_partitions_and_the_scheduled_day(site, monkeypatch):
    site.configure('hospital.main.timezone = "Asia/Tokyo"')
    monkeypatch.setenv("ORSCHED_NOW", "2040-01-04T20:00Z")
    defs = definitions(site.folder)
    context = dg.build_schedule_context(
        scheduled_execution_time=datetime.now(UTC), repository_def=defs.get_repository_def()
    )
    [request] = defs.resolve_schedule_def("plan_day_after_tomorrow").evaluate_tick(context).run_requests
    assert request.partition_key == "2040-01-07"
