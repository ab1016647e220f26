"""The daily schedules, and the sensor that notices new extracts and changed settings."""

import re
import time
from contextlib import suppress

import dagster as dg
from tzlocal import get_localzone_name

from pipelines.assets.catch_up import Request, catch_up
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.common.fingerprint import fingerprint
from pipelines.intake.inbox import waiting_files
from pipelines.planning.coverage import day_after_tomorrow
from pipelines.settings import Settings

SENSOR_SECONDS = 15
RETRY_SECONDS = 300
# Marks a run that left nothing which waiting could mend.
_SETTLED_TAG = "orsched/settled"

plan_days_job = dg.define_asset_job(
    "plan_days", description="Reads the inbox, plans the chosen days, and publishes the tables and reports."
)


def daily_schedules(settings: Settings) -> list[dg.ScheduleDefinition]:
    """One for each time zone that a hospital is in. A hospital that names none is in the machine's."""
    machine = get_localzone_name() or "UTC"
    zones = sorted({own.timezone or machine for own in settings.hospital.values()} or {machine})
    return [_daily_schedule(settings, zone, named=len(zones) > 1) for zone in zones]


def _daily_schedule(settings: Settings, zone: str, *, named: bool) -> dg.ScheduleDefinition:
    @dg.schedule(
        name="plan_day_after_tomorrow"
        + ("_" + re.sub(r"\W", "_", zone.replace("+", "plus")) if named else ""),
        job=plan_days_job,
        cron_schedule=f"{settings.run.daily_at.minute} {settings.run.daily_at.hour} * * *",
        execution_timezone=zone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def daily(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        """Plans the day after tomorrow."""
        return dg.RunRequest(
            partition_key=day_after_tomorrow(zone, context.scheduled_execution_time).isoformat()
        )

    return daily


# Which days changed is known only once the extracts are read, so this launches the assets' runs itself.
@dg.op
def run_changed_days(context: dg.OpExecutionContext, data_folder: DataFolderResource) -> None:
    outcome = catch_up(context.instance, data_folder, Request())
    context.log.info(f"New extracts: {outcome.new_files}. Hospital days planned: {outcome.days_planned}.")
    if not outcome.files_being_copied:
        context.instance.add_run_tags(context.run.run_id, {_SETTLED_TAG: "true"})
    if failures := outcome.failed_files + outcome.failed_days:
        raise dg.Failure("The rest was published, but these failed:\n" + "\n".join(failures))


@dg.job(description="Does what `orsched run` does: reads the inbox and re-plans just the days that changed.")
def plan_changed_days() -> None:
    run_changed_days()


@dg.sensor(
    job=plan_changed_days,
    minimum_interval_seconds=SENSOR_SECONDS,
    default_status=dg.DefaultSensorStatus.RUNNING,
)
def new_extracts(context: dg.SensorEvaluationContext, data_folder: DataFolderResource) -> dg.SensorResult:
    """Watches the inbox and the settings."""
    folder, seen = data_folder.folder, []
    for path in [folder.settings, *waiting_files(folder)]:
        with suppress(FileNotFoundError):
            seen.append((str(path.relative_to(folder.root)), path.stat().st_size, path.stat().st_mtime_ns))
    state = fingerprint(seen)
    if state == context.cursor and not _is_retry_due(context.instance):
        return dg.SensorResult(skip_reason="The inbox and the settings are unchanged.")
    return dg.SensorResult(run_requests=[dg.RunRequest()], cursor=state)


def _is_retry_due(instance: dg.DagsterInstance) -> bool:
    """A stalled copy or a full disk can end without any change in the inbox."""
    return any(
        record.end_time
        and time.time() - record.end_time >= RETRY_SECONDS
        and _SETTLED_TAG not in record.dagster_run.tags
        for record in instance.get_run_records(dg.RunsFilter(job_name=plan_changed_days.name), limit=1)
    )
