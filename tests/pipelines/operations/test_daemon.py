"""`orsched ui` for real: its daemon fires the sensor and the schedule, and runs what the UI launches."""

import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import psutil
import pytest

from pipelines.store.access import locked
from tests.pipelines.assets.pages import COLOURS
from tests.servers import free_port, listening_addresses, wait_until, web_ui
from tests.sites import HEADER, MONDAY, ORSCHED, SETTINGS, TUESDAY, WEDNESDAY, three_rooms

FRIDAY = "2025-03-07"
ZONE = "Asia/Tokyo"
EVERY_DAY = '["mon", "tue", "wed", "thu", "fri", "sat", "sun"]'
JOB = {"repositoryLocationName": "orsched", "repositoryName": "__repository__", "jobName": "plan_days"}
LAUNCH = "mutation($run: ExecutionParams!) { launchRun(executionParams: $run) { __typename } }"
BACKFILL = (
    "mutation($days: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $days) { __typename } }"
)
BACKFILLS = "{ partitionBackfillsOrError { ... on PartitionBackfills { results { status endTimestamp } } } }"
RUNS = (
    "{ runsOrError { ... on Runs { results { id status jobName startTime endTime tags { key value } } } } }"
)
LAUNCHED = """query($id: ID!) {
    runOrError(runId: $id) { ... on Run { stats { ... on RunStatsSnapshot { launchTime } } } }
}"""
PULLED = f"""
pull_minutes = 0.01
keep_runs = 2
[hospital.pulled]
timezone = "{ZONE}"
working_days = {EVERY_DAY}
source = {{ url_env = "BOOKINGS_URL", query = "SELECT * FROM bookings" }}
"""


def finished_run(ui, tag, value=None):
    """Waits for a run with the tag to end well, and returns its tags."""

    def ended():
        for run in runs(ui):
            tags = {each["key"]: each["value"] for each in run["tags"]}
            if tag in tags and value in (None, tags[tag]) and run["status"] in ("SUCCESS", "FAILURE"):
                assert run["status"] == "SUCCESS", tags
                return tags
        return None

    return wait_until(ended, f"a run tagged {tag}", seconds=300)


def statuses(ui):
    """Of the runs that no schedule began, the newest first."""
    return [
        run["status"]
        for run in runs(ui)
        if "dagster/schedule_name" not in {tag["key"] for tag in run["tags"]}
    ]


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def kill_during_the_sensors_run(site):
    """The store is kept busy, so that the run is certain to be under way."""
    with locked(site.folder), web_ui(ORSCHED, site.folder.root) as ui:
        wait_until(lambda: list(site.folder.dagster_home.glob("running/*")), "the sensor's run")
        processes = psutil.Process(ui.process.pid).children(recursive=True)
        ui.process.kill()
        wait_until(lambda: not any(map(is_running, processes)), "the rest to end")


def runs(ui):
    return ui.ask(RUNS)["runsOrError"]["results"]


def backfill_takes_turns(ui):
    """Days that are apart get a run each. One that starts only after the last has ended was in the queue."""
    days = {"assetSelection": [{"path": ["day_plans"]}], "partitionNames": [TUESDAY, WEDNESDAY, FRIDAY]}
    assert ui.ask(BACKFILL, days=days)["launchPartitionBackfill"]["__typename"] == "LaunchBackfillSuccess"
    for last_day in (WEDNESDAY, FRIDAY):
        finished_run(ui, "dagster/asset_partition_range_end", last_day)
    own = [run for run in runs(ui) if "dagster/backfill" in {tag["key"] for tag in run["tags"]}]
    first, second = sorted(own, key=lambda run: run["startTime"])
    assert first["endTime"] < launch_time(ui, second)
    # No extract covers the Friday, and the backfill must not wait for it to turn green.
    wait_until(
        lambda: ui.ask(BACKFILLS)["partitionBackfillsOrError"]["results"][0]["endTimestamp"], "its end"
    )
    ranges = ui.ask(COLOURS)["assetNodeOrError"]["assetPartitionStatuses"]["ranges"]
    assert [each for each in ranges if each["endKey"] >= FRIDAY >= each["startKey"]] == []


