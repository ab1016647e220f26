"""Describes each warehouse table to Dagster, from its SQL file alone: its parents, columns and checks."""

import re
from collections.abc import Iterable

import dagster as dg

from pipelines.assets.forecasts import case_forecasts
from pipelines.assets.intake import classified_cases, extract_rows
from pipelines.assets.plans import DAY_PLANS, acceptances
from pipelines.store import evaluation_tables, extract_tables, plan_tables, planner_tables
from pipelines.store.sql_models import COMMON_COLUMNS, Model
from pipelines.warehouse.checks import Check
from pipelines.warehouse.lineage import lineage
from pipelines.warehouse.publish import STEPS

# A table of the store belongs to the asset of its schema, but for these.
_OWN_WRITERS = {
    "accepted_cases": acceptances.key,
    **dict.fromkeys(("case_forecasts", "day_paces"), case_forecasts.key),
}
_WRITERS = (
    (extract_tables.SCHEMA, extract_rows.key),
    (plan_tables.SCHEMA, dg.AssetKey(DAY_PLANS)),
    (evaluation_tables.SCHEMA, dg.AssetKey(DAY_PLANS)),
    (planner_tables.SCHEMA, acceptances.key),
)


def table_spec(model: Model) -> dg.AssetSpec:
    found = lineage(model, STEPS)
    documented = dict.fromkeys([*model.grain, *model.columns])
    return dg.AssetSpec(
        model.name,
        description=model.description,
        deps=sorted({*map(dg.AssetKey, found.tables), *map(writer_of, found.sources)}, key=str),
        group_name="warehouse",
        kinds={"duckdb", "sql"},
        metadata={
            "dagster/table_name": model.name,
            "dagster/column_schema": column_schema(model, ((name, "unknown") for name in documented)),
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


def column_schema(model: Model, names_and_types: Iterable[tuple[str, str]]) -> dg.TableSchema:
    meanings = {**COMMON_COLUMNS, **model.columns}
    return dg.TableSchema([dg.TableColumn(name, kind, meanings.get(name)) for name, kind in names_and_types])


def writer_of(table: str) -> dg.AssetKey:
    """The asset that fills one of the store's tables."""
    if table in _OWN_WRITERS:
        return _OWN_WRITERS[table]
    for schema, asset in _WRITERS:
        if re.search(rf"CREATE TABLE (IF NOT EXISTS )?{table}\b", schema):
            return asset
    # The tables in no schema are derived ones, which are made afresh along with the staging tables.
    return classified_cases.key
