"""`orsched ui` for real: its daemon fires the sensor and the schedule, and runs what the UI launches."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import psutil

from tests.servers import wait_until, web_ui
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


def test_the_sensor_the_schedule_a_partition_and_a_backfill(published):
    # Late enough for the daemon to be up, as a schedule never fires for a time before it started.
    tick = datetime.now(ZoneInfo(ZONE)) + timedelta(seconds=120)
    ahead = str(tick.date() + timedelta(days=2))
    published.configure(
        f'{SETTINGS}timezone = "{ZONE}"\nworking_days = {EVERY_DAY}\n[run]\ndaily_at = "{tick:%H:%M}"'
    )
    published.drop("second.csv", three_rooms(WEDNESDAY))

    with web_ui(ORSCHED, published.folder.root) as ui:
        finished_run(ui, "dagster/sensor_name")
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

        processes = psutil.Process(ui.pid).children(recursive=True)
        sockets = [
            each for each in psutil.net_connections() if each.pid in {process.pid for process in processes}
        ]
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
