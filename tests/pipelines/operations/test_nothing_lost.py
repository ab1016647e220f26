"""Whatever stops a run, the published results stay whole and the next run ends as if nothing had happened."""

import json
import shutil
import signal

import dagster as dg
import pytest

from pipelines.assets.instance import open_instance
from tests.pipelines.operations.faults import ctrl_c, fill_disk, finish, kill_9, start, survivors
from tests.servers import wait_until
from tests.sites import WEDNESDAY, Site, three_rooms

NEW_DAYS = [WEDNESDAY, "2025-03-06", "2025-03-07", "2025-03-10"]
INGESTED, STAGING = "pipelines.assets.intake:ingest", "pipelines.intake.staging:build"
SAVING, SAVED = "pipelines.solving.save:insert_rows", "pipelines.solving.plan_days:save"
BUILT, SWAPPED = "pipelines.warehouse.publish:build", "pipelines.warehouse.publish:_swap_in"
PLANNED, REPORTING = "pipelines.warehouse.publish:_versions", "pipelines.reports.build:render_day"

pytestmark = pytest.mark.slow


def add_days(site):
    site.drop("second.csv", [row for day in NEW_DAYS for row in three_rooms(day)])
    return site


def pages(site):
    return sorted(path.relative_to(site.folder.reports) for path in site.folder.reports.rglob("*.html"))


@pytest.fixture(scope="module")
def undisturbed(published_once, tmp_path_factory):
    site = add_days(published_once.copy(tmp_path_factory.mktemp("undisturbed") / "data"))
    assert site.run() == 0
    return site


@pytest.mark.parametrize(
    ("after", "fault", "workers", "status", "message"),
    [
        pytest.param(INGESTED, kill_9, 1, -signal.SIGKILL, "", marks=pytest.mark.exhaustive),
        pytest.param(STAGING, kill_9, 1, -signal.SIGKILL, "", marks=pytest.mark.exhaustive),
        (SAVING, kill_9, 2, -signal.SIGKILL, ""),
        pytest.param(BUILT, kill_9, 1, -signal.SIGKILL, "", marks=pytest.mark.exhaustive),
        pytest.param(SWAPPED, kill_9, 1, -signal.SIGKILL, "", marks=pytest.mark.exhaustive),
        pytest.param(REPORTING, kill_9, 1, -signal.SIGKILL, "", marks=pytest.mark.exhaustive),
        (SAVED, ctrl_c, 2, 130, "interrupted"),
        (SAVED, fill_disk, 1, 1, "full disk"),
        pytest.param(PLANNED, fill_disk, 1, 1, "full disk", marks=pytest.mark.exhaustive),
    ],
)
def test_a_stopped_run_loses_nothing(
    published, undisturbed, tmp_path, after, fault, workers, status, message
):
    old, log = published.tables(), tmp_path / "log"
    process = start(add_days(published), log, "run", "--workers", workers, after=after, fault=fault)
    assert finish(process) == status, log.read_text()
    wait_until(lambda: not survivors(process), "the workers to end")
    assert message in log.read_text()
    assert "Traceback" not in log.read_text()
    assert published.tables() == (undisturbed.tables() if after in (SWAPPED, REPORTING) else old)

    assert published.run() == 0
    assert published.tables() == undisturbed.tables()
    assert pages(published) == pages(undisturbed)


@pytest.mark.exhaustive
def test_an_interrupted_backfill_resumes(published, tmp_path):
    finish(start(add_days(published), tmp_path / "log", "run", "--workers", 1, after=SAVED, fault=kill_9))
    assert published.plan() == len(NEW_DAYS) - 1
    assert published.run() == 0
    with open_instance(published.folder) as instance:
        assert instance.get_materialized_partitions(dg.AssetKey("day_plans")) >= set(NEW_DAYS)
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "FAILURE", "SUCCESS"]


def test_two_runs_started_together_take_turns(published, undisturbed, tmp_path):
    add_days(published)
    processes = [start(published, tmp_path / "log", "run", "--workers", 2) for _ in range(2)]
    assert [finish(process) for process in processes] == [0, 0]
    assert published.tables() == undisturbed.tables()
    assert (tmp_path / "log").read_text().count(f"{len(NEW_DAYS)} hospital day(s) planned") == 1


@pytest.mark.parametrize("command", [["run"], ["query", "SELECT 1"], ["accept", "2025-03-03"], ["ui"]])
def test_a_newer_format_is_refused_untouched(published, capsys, command):
    (published.folder.store / "format.json").write_text(json.dumps({"format_version": 99}))
    before = {path: path.read_bytes() for path in published.folder.root.rglob("*") if path.is_file()}
    assert published.cli(*command) == 1
    assert "newer orsched (format version 99" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in published.folder.root.rglob("*") if path.is_file()} == before


@pytest.mark.exhaustive
def test_a_folder_restored_elsewhere_without_its_link_carries_on(published, undisturbed, tmp_path):
    shutil.copytree(
        published.folder.root, tmp_path / "restored", symlinks=False, copy_function=shutil.copyfile
    )
    shutil.rmtree(published.folder.root)
    restored = Site(tmp_path / "restored", settings=None)
    assert restored.plan() == 0
    assert add_days(restored).run() == 0
    assert restored.tables() == undisturbed.tables()
