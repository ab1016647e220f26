"""`orsched ui` for real: its daemon fires the sensor and the schedule, and runs what the UI launches."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import psutil

from pipelines.store.access import locked
from tests.servers import free_port, listening_addresses, wait_until, web_ui
from tests.sites import MONDAY, ORSCHED, SETTINGS, TUESDAY, WEDNESDAY, three_rooms

ZONE = "Asia/Tokyo"
EVERY_DAY = '["mon", "tue", "wed", "thu", "fri", "sat", "sun"]'
JOB = {"repositoryLocationName": "orsched", "repositoryName": "__repository__", "jobName": "plan_days"}
LAUNCH = "mutation($run: ExecutionParams!) { launchRun(executionParams: $run) { __typename } }"
BACKFILL = (
    "mutation($days: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $days) { __typename } }"
)
RUNS = "{ runsOrError { ... on Runs { results { status tags { key value } } } } }"


def finished_run(ui, tag, value=None):
    """Waits for a run with the tag to end well, and returns its tags."""

    def ended():
        for run in ui.ask(RUNS)["runsOrError"]["results"]:
            tags = {each["key"]: each["value"] for each in run["tags"]}
            if tag in tags and value in (None, tags[tag]) and run["status"] in ("SUCCESS", "FAILURE"):
                assert run["status"] == "SUCCESS", tags
                return tags
        return None

    return wait_until(ended, f"a run tagged {tag}", seconds=300)


def statuses(ui):
    """Of the runs that no schedule began, the newest first."""
    runs = ui.ask(RUNS)["runsOrError"]["results"]
    return [
        run["status"] for run in runs if "dagster/schedule_name" not in {tag["key"] for tag in run["tags"]}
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


def test_the_service_recovers_runs_all_that_is_asked_and_fails_when_its_daemon_dies(published):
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
        days = {"assetSelection": [{"path": ["day_plans"]}], "partitionNames": [TUESDAY, WEDNESDAY]}
        assert ui.ask(BACKFILL, days=days)["launchPartitionBackfill"]["__typename"] == "LaunchBackfillSuccess"
        finished_run(ui, "dagster/partition", MONDAY)
        assert finished_run(ui, "dagster/backfill")["dagster/asset_partition_range_end"] == WEDNESDAY

        assert finished_run(ui, "dagster/schedule_name")["dagster/partition"] == ahead
        assert published.query("SELECT max(surgery_date)::VARCHAR FROM missing_days") == [(ahead,)]

        assert listening_addresses(ui.process.pid) == {"127.0.0.1"}
        assert published.cli("ui", "--port", free_port()) == 2

        processes = psutil.Process(ui.process.pid).children(recursive=True)
        [daemon] = [each for each in psutil.Process(ui.process.pid).children() if "run" in each.cmdline()]
        daemon.kill()
        assert ui.process.wait(timeout=120) == 1
        wait_until(lambda: not any(map(is_running, processes)), "the rest to end")
