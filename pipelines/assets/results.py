"""The warehouse's tables, one asset each, and the reports."""

from collections.abc import Iterator

import dagster as dg
from duckdb import DuckDBPyConnection

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.table_specs import check_spec, column_schema, table_spec
from pipelines.reports.build import build_reports
from pipelines.store.connection import open_warehouse
from pipelines.store.sql_models import Model, in_order
from pipelines.warehouse.checks import Check, ChecksFailedError, checks
from pipelines.warehouse.publish import STEPS, publish

_TABLES = [step for step in in_order(STEPS) if isinstance(step, Model) and step.layer == "marts"]


@dg.multi_asset(
    specs=[table_spec(model) for model in _TABLES],
    check_specs=[check_spec(check) for check in checks()],
    can_subset=True,
)
def warehouse(
    context: dg.AssetExecutionContext, data_folder: DataFolderResource
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    """Whichever tables are asked for, all are checked and published together, so nobody sees half a run."""
    try:
        publish(data_folder.folder)
    except ChecksFailedError as error:
        yield from _check_results(context, error.faults)
        raise
    selected = context.selected_asset_keys
    with open_warehouse(data_folder.folder) as published:
        tables = [_described(published, model) for model in _TABLES if dg.AssetKey(model.name) in selected]
    yield from tables
    yield from _check_results(context, {})


def _described(published: DuckDBPyConnection, model: Model) -> dg.MaterializeResult:
    table = published.table(model.name)
    columns = column_schema(model, zip(table.columns, map(str, table.types), strict=True))
    return dg.MaterializeResult(
        asset_key=model.name, metadata={"dagster/row_count": len(table), "dagster/column_schema": columns}
    )


def _check_results(
    context: dg.AssetExecutionContext, faults: dict[Check, list[str]]
) -> Iterator[dg.AssetCheckResult]:
    selected = context.selected_asset_check_keys
    for check in checks():
        if check_spec(check).key in selected:
            yield dg.AssetCheckResult(
                asset_key=check.table,
                check_name=check.name,
                passed=check not in faults,
                metadata={"faults": faults[check]} if check in faults else {},
            )


@dg.asset(deps=[model.name for model in _TABLES], group_name="reports", kinds={"html", "excel"})
def reports(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """Efficiency, surgeon impact and data quality for each hospital, and each day's charts and moves."""
    index = build_reports(data_folder.folder, workers=data_folder.settings().run.workers)
    return dg.MaterializeResult(metadata={"index": dg.MetadataValue.path(index)})
