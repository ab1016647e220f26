"""Every asset, and the two jobs that run them all. A new asset needs only a place in this list."""

import dagster as dg

from pipelines.assets.forecasts import case_forecasts
from pipelines.assets.intake import classified_cases, extract_rows
from pipelines.assets.keys import acceptances
from pipelines.assets.plans import day_plans_asset
from pipelines.assets.results import reports, warehouse_asset
from pipelines.intake.validate.suite import CHECKS

# The web UI shows every event, so the service's own log gets only the failures.
BRIEF_LOG = {"loggers": {"console": {"config": {"log_level": "INFO"}}}}
# Asking for one table publishes them all, and every check is made whether it is asked for or not.
# Asking for each would make the history that a run leaves four times as large.
_OTHER_TABLES = dg.AssetSelection.groups("warehouse") - dg.AssetSelection.assets("schedule")
_ROW_CHECKS = dg.AssetSelection.checks(*(dg.AssetCheckKey(extract_rows.key, name) for name in CHECKS))
_STEPS = dg.AssetSelection.all() - _OTHER_TABLES - _ROW_CHECKS

plan_days_job = dg.define_asset_job(
    "plan_days",
    _STEPS,
    description="Reads the inbox, plans the chosen days, and publishes the tables and reports.",
    config=BRIEF_LOG,
)
plan_changed_days_job = dg.define_asset_job(
    "plan_changed_days",
    _STEPS,
    description="What `orsched run` and the sensor run. With no partition, it plans every day that changed.",
)


def all_assets(
    days: dg.PartitionsDefinition, column_types: dict[str, dict[str, str]]
) -> list[dg.AssetsDefinition | dg.AssetSpec]:
    return [
        extract_rows,
        classified_cases,
        case_forecasts,
        acceptances,
        day_plans_asset(days),
        warehouse_asset(column_types),
        reports,
    ]
