"""Puts together a data folder's Dagster definitions."""

from datetime import date, timedelta

import dagster as dg

from pipelines.assets.automation import daily_schedules, new_extracts, plan_changed_days, plan_days_job
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.intake import classified_cases, extract_rows
from pipelines.assets.plans import day_plans_asset
from pipelines.assets.results import reports, warehouse
from pipelines.common.folder import DataFolder
from pipelines.planning.coverage import DAYS_AHEAD
from pipelines.settings import load_settings
from pipelines.store.connection import open_warehouse

# Before the first run, the extracts' days are unknown.
UNSEEN_HISTORY = timedelta(days=15 * 366)


def definitions(folder: DataFolder) -> dg.Definitions:
    return dg.Definitions(
        assets=[extract_rows, classified_cases, day_plans_asset(_partitions(folder)), warehouse, reports],
        jobs=[plan_days_job, plan_changed_days],
        schedules=daily_schedules(load_settings(folder.settings)),
        sensors=[new_extracts],
        resources={"data_folder": DataFolderResource(dir=str(folder.root))},
        executor=dg.in_process_executor,
    )


def _partitions(folder: DataFolder) -> dg.DailyPartitionsDefinition:
    """From the first published year to the last case, and at least to the day after tomorrow."""
    first = last = None
    if folder.warehouse.exists():
        with open_warehouse(folder) as published:
            [(first, last)] = published.execute(
                "SELECT min(surgery_date), max(surgery_date) FROM cases"
            ).fetchall()
    today = date.today()
    # Partitions end at midnight UTC: one more takes in today, and another the time zones ahead.
    end_offset = max(DAYS_AHEAD, ((last or today) - today).days) + 2
    first_year = min(first or today - UNSEEN_HISTORY, today).year
    return dg.DailyPartitionsDefinition(start_date=f"{first_year:04d}-01-01", end_offset=end_offset)
