"""The one partitioned asset. A run takes many days at once, since a run a day would cost seconds a day."""

from datetime import date, datetime

import dagster as dg
from duckdb import DuckDBPyConnection

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.forecasts import case_forecasts
from pipelines.assets.intake import classified_cases
from pipelines.assets.plan_summaries import day_checks, kept_as_booked, metadata_by_day
from pipelines.days.coverage import await_days, missing_days, overdue, today
from pipelines.days.staging import outdated
from pipelines.decisions.submissions import store_submissions
from pipelines.settings import Settings
from pipelines.solving.evaluate_days import evaluate_days
from pipelines.solving.other_shifts import try_other_shifts
from pipelines.solving.plan_days import plan_days
from pipelines.store.access import open_store

DAY_PLANS = "day_plans"

acceptances = dg.AssetSpec(
    "acceptances",
    description="The plans that a manager has accepted. No run makes them.",
    group_name="planning",
)


class ChangedDays(dg.Config):
    """Limits a run that names no partition to these days, given as YYYY-MM-DD."""

    first_day: str | None = None
    last_day: str | None = None


def day_plans_asset(partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    @dg.asset(
        name=DAY_PLANS,
        deps=[classified_cases, case_forecasts, acceptances],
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
    def day_plans(
        context: dg.AssetExecutionContext, config: ChangedDays, data_folder: DataFolderResource
    ) -> dg.MaterializeResult:
        """Each hospital's verified plan for the day. Only days whose inputs changed are solved again."""
        with open_store(data_folder.folder) as store:
            settings = data_folder.settings()
            store_submissions(data_folder.folder, store, settings)
            if context.has_partition_key or context.has_partition_key_range:
                return _plan_partitions(context, store, settings)
            return _plan_changed_days(context, store, settings, config)

    return day_plans


def _plan(store: DuckDBPyConnection, settings: Settings, first: date, last: date) -> int:
    planned = plan_days(store, settings, first, last)
    evaluate_days(store, settings.run.workers)
    try_other_shifts(store, settings)
    return planned


def _plan_partitions(
    context: dg.AssetExecutionContext, store: DuckDBPyConnection, settings: Settings
) -> dg.MaterializeResult:
    first, last = map(date.fromisoformat, context.partition_key_range)
    # This run may have learnt of changes to coming days outside its range, and those cannot wait.
    coming = min(today(own.timezone) for own in (settings.of(""), *settings.hospital.values()))
    others = {
        day for day in _unreported_days(context.instance, store, coming, date.max) if not first <= day <= last
    }
    plan_days(store, settings, coming, date.max)
    _plan(store, settings, first, last)
    _report_days(context, store, others)
    missing = overdue(store, settings, first, last)
    await_days(store, missing)
    for day, metadata in metadata_by_day(store, first, last).items():
        context.add_asset_metadata(metadata, partition_key=day.isoformat())
    return dg.MaterializeResult(check_results=day_checks(missing, kept_as_booked(store, first, last)))


def _plan_changed_days(
    context: dg.AssetExecutionContext, store: DuckDBPyConnection, settings: Settings, limits: ChangedDays
) -> dg.MaterializeResult:
    """Which days changed is known only once the extracts are read, so the run reports its own partitions."""
    first = date.fromisoformat(limits.first_day) if limits.first_day else date.min
    last = date.fromisoformat(limits.last_day) if limits.last_day else date.max
    changed = _unreported_days(context.instance, store, first, last)
    planned = _plan(store, settings, first, last)
    if limits.last_day:
        await_days(store, overdue(store, settings, first if limits.first_day else last, last))
    _report_days(context, store, changed)
    # A conflict on a day long past would otherwise fail the check for ever.
    kept = [
        (name, day)
        for name, day in kept_as_booked(store, first, last)
        if day in changed or day >= date.today()
    ]
    failed = store.execute(f"""
        SELECT hospital || ' ' || surgery_date || ': ' || reason FROM day_plans
        WHERE status = 'failed' AND surgery_date BETWEEN '{first}' AND '{last}' ORDER BY ALL
    """).fetchall()
    return dg.MaterializeResult(
        metadata={"days_planned": planned, "failures": dg.MetadataValue.json([line for (line,) in failed])},
        check_results=day_checks(missing_days(store, first, last), kept),
    )


def _report_days(context: dg.AssetExecutionContext, store: DuckDBPyConnection, days: set[date]) -> None:
    if days:
        for day, metadata in metadata_by_day(store, min(days), max(days)).items():
            if day in days:
                context.log_event(dg.AssetMaterialization(DAY_PLANS, partition=str(day), metadata=metadata))


def _unreported_days(
    instance: dg.DagsterInstance, store: DuckDBPyConnection, first: date, last: date
) -> set[date]:
    """Those about to be planned, and those that a killed run saved but never told Dagster of."""
    ended_well = instance.get_run_records(dg.RunsFilter(statuses=[dg.DagsterRunStatus.SUCCESS]), limit=1)
    since = datetime.fromtimestamp(ended_well[0].end_time or 0) if ended_well else datetime.min
    days = store.execute(f"""
        SELECT surgery_date FROM {outdated(first, last)}
        UNION SELECT surgery_date FROM day_plans WHERE planned_at > '{since}'
    """).fetchall()
    return {day for (day,) in days}
