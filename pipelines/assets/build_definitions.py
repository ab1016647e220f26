"""Puts together a data folder's Dagster definitions."""

from datetime import UTC, datetime, timedelta

import dagster as dg

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.jobs import all_assets, plan_changed_days_job, plan_days_job
from pipelines.assets.schedules import daily_schedules, schedule_zones
from pipelines.assets.sensor import inbox_sensor
from pipelines.common import clock
from pipelines.common.folder import DataFolder
from pipelines.days.coverage import DAYS_AHEAD, without_strays
from pipelines.settings import Settings, load_settings
from pipelines.store.connection import open_warehouse

# Before the first run, the extracts' days are unknown.
UNSEEN_HISTORY = timedelta(days=15 * 366)
FURTHEST_BOOKING = timedelta(days=2 * 366)


def definitions(folder: DataFolder) -> dg.Definitions:
    settings = load_settings(folder.settings)
    return dg.Definitions(
        assets=all_assets(_partitions(folder, settings), _column_types(folder)),
        jobs=[plan_days_job, plan_changed_days_job],
        schedules=daily_schedules(settings),
        sensors=[inbox_sensor(folder)],
        resources={"data_folder": DataFolderResource(dir=str(folder.root))},
        executor=dg.in_process_executor,
    )


def _column_types(folder: DataFolder) -> dict[str, dict[str, str]]:
    """By table and column, as last published."""
    types: dict[str, dict[str, str]] = {}
    if folder.warehouse.exists():
        with open_warehouse(folder) as published:
            query = (
                "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE schema_name = 'main'"
            )
            for table, column, kind in published.execute(f"{query} ORDER BY column_index").fetchall():
                types.setdefault(table, {})[column] = kind
    return types


def _partitions(folder: DataFolder, settings: Settings) -> dg.DailyPartitionsDefinition:
    """From the first published year to the last case, and at least to the day after tomorrow."""
    today, days = max(map(clock.today, schedule_zones(settings))), []
    if folder.warehouse.exists():
        with open_warehouse(folder) as published:
            rows = published.execute("SELECT DISTINCT surgery_date FROM cases").fetchall()
        days = without_strays(day for (day,) in rows if day <= today + FURTHEST_BOOKING)
    last = max([today + timedelta(days=DAYS_AHEAD), *days])
    # Dagster counts from its own clock, in UTC: one more takes in today, and another the time zones ahead.
    end_offset = (last - datetime.now(UTC).date()).days + 2
    first_year = min(min(days, default=today - UNSEEN_HISTORY), today).year
    return dg.DailyPartitionsDefinition(start_date=f"{first_year:04d}-01-01", end_offset=end_offset)
