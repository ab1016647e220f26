"""The warehouse's tables, one asset each, and the reports."""

from collections.abc import Iterator

import dagster as dg

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.assets.intake import classified_cases
from pipelines.assets.plans import DAY_PLANS
from pipelines.planning.save import PLAN_TABLES
from pipelines.reports.build import build_reports
from pipelines.store.access import locked
from pipelines.store.connection import open_warehouse
from pipelines.store.sql_models import Model, in_order
from pipelines.warehouse.publish import STEPS, publish

_TABLES = [step for step in in_order(STEPS) if isinstance(step, Model) and step.layer == "marts"]


def _table_spec(model: Model) -> dg.AssetSpec:
    reads = {table for step in in_order(STEPS, only=[model.name]) for table in step.reads}
    return dg.AssetSpec(
        model.name,
        description=model.description,
        deps=[DAY_PLANS if reads.intersection(PLAN_TABLES) else classified_cases],
        group_name="warehouse",
        kinds={"duckdb", "sql"},
    )


@dg.multi_asset(specs=[_table_spec(model) for model in _TABLES], can_subset=True)
def warehouse(
    context: dg.AssetExecutionContext, data_folder: DataFolderResource
) -> Iterator[dg.MaterializeResult]:
    """Whichever tables are asked for, all are published together, so that nobody sees half a run."""
    publish(data_folder.folder)
    selected = [model.name for model in _TABLES if dg.AssetKey(model.name) in context.selected_asset_keys]
    with open_warehouse(data_folder.folder) as published:
        counts = {table: len(published.table(table)) for table in selected}
    for table, rows in counts.items():
        yield dg.MaterializeResult(asset_key=table, metadata={"dagster/row_count": rows})


@dg.asset(deps=[model.name for model in _TABLES], group_name="reports", kinds={"html", "excel"})
def reports(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """Efficiency, surgeon impact and data quality for each hospital, and each day's charts and moves."""
    with locked(data_folder.folder):
        index = build_reports(data_folder.folder, workers=data_folder.settings().run.workers)
    return dg.MaterializeResult(metadata={"index": dg.MetadataValue.path(index)})
