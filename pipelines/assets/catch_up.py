"""Brings a data folder up to date by running the assets for just the days that changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import dagster as dg

from pipelines.assets.event_log import files_held_open
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.intake import ROWS, ExtractFiles, classified_cases, extract_rows
from pipelines.assets.plans import CHANGED_DAYS_TAG, daily_partitions, day_plans_asset
from pipelines.assets.results import reports, warehouse
from pipelines.planning.coverage import await_days, overdue
from pipelines.planning.staleness import outdated, refresh
from pipelines.store.access import locked, open_store
from pipelines.warehouse.publish import is_up_to_date

# Logging this many idle partitions costs about as much as another run.
MAX_GAP_DAYS = 30
MAX_RUN_DAYS = 1500
_HOLDS_LOCK_TAG = "orsched/holds_lock"
# Failures are raised, and the caller words them; the full log is in the web UI.
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@dataclass(frozen=True)
class Request:
    files: Sequence[str] = ()
    hospital: str | None = None
    first_day: date | None = None
    last_day: date | None = None


@dataclass
class Outcome:
    new_files: int = 0
    failed_files: list[str] = field(default_factory=list)
    files_being_copied: list[str] = field(default_factory=list)
    days_planned: int = 0
    failed_days: list[str] = field(default_factory=list)


def catch_up(instance: dg.DagsterInstance, data_folder: DataFolderResource, request: Request) -> Outcome:
    def run(assets: list[dg.AssetsDefinition], tags: dict[str, str], **config: Any) -> Any:
        with files_held_open():
            return dg.materialize(
                assets,
                instance=instance,
                resources={"data_folder": data_folder},
                run_config=_QUIET | config,
                tags={_HOLDS_LOCK_TAG: "true", **tags},
            )

    first, last = request.first_day or date.min, request.last_day or date.max
    with locked(data_folder.folder):
        _close_abandoned_runs(instance)
        files = ExtractFiles(files=list(request.files), hospital=request.hospital)
        intake = run(
            [extract_rows, classified_cases], {}, ops={ROWS: {"config": files.model_dump(exclude_none=True)}}
        )
        read = {
            name: entry.value
            for name, entry in intake.asset_materializations_for_node(ROWS)[0].metadata.items()
        }

        with open_store(data_folder.folder) as store:
            settings = data_folder.settings()
            refresh(store, settings)
            days = [
                day
                for (day,) in store.execute(f"SELECT surgery_date FROM {outdated(first, last)}").fetchall()
            ]
            if request.last_day:
                await_days(store, overdue(store, settings, request.first_day or last, last))
        for start, end in ranges(days):
            span = {
                "dagster/asset_partition_range_start": str(start),
                "dagster/asset_partition_range_end": str(end),
            }
            run([day_plans_asset(daily_partitions(start, end))], span | {CHANGED_DAYS_TAG: "true"})
        run([reports] if is_up_to_date(data_folder.folder) else [warehouse, reports], {})

        with open_store(data_folder.folder) as store:
            failed = store.execute(f"""
                SELECT hospital || ' ' || surgery_date || ': ' || reason FROM day_plans
                WHERE status = 'failed' AND surgery_date BETWEEN '{first}' AND '{last}' ORDER BY ALL
            """).fetchall()
    return Outcome(
        read["new_files"], read["failures"], read["still_being_copied"], len(days), [day for (day,) in failed]
    )


def ranges(days: Sequence[date]) -> list[tuple[date, date]]:
    """Few ranges that hold all the days and not many others."""
    spans: list[tuple[date, date]] = []
    for day in sorted(set(days)):
        if spans and (day - spans[-1][1]).days <= MAX_GAP_DAYS and (day - spans[-1][0]).days < MAX_RUN_DAYS:
            spans[-1] = (spans[-1][0], day)
        else:
            spans.append((day, day))
    return spans


def _close_abandoned_runs(instance: dg.DagsterInstance) -> None:
    """We hold the lock, so any unfinished run that held it was killed, and would show as running for ever."""
    unfinished = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
    for run in instance.get_runs(dg.RunsFilter(statuses=unfinished, tags={_HOLDS_LOCK_TAG: "true"})):
        instance.report_run_failed(run, "Its process ended before it did. The next run took over.")
