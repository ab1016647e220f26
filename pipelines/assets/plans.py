"""The one partitioned asset. A run takes a whole range, since a run a day would cost seconds a day."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import groupby
from typing import Any

import dagster as dg

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.intake import classified_cases
from pipelines.planning.costs import day_costs
from pipelines.planning.coverage import await_days, overdue
from pipelines.planning.plan_days import plan_days
from pipelines.planning.staleness import refresh
from pipelines.store.access import open_store

DAY_PLANS = "day_plans"
# Marks a range that only spans changed days, which nobody asked for and so cannot be overdue.
CHANGED_DAYS_TAG = "orsched/changed_days"
_LISTED_DAYS = 50


def daily_partitions(first: date, last: date) -> dg.DailyPartitionsDefinition:
    return dg.DailyPartitionsDefinition(
        start_date=first.isoformat(),
        end_date=(last + timedelta(days=1)).isoformat(),
        end_offset=max(0, (last - date.today()).days + 2),
    )


def day_plans_asset(partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.asset(
        name=DAY_PLANS,
        deps=[classified_cases],
        partitions_def=partitions,
        backfill_policy=dg.BackfillPolicy.single_run(),
        group_name="planning",
        kinds={"python"},
        check_specs=[
            dg.AssetCheckSpec(
                "extract_arrived", asset=DAY_PLANS, description="Every working day is covered."
            ),
            dg.AssetCheckSpec(
                "every_day_planned", asset=DAY_PLANS, description="No day kept its booked plan."
            ),
        ],
    )
    def day_plans(context: dg.AssetExecutionContext, data_folder: DataFolderResource) -> dg.MaterializeResult:
        """Each hospital's verified plan for the day. Only days whose inputs changed are solved again."""
        first, last = map(date.fromisoformat, context.partition_key_range)
        with open_store(data_folder.folder) as store:
            settings = data_folder.settings()
            refresh(store, settings)
            plan_days(store, settings, first, last)
            missing = overdue(store, settings, first, last)
            if CHANGED_DAYS_TAG not in context.run.tags:
                await_days(store, missing)
            costs = day_costs(store, first, last)
        for day, own in groupby(costs, lambda row: row["surgery_date"]):
            context.add_asset_metadata(_day_metadata(list(own)), partition_key=day.isoformat())
        unplanned = [(row["hospital"], row["surgery_date"]) for row in costs if row["kept_as_booked"]]
        return dg.MaterializeResult(
            check_results=[_no_days("extract_arrived", missing), _no_days("every_day_planned", unplanned)]
        )

    return day_plans


def _day_metadata(hospitals: list[dict[str, Any]]) -> dict[str, Any]:
    """Savings in different currencies are never added together."""
    savings: defaultdict[str, float] = defaultdict(float)
    for row in hospitals:
        savings[row["currency"]] += float(row["savings"])
    totals = ("cases", "cases_moved", "staffed_minutes_before", "staffed_minutes_after")
    return {
        **{name: int(sum(row[name] for row in hospitals)) for name in totals},
        **{f"savings ({currency})": amount for currency, amount in savings.items()},
        "status": ", ".join(f"{row['hospital']}: {row['status']}" for row in hospitals),
        "proved_optimal": all(row["status"] == "optimal" for row in hospitals),
    }


def _no_days(check: str, days: list[tuple[str, date]]) -> dg.AssetCheckResult:
    listed = [f"{hospital} {day}" for hospital, day in days[:_LISTED_DAYS]]
    return dg.AssetCheckResult(
        check_name=check, passed=not days, metadata={"count": len(days), "days": listed}
    )
