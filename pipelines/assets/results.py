"""The warehouse's tables, one asset each, and the reports."""

import time
from collections.abc import Iterator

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
        try:
            publish(data_folder.folder)
        except ChecksFailedError as error:
            yield from check_results(context, _evaluations(error.faults))
            raise
        yield from _materializations(context, data_folder.folder)
        yield from check_results(context, _evaluations({}))

    return warehouse


def _materializations(
    context: dg.AssetExecutionContext, folder: DataFolder
) -> Iterator[dg.MaterializeResult]:
    """A table that the run did not ask for is left out if Dagster has a recent record of its size."""
    with open_warehouse(folder) as published:
        rows = {dg.AssetKey(model.name): len(published.table(model.name)) for model in TABLES}
    recorded = {
        shown.asset_key: shown.metadata[_ROWS].value
        for record in context.instance.get_asset_records(list(rows))
        if (event := record.asset_entry.last_materialization)
        and time.time() - event.timestamp < RECENT_SECONDS
        if (shown := event.asset_materialization) and _ROWS in shown.metadata
    }
    for key, count in rows.items():
        if key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=key, metadata={_ROWS: count})
        elif recorded.get(key) != count:
            context.log_event(dg.AssetMaterialization(key, metadata={_ROWS: count}))


def _evaluations(faults: dict[Check, list[str]]) -> list[dg.AssetCheckEvaluation]:
    return [
        dg.AssetCheckEvaluation(
            asset_key=dg.AssetKey(check.table),
            check_name=check.name,
            passed=check not in faults,
            metadata={"faults": faults[check]} if check in faults else {},
        )
        for check in checks()
    ]


@dg.asset(deps=[model.name for model in TABLES], group_name="reports", kinds={"html", "excel"})
def reports(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """Efficiency, surgeon impact and data quality for each hospital, and each day's charts and moves."""
    index = build_reports(data_folder.folder, workers=data_folder.settings().run.workers)
    return dg.MaterializeResult(metadata={"index": dg.MetadataValue.path(index)})
