"""Compares a pull that has just been saved with what its hospital's earlier pulls left standing."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.intake.load.catalog import Entry

# Rows are compared without their places, as a query need not return them in any order.
_COMPARED = """
    WITH earlier AS (
        SELECT
            extract_id,
            min(covers_from) OVER (ORDER BY extract_id ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
                AS covered_from
        FROM stored_extracts
        WHERE kind = 'pull' AND state = 'ingested' AND hospital = $hospital AND extract_id < $id
    ),
    standing AS (
        SELECT * EXCLUDE (row_id, extract_id, source_line, first_copy_line, covered_from)
        FROM stored_rows JOIN earlier USING (extract_id)
        WHERE covered_from IS NULL OR surgery_date < covered_from
        QUALIFY case_id IS NULL OR extract_id = max(extract_id) OVER (PARTITION BY hospital, case_id)
    ),
    in_window AS (FROM standing WHERE surgery_date >= $first OR surgery_date IS NULL),
    pulled AS (
        SELECT * EXCLUDE (row_id, extract_id, source_line, first_copy_line)
        FROM stored_rows WHERE extract_id = $id
    )
    SELECT
        (SELECT count(*) FROM in_window),
        (SELECT count(*) FROM pulled WHERE surgery_date >= $first OR surgery_date IS NULL),
        EXISTS (FROM pulled EXCEPT ALL FROM standing) OR EXISTS (FROM in_window EXCEPT ALL FROM pulled)
"""


@dataclass(frozen=True)
class Comparison:
    rows_before: int  # in the pull's window
    rows_now: int
    has_changed: bool


def compare(store: DuckDBPyConnection, pull: Entry) -> Comparison:
    values = {"hospital": pull.hospital, "id": pull.extract_id, "first": pull.covers_from}
    return Comparison(*store.execute(_COMPARED, values).fetchall()[0])
