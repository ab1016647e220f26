"""Prices stored plans with the same SQL as the result tables, without publishing."""

from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.store.sql_models import build, models


def day_costs(store: DuckDBPyConnection, first: date, last: date) -> list[dict[str, Any]]:
    """The rows of `int_day_costs` in the range, each with its hospital's currency."""
    # Temporary tables belong to one cursor, where they hide the whole history from the models.
    with store.cursor() as cursor:
        [(database,)] = cursor.execute("SELECT current_database()").fetchall()
        for table in ("day_plans", "planned_cases"):
            cursor.execute(f"""
                CREATE TEMP TABLE {table} AS
                FROM {database}.main.{table} WHERE surgery_date BETWEEN '{first}' AND '{last}'
            """)
        build(cursor, models("intermediate"), only=["int_day_costs"])
        query = """
            SELECT costs.*, currency FROM int_day_costs AS costs JOIN stg_hospitals USING (hospital)
            ORDER BY surgery_date, hospital
        """
        return cursor.sql(query).to_arrow_table().to_pylist()