def launch_time(ui, run):
    return ui.ask(LAUNCHED, id=run["id"])["runOrError"]["stats"]["launchTime"]


def database_is_followed(site, ui, file, tomorrow):
    """No file changes after the settings, so only the interval can bring the removal."""
    planned = "SELECT case_id FROM schedule WHERE hospital = 'pulled' ORDER BY ALL"
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute(f"CREATE TABLE bookings ({HEADER})")
        rows = [row.split(",") for row in three_rooms(tomorrow, prefix="")]
        database.executemany("INSERT INTO bookings VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        site.configure(site.folder.settings.read_text() + PULLED)
        wait_until(lambda: site.query(planned) == [("a",), ("b",), ("c",)], "the first pull")
        database.execute("DELETE FROM bookings WHERE case_id = 'b'")
        wait_until(lambda: site.query(planned) == [("a",), ("c",)], "the removal")
    # Without `keep_runs` there would be five or more. A queued run makes four until it starts.
    wait_until(lambda: [run["jobName"] for run in runs(ui)].count("plan_changed_days") == 3, "three runs")


@pytest.mark.slow
def test_the_service_plans_a_new_file_and_fails_when_its_daemon_dies(published):
    published.drop("second.csv", three_rooms(WEDNESDAY))
    with web_ui(ORSCHED, published.folder.root) as ui:
        wait_until(lambda: statuses(ui) == ["SUCCESS", "SUCCESS"], "the sensor's run")
        assert published.query("SELECT count(*) FROM daily_efficiency") == [(3,)]

        assert listening_addresses(ui.process.pid) == {"127.0.0.1"}
        assert published.cli("ui", "--port", free_port()) == 2

        processes = psutil.Process(ui.process.pid).children(recursive=True)
        [daemon] = [each for each in psutil.Process(ui.process.pid).children() if "run" in each.cmdline()]
        daemon.kill()
        assert ui.process.wait(timeout=120) == 1
        wait_until(lambda: not any(map(is_running, processes)), "the rest to end")


@pytest.mark.exhaustive
def test_the_service_recovers_and_runs_all_that_is_asked(published, tmp_path, monkeypatch):
    monkeypatch.setenv("BOOKINGS_URL", f"sqlite:///{tmp_path / 'bookings.db'}")
    # Late enough for the daemon to be up, as a schedule never fires for a time before it started.
    tick = datetime.now(ZoneInfo(ZONE)) + timedelta(seconds=120)
    ahead = str(tick.date() + timedelta(days=2))
    published.configure(
        f'{SETTINGS}timezone = "{ZONE}"\nworking_days = {EVERY_DAY}\n[run]\ndaily_at = "{tick:%H:%M}"'
    )
    published.drop("second.csv", three_rooms(WEDNESDAY))
    kill_during_the_sensors_run(published)

    with web_ui(ORSCHED, published.folder.root) as ui:
        wait_until(lambda: statuses(ui) == ["SUCCESS", "FAILURE", "SUCCESS"], "the sensor's second run")
        assert published.query("SELECT count(*) FROM daily_efficiency") == [(3,)]

        one_day = {
            "selector": JOB,
            "executionMetadata": {"tags": [{"key": "dagster/partition", "value": MONDAY}]},
        }
        assert ui.ask(LAUNCH, run=one_day)["launchRun"]["__typename"] == "LaunchRunSuccess"
        backfill_takes_turns(ui)
        finished_run(ui, "dagster/partition", MONDAY)
        database_is_followed(published, ui, tmp_path / "bookings.db", str(tick.date() + timedelta(days=1)))

        assert finished_run(ui, "dagster/schedule_name")["dagster/partition"] == ahead
        assert published.query("SELECT max(surgery_date)::VARCHAR FROM missing_days") == [(ahead,)]
