import random
from datetime import UTC, date, datetime, timedelta

import dagster as dg
import pytest

from pipelines.assets.build_definitions import definitions
from pipelines.assets.catch_up import MAX_GAP_DAYS, ranges
from tests.sites import MONDAY, SETTINGS, TUESDAY, three_rooms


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
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance


@pytest.fixture
def fires(site, instance):
    """Evaluates the sensor once more, and says whether it asks for a run."""
    defs, cursor = definitions(site.folder), None

    def evaluate():
        nonlocal cursor
        context = dg.build_sensor_context(instance=instance, cursor=cursor, resources=defs.resources)
        tick = defs.resolve_sensor_def("new_extracts").evaluate_tick(context)
        cursor = tick.cursor
        return bool(tick.run_requests)

    return evaluate


def test_the_sensor_tries_again_while_a_file_is_being_copied(site, instance, fires, monkeypatch):
    monkeypatch.setattr("pipelines.assets.automation.RETRY_SECONDS", 0)
    job, copy = definitions(site.folder).resolve_job_def("plan_changed_days"), site.folder.inbox / "copy.csv"
    copy.touch()
    assert fires()
    job.execute_in_process(instance=instance)
    assert fires()
    copy.unlink()
    job.execute_in_process(instance=instance)
    assert [fires(), fires()] == [True, False]


def test_the_sensor_fires_once_for_each_change(site, fires):
    assert [fires(), fires()] == [True, False]
    site.drop("~$lock.xlsx", [])
    assert not fires()
    site.drop("first.csv", three_rooms(MONDAY))
    assert [fires(), fires()] == [True, False]
    site.configure(SETTINGS + "lead_days = 3")
    assert fires()


@pytest.mark.parametrize("seed", range(20))
def test_ranges_hold_every_day_once_and_no_long_gap(seed):
    chance = random.Random(seed)
    days = [date(2020, 1, 1) + timedelta(chance.randrange(2000)) for _ in range(chance.randrange(80))]
    spans = ranges(days)
    assert all(sum(first <= day <= last for first, last in spans) == 1 for day in days)
    assert sum((last - first).days for first, last in spans) <= MAX_GAP_DAYS * (len(days) - len(spans))
