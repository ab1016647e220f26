"""The daily schedules."""

import re
from datetime import timedelta

import dagster as dg

from pipelines.assets.jobs import plan_days_job
from pipelines.common.clock import rehearsed_moment, today
from pipelines.common.time_zone import machine_zone
from pipelines.days.coverage import DAYS_AHEAD
from pipelines.settings import Settings


def schedule_zones(settings: Settings) -> list[str]:
    """The time zones that hospitals are in. A hospital that names none is in the machine's."""
    return sorted({own.timezone or machine_zone() for own in settings.hospital.values()} or {machine_zone()})


def daily_schedules(settings: Settings) -> list[dg.ScheduleDefinition]:
    zones = schedule_zones(settings)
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
        day = today(zone, rehearsed_moment() or context.scheduled_execution_time) + timedelta(days=DAYS_AHEAD)
        return dg.RunRequest(partition_key=day.isoformat())

    return daily
