import time
from types import SimpleNamespace

import dagster as dg
import duckdb
import pytest

from pipelines.assets.abandoned_runs import marked_alive
from pipelines.assets.build_definitions import definitions
from tests.sites import MONDAY, SETTINGS, three_rooms

Status = dg.DagsterRunStatus
FROM_SENSOR = {"dagster/sensor_name": "new_extracts"}

pytestmark = pytest.mark.slow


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
        context = dg.build_sensor_context(instance=instance, cursor=cursor, definitions=defs)
        tick = defs.resolve_sensor_def("new_extracts").evaluate_tick(context)
        cursor = tick.cursor
        return bool(tick.run_requests)

    return evaluate


def add_run(instance, status, job="plan_changed_days", tags=FROM_SENSOR):
    return instance.add_run(dg.DagsterRun(job_name=job, status=status, tags=tags)).run_id


def test_the_sensor_fires_once_for_each_change(site, fires):
    assert [fires(), fires()] == [True, False]
    site.drop("~$lock.xlsx", [])
    assert not fires()
    site.drop("first.csv", three_rooms(MONDAY))
    assert [fires(), fires()] == [True, False]
    site.configure(SETTINGS + "lead_days = 3")
    assert fires()


def test_the_sensor_notices_a_rota_arrive_and_change(site, fires):
    site.configure(SETTINGS + 'rota = "rota.csv"')
    assert fires()
    for end in ("16:00", "18:00"):
        (site.folder.root / "rota.csv").write_text(f"room,weekday,start,end\nR1,Mon,08:00,{end}")
        assert [fires(), fires()] == [True, False]


@pytest.mark.exhaustive
def test_the_sensor_tries_again_while_a_file_is_being_copied(site, instance, fires, monkeypatch):
    monkeypatch.setattr("pipelines.assets.sensor.RETRY_SECONDS", 0)
    job, copy = definitions(site.folder).resolve_job_def("plan_changed_days"), site.folder.inbox / "copy.csv"
    copy.touch()
    assert fires()
    job.execute_in_process(instance=instance, tags=FROM_SENSOR)
    assert fires()
    copy.unlink()
    job.execute_in_process(instance=instance, tags=FROM_SENSOR)
    assert [fires(), fires()] == [True, False]


@pytest.mark.exhaustive
def test_a_failed_pull_fails_its_check_and_is_tried_again(site, instance, fires, monkeypatch):
    monkeypatch.setattr("pipelines.assets.sensor.RETRY_SECONDS", 0)
    site.configure(SETTINGS + "source = { url_env = 'NOT_SET', query = 'SELECT 1' }")
    assert fires()
    job = definitions(site.folder).resolve_job_def("plan_changed_days")
    result = job.execute_in_process(instance=instance, tags=FROM_SENSOR)
    failed = [check.check_name for check in result.get_asset_check_evaluations() if not check.passed]
    assert failed == ["every_database_pulled"]
    assert fires()


def test_a_live_run_is_waited_for_and_a_dead_one_replaced(site, instance, fires, monkeypatch):
    monkeypatch.setattr("pipelines.assets.abandoned_runs.SILENT_SECONDS", 0)
    assert fires()
    run, foreign = add_run(instance, Status.STARTED), add_run(instance, Status.STARTED, "payroll", {})
    with marked_alive(site.folder, run):
        assert not fires()
        assert instance.get_run_by_id(run).status == Status.STARTED
    assert fires()
    assert [instance.get_run_by_id(each).status for each in (run, foreign)] == [
        Status.FAILURE,
        Status.STARTED,
    ]


def test_a_dead_run_is_removed_if_dagster_can_no_longer_be_told_to_fail_it(instance, fires, monkeypatch):
    monkeypatch.setattr("pipelines.assets.abandoned_runs.SILENT_SECONDS", 0)
    monkeypatch.setattr(instance, "report_run_failed", None)
    run = add_run(instance, Status.STARTED)
    assert fires()
    assert instance.get_run_by_id(run) is None


