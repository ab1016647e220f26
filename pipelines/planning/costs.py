"""Prices stored plans with the same SQL as the result tables, without publishing."""

from datetime import date
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from pipelines.planning.booked_shifts import inferred_shift
from pipelines.store.sql_models import Computed, build, models


def _infer_shifts(connection: DuckDBPyConnection) -> pa.Table:
    rooms = connection.table("int_workloads").to_arrow_table()
    in_short, in_long, short, long = (
        rooms[name].to_numpy()
        for name in ("in_short", "in_long", "short_shift_minutes", "long_shift_minutes")
    )
    shifts = inferred_shift(in_long - in_short, short, long)
    return rooms.append_column("inferred_shift_minutes", pa.array(shifts, pa.int32()))


def _rates(connection: DuckDBPyConnection) -> pa.Table:
    """Each hospital's rates, and with them `money`, by which every model prices staffing and overtime."""
    connection.execute("""
        CREATE OR REPLACE TEMP MACRO money(rates, staffed_minutes, overtime_minutes) AS
        rates.staffed_minute_cost * staffed_minutes + rates.overtime_minute_cost * overtime_minutes
    """)
    query = "SELECT hospital, staffed_minute_cost, overtime_minute_cost FROM stg_hospitals"
    return connection.sql(query).to_arrow_table()


COST_STEPS = (
    Computed("int_inferred_shifts", frozenset({"int_workloads"}), _infer_shifts),
    Computed("int_rates", frozenset({"stg_hospitals"}), _rates),
)


def day_costs(store: DuckDBPyConnection, first: date, last: date) -> list[dict[str, Any]]:
    """The rows of `int_day_costs` in the range, each with its hospital's currency."""
    # Temporary tables belong to one cursor, where they hide the whole history from the models.
    with store.cursor() as cursor:
        [(database,)] = cursor.execute("SELECT current_database()").fetchall()
        for table in ("day_plans", "planned_cases", "stg_days"):
            cursor.execute(f"""
                CREATE TEMP TABLE {table} AS
                FROM {database}.main.{table} WHERE surgery_date BETWEEN '{first}' AND '{last}'
            """)
        build(cursor, [*models("intermediate"), *COST_STEPS], only=["int_day_costs"])
        query = """
            SELECT costs.*, currency FROM int_day_costs AS costs JOIN stg_hospitals USING (hospital)
            ORDER BY surgery_date, hospital
        """
        return cursor.sql(query).to_arrow_table().to_pylist()
