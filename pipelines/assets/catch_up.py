"""Brings a data folder up to date in this process, with one run of the job that the sensor asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import dagster as dg

from pipelines.assets.abandoned_runs import close_abandoned_runs
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.intake import FAILED_PULLS, ROWS, ExtractFiles
from pipelines.assets.jobs import all_assets, plan_changed_days_job
from pipelines.assets.plans import DAY_PLANS, ChangedDays

# Failures are raised, and the caller words them; the full log is in the web UI.
_QUIET = {"console": {"config": {"log_level": "CRITICAL"}}}
# The run names no partition, and Dagster would spend time listing years of them.
_NO_HISTORY = dg.DailyPartitionsDefinition(start_date="2000-01-01", end_date="2000-01-02")


@dataclass(frozen=True)
class Request:
    files: Sequence[str] = ()
    hospital: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    full_pull: bool = False


@dataclass
class Outcome:
    new_files: int = 0
    failed_files: list[str] = field(default_factory=list)
    files_being_copied: list[str] = field(default_factory=list)
    days_planned: int = 0
    failed_days: list[str] = field(default_factory=list)


def catch_up(instance: dg.DagsterInstance, data_folder: DataFolderResource, request: Request) -> Outcome:
    close_abandoned_runs(instance, data_folder.folder)
    job = dg.Definitions(
        assets=all_assets(_NO_HISTORY),
        jobs=[plan_changed_days_job],
        resources={"data_folder": data_folder, "io_manager": dg.mem_io_manager},
    ).resolve_job_def(plan_changed_days_job.name)
    result = job.execute_in_process(dg.RunConfig(ops=_op_config(request), loggers=_QUIET), instance=instance)
    read, planned = _reported(result, ROWS), _reported(result, DAY_PLANS)
    return Outcome(
        new_files=read["new_files"],
        failed_files=read["failures"] + read[FAILED_PULLS],
        files_being_copied=read["still_being_copied"],
        days_planned=planned["days_planned"],
        failed_days=planned["failures"],
    )


def _op_config(request: Request) -> dict[str, dg.Config]:
    first, last = (day.isoformat() if day else None for day in (request.first_day, request.last_day))
    return {
        ROWS: ExtractFiles(files=list(request.files), hospital=request.hospital, full_pull=request.full_pull),
        DAY_PLANS: ChangedDays(first_day=first, last_day=last),
    }


def _reported(result: dg.ExecuteInProcessResult, asset: str) -> dict[str, Any]:
    [whole] = [each for each in result.asset_materializations_for_node(asset) if each.partition is None]
    return {name: entry.value for name, entry in whole.metadata.items()}
