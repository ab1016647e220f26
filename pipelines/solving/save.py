"""Writes judged days to the store. A day's rows are replaced together or not at all."""

from collections.abc import Sequence
from datetime import datetime

from duckdb import DuckDBPyConnection

from pipelines.solving.evaluate_days import save_evaluations
from pipelines.solving.worker import JudgedDay
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.plan_tables import PLAN_TABLES


def save(store: DuckDBPyConnection, days: Sequence[JudgedDay]) -> None:
    # By the machine's own clock, as it is compared with the times of Dagster's runs.
    planned_at = datetime.now()
    rows = {
        (day.task.hospital, day.task.surgery_date): day.rows
        | {
            "day_plans": [day.rows["day_plans"][0]._replace(planned_at=planned_at)],  # type: ignore[attr-defined]
            "plan_inputs": [(day.task.record,)],
        }
        for day in days
    }
    with transaction(store):
        store.execute("CREATE OR REPLACE TEMP TABLE saved_days (hospital VARCHAR, surgery_date DATE)")
        insert_rows(store, "saved_days", list(rows))
        for table in PLAN_TABLES:
            store.execute(f"DELETE FROM {table} WHERE (hospital, surgery_date) IN (FROM saved_days)")
        for table in (*PLAN_TABLES, "mended_places"):
            insert_rows(store, table, [(*key, *row) for key, found in rows.items() for row in found[table]])
        save_evaluations(store, {key: found for key, found in rows.items() if "evaluated_days" in found})
