"""The warehouse's tables, one asset each, and the reports."""

from collections.abc import Iterator

import dagster as dg

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.table_specs import TABLES, check_spec, table_spec
from pipelines.common.folder import DataFolder
from pipelines.reports.build import build_reports
from pipelines.store.connection import open_warehouse
from pipelines.warehouse.checks import Check, ChecksFailedError, checks
from pipelines.warehouse.publish import publish

_VERSION = "version"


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
            yield from _check_results(context, error.faults)
            raise
        yield from _materializations(context, data_folder.folder)
        yield from _check_results(context, {})

    return warehouse


def _materializations(
    context: dg.AssetExecutionContext, folder: DataFolder
) -> Iterator[dg.MaterializeResult]:
    """A table that was not asked for is recorded once for each version of the warehouse."""
    version = folder.warehouse.resolve().parent.name
    keys = [dg.AssetKey(model.name) for model in TABLES]
    recorded = {
        record.asset_entry.asset_key
        for record in context.instance.get_asset_records(keys)
        if (event := record.asset_entry.last_materialization)
        and event.asset_materialization
        and event.asset_materialization.metadata.get(_VERSION) == dg.MetadataValue.text(version)
    }
    with open_warehouse(folder) as published:
        rows = [len(published.table(model.name)) for model in TABLES]
    for key, count in zip(keys, rows, strict=True):
        metadata: dict[str, int | str] = {"dagster/row_count": count, _VERSION: version}
        if key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=key, metadata=metadata)
        elif key not in recorded:
            context.log_event(dg.AssetMaterialization(key, metadata=metadata))


def _check_results(
    context: dg.AssetExecutionContext, faults: dict[Check, list[str]]
) -> Iterator[dg.AssetCheckResult]:
    """A check that was not asked for is recorded unless it passed, and Dagster shows that already."""
    keys = {check: dg.AssetCheckKey(dg.AssetKey(check.table), check.name) for check in checks()}
    shown = context.instance.event_log_storage.get_latest_asset_check_execution_by_key(list(keys.values()))
    for check, key in keys.items():
        passed, metadata = check not in faults, {"faults": faults[check]} if check in faults else {}
        if key in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                asset_key=key.asset_key, check_name=key.name, passed=passed, metadata=metadata
            )
        elif not (passed and key in shown and shown[key].status.value == "SUCCEEDED"):
            context.log_event(dg.AssetCheckEvaluation(key.asset_key, key.name, passed, metadata))


@dg.asset(deps=[model.name for model in TABLES], group_name="reports", kinds={"html", "excel"})
def reports(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """Efficiency, surgeon impact and data quality for each hospital, and each day's charts and moves."""
    index = build_reports(data_folder.folder, workers=data_folder.settings().run.workers)
    return dg.MaterializeResult(metadata={"index": dg.MetadataValue.path(index)})
