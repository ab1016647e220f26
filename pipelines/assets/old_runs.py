"""Removes old runs from Dagster's history, which would otherwise grow for ever."""

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import dagster as dg
import sqlalchemy as sa

from pipelines.assets.keys import DAY_PLANS
from pipelines.assets.run_tags import asked_days, is_foreign
from pipelines.common.folder import DataFolder

# So that a long history is cleared over many runs, and holds up none of them.
MOST_AT_ONCE = 10
# Dagster follows a backfill's progress through its runs.
BACKFILL_SECONDS = 24 * 3600
# A run that reported more days than this stays, as copying their figures would take long.
MOST_DAYS_COPIED = 100
_DAY_PLANS = dg.AssetKey(DAY_PLANS)
_CHECK_RESULTS = sa.table("asset_check_executions", sa.column("run_id"))


def remove_old_runs(instance: dg.DagsterInstance, folder: DataFolder, keep: int) -> None:
    """Keeps the newest runs of each job, each day's latest figures, and each day's colour."""
    records = [record for record in instance.get_run_records() if not is_foreign(record.dagster_run)]
    # Dagster shows a day as failed, or as under way, from such a run. So these all stay.
    unsuccessful = [
        each for each in records if asked_days(each.dagster_run) and not each.dagster_run.is_success
    ]
    removed = 0
    for record in _old_runs(records, keep):
        days = None if record in unsuccessful else _days_last_shown_by(instance, record)
        # A copy is a new success, which would hide a later failure.
        if days is None or any(_was_asked_again(str(day.partition), record, unsuccessful) for day in days):
            continue
        for day in days:
            instance.report_runless_asset_event(day)
        _remove(instance, folder, record.dagster_run.run_id)
        if (removed := removed + 1) == MOST_AT_ONCE:
            return


def _old_runs(records: Sequence[dg.RunRecord], keep: int) -> list[dg.RunRecord]:
    """Oldest first."""
    newer, old = Counter[str](), []
    for record in records:
        run = record.dagster_run
        if not run.is_finished:
            continue
        newer[run.job_name] += 1
        is_recent = time.time() - (record.end_time or 0) < BACKFILL_SECONDS
        if newer[run.job_name] > keep and not (is_recent and "dagster/backfill" in run.tags):
            old.append(record)
    return old[::-1]


def _was_asked_again(day: str, record: dg.RunRecord, others: Sequence[dg.RunRecord]) -> bool:
    """Runs wait for each other, so one that was created earlier may have come later."""
    return any(
        (days := asked_days(other.dagster_run))
        and days[0] <= day <= days[1]
        and (other.end_time is None or other.end_time > record.create_timestamp.timestamp())
        for other in others
    )


def _days_last_shown_by(
    instance: dg.DagsterInstance, record: dg.RunRecord
) -> list[dg.AssetMaterialization] | None:
    """The days that would show as missing without this run. Returns None if there are too many."""
    run_id = record.dagster_run.run_id
    # A second earlier, as some databases round a run's time.
    began = record.create_timestamp.timestamp() - 1
    meanwhile = dg.AssetRecordsFilter(_DAY_PLANS, after_timestamp=began, before_timestamp=record.end_time)
    found = instance.fetch_materializations(meanwhile, limit=MOST_DAYS_COPIED + 1)
    if found.has_more:
        return None

    def latest_run(day: str) -> str:
        wanted = dg.AssetRecordsFilter(_DAY_PLANS, asset_partitions=[day])
        return instance.fetch_materializations(wanted, limit=1).records[0].run_id

    own = [each.asset_materialization for each in found.records if each.run_id == run_id]
    return [each for each in own if each and each.partition and latest_run(each.partition) == run_id]


def _remove(instance: dg.DagsterInstance, folder: DataFolder, run_id: str) -> None:
    instance.delete_run(run_id)
    # With SQLite, Dagster empties the run's own file and leaves it at its full size.
    for file in (folder.dagster_home / "history" / "runs").glob(f"{run_id}.db*"):
        file.unlink(missing_ok=True)
    # It also keeps the run's check results, and has no public way to remove them. If this way
    # stops working they stay, at some tens of kilobytes a run.
    with suppress(AttributeError, TypeError, sa.exc.SQLAlchemyError):
        storage = instance.event_log_storage
        with storage.index_connection() as connection:  # type: ignore[attr-defined]
            connection.execute(_CHECK_RESULTS.delete().where(_CHECK_RESULTS.c.run_id == run_id))
