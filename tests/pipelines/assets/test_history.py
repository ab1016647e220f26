import sqlite3
from contextlib import closing

import dagster as dg
import pytest
import yaml

from pipelines.assets.instance import open_instance
from tests.sites import MONDAY, SETTINGS, TUESDAY, WEDNESDAY, three_rooms

HOME_OF_0_1 = """\
telemetry:
  enabled: false

# The data folder's lock makes runs take turns. A limit here would be used up by runs that were killed.
concurrency:
  runs:
    max_concurrent_runs: -1
"""

pytestmark = pytest.mark.slow


@pytest.mark.exhaustive
def test_old_runs_leave_nothing_behind_but_their_days_figures(published):
    published.configure(SETTINGS + "[run]\nkeep_runs = 1")
    history = published.folder.dagster_home / "history" / "runs"
    [first] = history.glob("*-*.db")
    for day in (WEDNESDAY, "2025-03-06"):
        published.drop(f"{day}.csv", three_rooms(day))
        assert published.run() == 0
    assert not first.exists()
    with open_instance(published.folder) as instance:
        kept = {run.run_id for run in instance.get_runs()}
        assert len(kept) == 2
        plans = dg.AssetKey("day_plans")
        assert instance.get_materialized_partitions(plans) == {MONDAY, TUESDAY, WEDNESDAY, "2025-03-06"}
        [monday] = instance.fetch_materializations(
            dg.AssetRecordsFilter(plans, asset_partitions=[MONDAY]), limit=5
        ).records
        assert monday.asset_materialization.metadata["savings (USD)"].value == 14_400
        grain = instance.get_latest_asset_check_evaluation_record(
            dg.AssetCheckKey(dg.AssetKey("cases"), "grain")
        )
        assert grain.status.value == "SUCCEEDED"
    with closing(sqlite3.connect(history / "index.db")) as index:
        assert {run for (run,) in index.execute("SELECT run_id FROM asset_check_executions")} == kept


@pytest.mark.parametrize(
    ("added", "is_upgraded"),
    [
        ("", True),
        ("retention: {sensor: {purge_after_days: 3}}\n", True),
        ("  pools: {granularity: op}\n", False),
    ],
)
def test_an_older_home_gains_the_queue_and_keeps_what_its_operator_wrote(site, added, is_upgraded):
    file = site.folder.dagster_home / "dagster.yaml"
    file.parent.mkdir()
    file.write_text(HOME_OF_0_1 + added)
    with open_instance(site.folder) as instance:
        assert instance.run_coordinator.dequeue_interval_seconds == (1 if is_upgraded else 5)
    limits = yaml.safe_load(file.read_text())["concurrency"]["runs"].get("tag_concurrency_limits")
    assert limits == ([{"key": "dagster/backfill", "limit": 1}] if is_upgraded else None)
    assert file.read_text().endswith(added)
    assert file.read_text().count("retention:") == is_upgraded