def test_a_run_that_has_just_started_is_given_time_to_take_its_lock(instance, fires):
    assert fires()
    run = add_run(instance, Status.STARTED)
    assert not fires()
    assert instance.get_run_by_id(run).status == Status.STARTED


def test_a_change_during_a_run_is_not_forgotten(site, instance, fires):
    assert fires()
    run = add_run(instance, Status.STARTING)
    site.drop("first.csv", three_rooms(MONDAY))
    assert not fires()
    instance.delete_run(run)
    assert fires()


def test_a_run_that_never_starts_is_given_up(instance, fires, monkeypatch):
    assert fires()
    add_run(instance, Status.STARTING)
    assert not fires()
    monkeypatch.setattr("pipelines.assets.abandoned_runs.START_SECONDS", 0)
    assert fires()


def test_a_failed_run_is_repeated_after_a_wait_or_a_restart(site, instance, fires, monkeypatch):
    assert fires()
    instance.report_run_failed(instance.get_run_by_id(add_run(instance, Status.STARTED)))
    assert not fires()
    with monkeypatch.context() as later:
        later.setattr("pipelines.assets.sensor.RETRY_SECONDS", 0)
        assert fires()
    site.folder.dagster_home.mkdir()
    site.folder.service_lock.touch()
    assert fires()


@pytest.fixture
def minutes_later(monkeypatch):
    def move(minutes):
        clock = SimpleNamespace(time=lambda: time.time() + 60 * minutes)
        monkeypatch.setattr("pipelines.assets.sensor.time", clock)

    return move


def test_a_database_is_pulled_at_the_set_interval(site, instance, fires, minutes_later):
    site.configure(SETTINGS + "source = { url_env = 'URL', query = 'SELECT 1' }\n[run]\npull_minutes = 20")
    assert fires()
    add_run(instance, Status.SUCCESS)
    minutes_later(19)
    assert not fires()
    minutes_later(21)
    assert fires()


def test_a_busy_inbox_is_gathered_but_an_edit_to_the_settings_never_waits(
    site, instance, fires, minutes_later
):
    for number in range(3):
        site.drop(f"{number}.csv", three_rooms(MONDAY))
        assert fires()
        add_run(instance, Status.SUCCESS)
    site.drop("gathered.csv", three_rooms(MONDAY))
    minutes_later(4)
    assert not fires()
    minutes_later(6)
    assert [fires(), fires()] == [True, False]
    minutes_later(0)
    site.configure(SETTINGS + "lead_days = 3")
    assert fires()


def test_a_busy_inbox_is_not_gathered_during_surgery_unless_the_wait_is_set(
    site, instance, fires, monkeypatch
):
    def fires_at(clock):
        monkeypatch.setenv("ORSCHED_NOW", f"{MONDAY}T{clock}-06:00")
        site.drop(f"{clock[:2]}.csv", three_rooms(MONDAY))
        return fires()

    # The machine's date must not change with the clock, as that too starts a run.
    monkeypatch.setattr("pipelines.days.input_stamps.today", lambda _zone: None)
    settings = SETTINGS + 'timezone = "America/Chicago"\n'
    site.configure(settings)
    fires_at("05:00")
    with duckdb.connect(site.folder.warehouse) as warehouse:
        warehouse.execute(f"""
            CREATE TABLE hospitals AS SELECT 'main' AS hospital;
            CREATE TABLE cases AS SELECT
                'main' AS hospital, 'booked' AS status, TIMESTAMP '{MONDAY} 08:00' AS scheduled_start,
                360 AS planned_minutes, NULL::TIMESTAMP AS actual_start, actual_start AS actual_end""")
    for _ in range(3):
        add_run(instance, Status.SUCCESS)
    assert list(map(fires_at, ["06:59", "07:00", "17:59", "18:01"])) == [False, True, True, False]
    site.configure(settings + "[run]\ngather_minutes = 5")
    assert list(map(fires_at, ["09:00", "10:00"])) == [True, False]
