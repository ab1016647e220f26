"""Brings a data folder up to date in this process, with one run of the job that the sensor asks for."""

from typing import Any

import dagster as dg

from pipelines.assets.abandoned_runs import close_abandoned_runs
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.instance import open_instance
from pipelines.assets.intake import FAILED_PULLS, ROWS, ExtractFiles
from pipelines.assets.jobs import all_assets, plan_changed_days_job
from pipelines.assets.keys import DAY_PLANS
from pipelines.assets.plans import ChangedDays
from pipelines.cli.request import Outcome, Request
from pipelines.common.folder import DataFolder

# Failures are raised, and the caller words them; the full log is in the web UI.
_QUIET = {"console": {"config": {"log_level": "CRITICAL"}}}
# The run names no partition, and Dagster would spend time listing years of them.
_NO_HISTORY = dg.DailyPartitionsDefinition(start_date="2000-01-01", end_date="2000-01-02")


def catch_up(
    folder: DataFolder, request: Request, workers: int | None, dask_scheduler: str | None
) -> Outcome:
    data_folder = DataFolderResource(dir=str(folder.root), workers=workers, dask_scheduler=dask_scheduler)
    job = dg.Definitions(
        assets=all_assets(_NO_HISTORY, {}),
        jobs=[plan_changed_days_job],
        resources={"data_folder": data_folder, "io_manager": dg.mem_io_manager},
    ).resolve_job_def(plan_changed_days_job.name)
    with open_instance(folder) as instance:
        close_abandoned_runs(instance, folder)
        config = dg.RunConfig(ops=_op_config(request), loggers=_QUIET)
        result = job.execute_in_process(config, instance=instance)
    read, planned = _reported(result, ROWS), _reported(result, DAY_PLANS)
    return Outcome(
        new_files=read["new_files"],
        failed_files=read["failures"],
        failed_pulls=read[FAILED_PULLS],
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
