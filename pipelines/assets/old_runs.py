"""Removes old runs from Dagster's history, which would otherwise grow for ever."""

import time
from collections import Counter
from contextlib import suppress

import dagster as dg
import sqlalchemy as sa

from pipelines.common.folder import DataFolder

# So that a long history is cleared over many runs, and holds up none of them.
MOST_AT_ONCE = 10
# Dagster follows a backfill's progress through its runs.
BACKFILL_SECONDS = 24 * 3600
# A run that holds the latest figures of more days than this stays, as copying them would take long.
MOST_DAYS_COPIED = 100
_DAY_PLANS = dg.AssetKey("day_plans")
_CHECK_RESULTS = sa.table("asset_check_executions", sa.column("run_id"))


def is_foreign(run: dg.DagsterRun) -> bool:
    """An operator may load these definitions into a Dagster that runs other code too."""
    if run.remote_job_origin is None:
        return run.job_name != "plan_changed_days" and "orsched/holds_lock" not in run.tags
    return run.remote_job_origin.location_name != "orsched"


def remove_old_runs(instance: dg.DagsterInstance, folder: DataFolder, keep: int) -> None:
    """Keeps the newest runs of each job, and each day's latest figures."""
    removed = 0
    for run_id in _old_runs(instance, keep):
        days = _days_last_shown_by(instance, run_id)
        if days is None:
            continue
        for day in days:
            instance.report_runless_asset_event(day)
        _remove(instance, folder, run_id)
        if (removed := removed + 1) == MOST_AT_ONCE:
            return


def _old_runs(instance: dg.DagsterInstance, keep: int) -> list[str]:
    """Oldest first."""
    newer, old = Counter[str](), []
    for record in instance.get_run_records():
        run = record.dagster_run
        if is_foreign(run) or not run.is_finished:
            continue
        newer[run.job_name] += 1
        is_recent = time.time() - (record.end_time or 0) < BACKFILL_SECONDS
        if newer[run.job_name] > keep and not (is_recent and "dagster/backfill" in run.tags):
            old.append(run.run_id)
    return old[::-1]


def _days_last_shown_by(instance: dg.DagsterInstance, run_id: str) -> list[dg.AssetMaterialization] | None:
    """The days that would show as missing without this run. Returns None if there are too many."""
    events = instance.all_logs(run_id, of_type=dg.DagsterEventType.ASSET_MATERIALIZATION)
    shown = [event.asset_materialization for event in events if event.asset_materialization]
    days = [each for each in shown if each.asset_key == _DAY_PLANS and each.partition]
    if len(days) > MOST_DAYS_COPIED:
        return None

    def latest_run(day: str) -> str:
        wanted = dg.AssetRecordsFilter(_DAY_PLANS, asset_partitions=[day])
        return next(
            (record.run_id for record in instance.fetch_materializations(wanted, limit=1).records), ""
        )

    return [each for each in days if latest_run(str(each.partition)) == run_id]


def _remove(instance: dg.DagsterInstance, folder: DataFolder, run_id: str) -> None:
    instance.delete_run(run_id)
    # With SQLite, Dagster empties the run's own file and leaves it at its full size.
    for file in (folder.dagster_home / "history" / "runs").glob(f"{run_id}.db*"):
        file.unlink(missing_ok=True)
    # It also keeps the run's check results, and has no public way to remove them. If this way
    # stops working they stay, at some tens of kilobytes a run.
    with suppress(AttributeError, sa.exc.SQLAlchemyError):
        storage = instance.event_log_storage
        with storage.index_connection() as connection:  # type: ignore[attr-defined]
            connection.execute(_CHECK_RESULTS.delete().where(_CHECK_RESULTS.c.run_id == run_id))
