"""The one partitioned asset. A run takes many days at once, since a run a day would cost seconds a day."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import dagster as dg
from duckdb import DuckDBPyConnection

from pipelines.assets.check_results import check_results
from pipelines.assets.day_checks import DAY_CHECKS, check_days
from pipelines.assets.day_figures import NO_CASES, Figures, figures_by_day
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.forecasts import case_forecasts
from pipelines.assets.intake import classified_cases
from pipelines.assets.keys import DAY_PLANS, acceptances
from pipelines.assets.old_runs import remove_old_runs
from pipelines.assets.results import publish_for_skipped_steps
from pipelines.assets.shown_days import read_shown, write_shown
from pipelines.common.clock import today
from pipelines.common.fingerprint import fingerprint
from pipelines.days.coverage import await_days, overdue
from pipelines.days.staging import outdated
from pipelines.decisions.submissions import store_submissions
from pipelines.settings import Settings
from pipelines.settings.base import weekday_of
from pipelines.solving.evaluate_days import evaluate_days
from pipelines.solving.other_shifts import try_other_shifts
from pipelines.solving.plan_days import plan_days
from pipelines.store.access import open_store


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
        check_specs=DAY_CHECKS,
        output_required=False,
    )
    def day_plans(
        context: dg.AssetExecutionContext, config: ChangedDays, data_folder: DataFolderResource
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        """Each hospital's verified plan for the day. Only days whose inputs changed are solved again."""
        folder, settings = data_folder.folder, data_folder.settings()
        has_days = context.has_partition_key or context.has_partition_key_range
        asked = set(map(date.fromisoformat, context.partition_keys if has_days else ()))
        shown = read_shown(context.instance, folder)
        with open_store(folder) as store:
            store_submissions(folder, store, settings)
            outcome = _plan_asked(store, settings, asked) if asked else _plan_changed(store, settings, config)
            reported = _days_to_report(store, asked, shown)
            # Or a backfill would fail for its weekends.
            if _are_days_off(store, settings, rest := asked - reported.keys()):
                reported |= dict.fromkeys(sorted(rest), NO_CASES)
            checks = check_days(store, settings, reported)

        # The step's result turns every day that was asked for green, so it is given only if they all are.
        is_whole = asked <= reported.keys()
        for day, figures in reported.items():
            if is_whole and day in asked:
                context.add_asset_metadata(figures, partition_key=str(day))
            else:
                context.log_event(dg.AssetMaterialization(DAY_PLANS, partition=str(day), metadata=figures))
        if is_whole:
            # Before the result, as the figures that this copies would hide the checks if they came last.
            remove_old_runs(context.instance, folder, settings.run.keep_runs)
            yield dg.MaterializeResult(metadata=outcome)
        yield from check_results(context, checks)
        write_shown(folder, context.run.run_id, shown | {day: fingerprint(reported[day]) for day in reported})
        if not is_whole:
            publish_for_skipped_steps(context, data_folder)

    return day_plans


def _plan(store: DuckDBPyConnection, settings: Settings, first: date, last: date) -> int:
    planned = plan_days(store, settings, first, last)
    evaluate_days(store, settings.run.workers)
    try_other_shifts(store, settings)
    return planned


def _plan_asked(store: DuckDBPyConnection, settings: Settings, asked: set[date]) -> dict[str, Any]:
    # This run may have learnt of changes to coming days outside its range, and those cannot wait.
    coming = min(today(own.timezone) for own in (settings.of(""), *settings.hospital.values()))
    plan_days(store, settings, coming, date.max)
    _plan(store, settings, min(asked), max(asked))
    await_days(store, overdue(store, settings, min(asked), max(asked)))
    return {}


def _plan_changed(store: DuckDBPyConnection, settings: Settings, limits: ChangedDays) -> dict[str, Any]:
    """Returns what `orsched run` needs for its summary."""
    first = date.fromisoformat(limits.first_day) if limits.first_day else date.min
    last = date.fromisoformat(limits.last_day) if limits.last_day else date.max
    planned = _plan(store, settings, first, last)
    if limits.last_day:
        await_days(store, overdue(store, settings, first if limits.first_day else last, last))
    failed = store.execute(f"""
        SELECT hospital || ' ' || surgery_date || ': ' || reason FROM day_plans
        WHERE status = 'failed' AND surgery_date BETWEEN '{first}' AND '{last}' ORDER BY ALL
    """).fetchall()
    return {"days_planned": planned, "failures": dg.MetadataValue.json([line for (line,) in failed])}


def _days_to_report(
    store: DuckDBPyConnection, asked: set[date], shown: dict[date, str]
) -> dict[date, Figures]:
    """The days that were asked for or whose figures have changed, if they deserve to be green.

    One with no extract does not, nor one that awaits a plan. But Dagster cannot take green back, so a day
    that is green already is told that it has lost its cases, or that its planning has failed.
    """

    def days(source: str) -> set[date]:
        return {day for (day,) in store.execute(f"SELECT DISTINCT surgery_date FROM {source}").fetchall()}

    figures = dict.fromkeys(shown.keys() | (asked & days("stg_days")), NO_CASES) | figures_by_day(store)
    failed = days("day_plans WHERE status = 'failed'")
    waiting = days(outdated(date.min, date.max)) - (failed & shown.keys())
    return {
        day: figures[day]
        for day in sorted(figures.keys() - waiting)
        if day in asked or fingerprint(figures[day]) != shown.get(day)
    }


def _are_days_off(store: DuckDBPyConnection, settings: Settings, days: set[date]) -> bool:
    """Whether no hospital works on any of them, and so none owes an extract."""
    names = [name for (name,) in store.execute("SELECT hospital FROM stg_hospitals").fetchall()]
    return all(
        weekday_of(day) not in own.working_days or day in own.holidays_in([day.year])
        for own in map(settings.of, names or ["main"])
        for day in days
    )
