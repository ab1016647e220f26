"""The warehouse's tables, one asset each, and the reports."""

import time
from collections.abc import Iterator
from typing import Any

import dagster as dg

from pipelines.assets.check_results import check_results
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.table_specs import TABLES, check_spec, table_spec
from pipelines.common.folder import DataFolder
from pipelines.reports.build import build_reports
from pipelines.store.connection import open_warehouse
from pipelines.warehouse.checks import Check, ChecksFailedError, checks
from pipelines.warehouse.publish import publish

RECENT_SECONDS = 12 * 3600
_ROWS = "dagster/row_count"


def warehouse_asset(column_types: dict[str, dict[str, str]]) -> dg.AssetsDefinition:
    @dg.multi_asset(
        specs=[table_spec(model, column_types.get(model.name)) for model in TABLES],
        check_specs=[check_spec(check) for check in checks()],
        can_subset=True,
    )
    def warehouse(
        context: dg.AssetExecutionContext, data_folder: DataFolderResource
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        """Whichever tables are asked for, all are checked and published together."""
        yield from _publish(context, data_folder.folder, _recent_sizes(context.instance))

    return warehouse


@dg.asset(deps=[model.name for model in TABLES], group_name="reports", kinds={"html", "excel"})
def reports(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """Efficiency, surgeon impact and data quality for each hospital, and each day's charts and moves."""
    return dg.MaterializeResult(metadata=_write_reports(data_folder))


def publish_for_skipped_steps(context: dg.AssetExecutionContext, data_folder: DataFolderResource) -> None:
    """For a step that gives no result, since Dagster then skips the two above."""
    # That step was asked for none of these, so all are logged and none is yielded.
    list(_publish(context, data_folder.folder, {}))
    context.log_event(dg.AssetMaterialization(reports.key, metadata=_write_reports(data_folder)))


def _write_reports(data_folder: DataFolderResource) -> dict[str, dg.MetadataValue[Any]]:
    index = build_reports(data_folder.folder, workers=data_folder.settings().run.workers)
    return {"index": dg.MetadataValue.path(index)}


def _publish(
    context: dg.AssetExecutionContext, folder: DataFolder, shown_sizes: dict[dg.AssetKey, object]
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    """A table that the run did not ask for is left out, with its checks, if Dagster shows its size."""
    try:
        publish(folder)
    except ChecksFailedError as error:
        asked = context.selected_asset_check_keys
        found = (_evaluation(check, error.faults.get(check, [])) for check in checks())
        yield from check_results(
            context, (each for each in found if not each.passed or each.asset_check_key in asked)
        )
        raise
    with open_warehouse(folder) as published:
        sizes = {dg.AssetKey(model.name): len(published.table(model.name)) for model in TABLES}
    recorded = {key.asset_key for key in context.selected_asset_check_keys} | context.selected_asset_keys
    for key, size in sizes.items():
        if key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=key, metadata={_ROWS: size})
        elif shown_sizes.get(key) != size:
            context.log_event(dg.AssetMaterialization(key, metadata={_ROWS: size}))
            recorded.add(key)
    passed = (_evaluation(check, []) for check in checks() if dg.AssetKey(check.table) in recorded)
    yield from check_results(context, passed)


def _recent_sizes(instance: dg.DagsterInstance) -> dict[dg.AssetKey, object]:
    """The sizes of the tables that Dagster shows with their checks passed.

    A run that has failed since may have failed a check, and a run that is removed takes its results along.
    """
    ended_badly = dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED])
    failures = [record.end_time or 0 for record in instance.get_run_records(ended_badly, limit=1)]
    since = max([time.time() - RECENT_SECONDS, *failures])
    events = [
        event
        for record in instance.get_asset_records([dg.AssetKey(model.name) for model in TABLES])
        if (event := record.asset_entry.last_materialization) and event.timestamp > since
    ]
    kept_runs = set(filter(instance.get_run_by_id, {event.run_id for event in events}))
    return {
        shown.asset_key: shown.metadata[_ROWS].value
        for event in events
        if event.run_id in kept_runs and (shown := event.asset_materialization) and _ROWS in shown.metadata
    }


def _evaluation(check: Check, faults: list[str]) -> dg.AssetCheckEvaluation:
    return dg.AssetCheckEvaluation(
        dg.AssetKey(check.table), check.name, passed=not faults, metadata={"faults": faults} if faults else {}
    )
