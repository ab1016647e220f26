"""Describes each warehouse table to Dagster, from its SQL file alone: its parents, columns and checks."""

import re

import dagster as dg

from pipelines.assets.forecasts import case_forecasts
from pipelines.assets.intake import classified_cases, extract_rows
from pipelines.assets.keys import DAY_PLANS, acceptances
from pipelines.store import evaluation_tables, extract_tables, plan_tables, planner_tables, review_tables
from pipelines.store.sql_models import COMMON_COLUMNS, Model, in_order
from pipelines.warehouse.checks import Check
from pipelines.warehouse.lineage import lineage
from pipelines.warehouse.publish import STEPS

TABLES = [step for step in in_order(STEPS) if isinstance(step, Model) and step.layer == "marts"]
# A table of the store belongs to the asset of its schema, but for these.
_OWN_WRITERS = {
    "accepted_cases": acceptances.key,
    **dict.fromkeys(("case_forecasts", "day_paces"), case_forecasts.key),
}
_WRITERS = (
    (extract_tables.SCHEMA, extract_rows.key),
    (plan_tables.SCHEMA, dg.AssetKey(DAY_PLANS)),
    (evaluation_tables.SCHEMA, dg.AssetKey(DAY_PLANS)),
    (review_tables.SCHEMA, dg.AssetKey(DAY_PLANS)),
    (planner_tables.SCHEMA, acceptances.key),
)


def table_spec(model: Model, column_types: dict[str, str] | None) -> dg.AssetSpec:
    """The columns' types are known only once the table has been published."""
    found = lineage(model, STEPS)
    meanings = {**COMMON_COLUMNS, **model.columns}
    types = column_types or dict.fromkeys([*model.grain, *model.columns], "unknown")
    columns = [dg.TableColumn(name, kind, meanings.get(name)) for name, kind in types.items()]
    return dg.AssetSpec(
        model.name,
        description=model.description,
        deps=sorted({*map(dg.AssetKey, found.tables), *map(writer_of, found.sources)}, key=str),
        group_name="warehouse",
        kinds={"duckdb", "sql"},
        metadata={
            "dagster/table_name": model.name,
            "dagster/column_schema": dg.TableSchema(columns),
            "grain": ", ".join(model.grain) or "one row",
            "reads": ", ".join(sorted(found.tables | found.sources)),
            "built through": ", ".join(sorted(found.through)),
            "sql": dg.MetadataValue.md(f"```sql\n{model.sql}```"),
        },
        # A table is not made when the checks stop the warehouse from being published.
        skippable=True,
    )


def check_spec(check: Check) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(check.name, asset=check.table, description=check.description)


def writer_of(table: str) -> dg.AssetKey:
    """The asset that fills one of the store's tables."""
    if table in _OWN_WRITERS:
        return _OWN_WRITERS[table]
    for schema, asset in _WRITERS:
        if re.search(rf"CREATE TABLE (IF NOT EXISTS )?{table}\b", schema):
            return asset
    # The tables in no schema are derived ones, which are made afresh along with the staging tables.
    return classified_cases.key
