"""Every asset, and the two jobs that run them all. A new asset needs only a place in this list."""

import dagster as dg

from pipelines.assets.forecasts import case_forecasts
from pipelines.assets.intake import classified_cases, extract_rows
from pipelines.assets.plans import acceptances, day_plans_asset
from pipelines.assets.results import reports, warehouse_asset

# The web UI shows every event, so the service's own log gets only the failures.
BRIEF_LOG = {"loggers": {"console": {"config": {"log_level": "INFO"}}}}
# Asking for one table publishes them all. Asking for each would triple the history that a run leaves.
_STEPS = dg.AssetSelection.all() - (
    dg.AssetSelection.groups("warehouse") - dg.AssetSelection.assets("schedule")
)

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
