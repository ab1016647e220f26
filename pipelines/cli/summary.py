"""What a run tells its user: warnings on standard error, then results on standard output."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from pipelines.assets.catch_up import Outcome
from pipelines.cli.output import print_table
from pipelines.common.console import say, warn
from pipelines.common.folder import DataFolder
from pipelines.store.connection import open_warehouse

LISTED = 5
LISTED_ASSUMPTIONS = 30

_ASSUMPTIONS = """
    SELECT concat_ws(': ', hospital, CASE WHEN count(*) = 1 THEN min(source_file) END, assumption)
    FROM assumptions WHERE topic <> 'rules' GROUP BY hospital, assumption ORDER BY count(source_file) > 0, 1
"""
_WARNINGS = {
    "assumptions": "SELECT hospital || ': ' || assumption FROM assumptions WHERE topic = 'rules' ORDER BY 1",
    "rejected_rows": """
        SELECT 'rejected ' || source_file || ', line ' || source_line || ': ' || reason
        FROM rejected_rows
        ORDER BY arrival DESC, source_line
    """,
    "daily_efficiency": """
        SELECT hospital || ' ' || surgery_date || ' keeps its booked plan: ' || reason
        FROM daily_efficiency WHERE status IN ('infeasible', 'unknown') ORDER BY surgery_date DESC, hospital
    """,
    "missing_days": """
        SELECT hospital || ': no extract covers ' || count(*) || ' working day(s), the latest '
            || max(surgery_date) || '. See the table missing_days.'
        FROM missing_days GROUP BY hospital ORDER BY hospital
    """,
    "day_provenance": """
        SELECT hospital || ': ' || count(*) || ' day(s) outside the range are unplanned or out of date.'
        FROM day_provenance WHERE NOT is_current GROUP BY hospital ORDER BY hospital
    """,
}
_RESULTS = """
    SELECT
        hospital AS "Hospital",
        format('{:,}', count(*)) AS "Days",
        format('{:,}', count(*) FILTER (status = 'optimal')) AS "Proved",
        format('{:,}', count(*) FILTER (recommended)) AS "Recommended",
        format('{:.1f} to {:.1f}', avg(rooms_before), avg(rooms_after)) AS "Rooms a day",
        format('{:,} {}', round(avg(savings))::BIGINT, any_value(currency)) AS "Planned savings a day"
    FROM daily_efficiency JOIN (SELECT hospital, currency FROM hospitals) USING (hospital)
    GROUP BY hospital ORDER BY hospital
"""
_COUNTS = """
    SELECT
        (SELECT count(*) FROM cases),
        (SELECT count(*) FROM cases WHERE is_urgent),
        (SELECT count(*) FROM superseded_rows),
        (SELECT count(*) FROM rejected_rows)
"""


def print_summary(folder: DataFolder, outcome: Outcome) -> None:
    with open_warehouse(folder) as warehouse:
        for assumption in _shortened(_texts(warehouse, _ASSUMPTIONS), LISTED_ASSUMPTIONS, "assumptions"):
            say(f"Assumed: {assumption}")
        for table, query in _WARNINGS.items():
            most = LISTED_ASSUMPTIONS if table == "assumptions" else LISTED
            for warning in _shortened(_texts(warehouse, query), most, table):
                warn(warning)
        [(cases, urgent, superseded, rejected)] = warehouse.execute(_COUNTS).fetchall()
        results = warehouse.sql(_RESULTS)
        columns, rows = results.columns, results.fetchall()
    for message in outcome.files_being_copied:
        warn(message)
    for failure in outcome.failed_files + _shortened(outcome.failed_days, LISTED, "daily_efficiency"):
        say(f"Failed: {failure}")

    print(
        f"This run: {outcome.new_files:,} extract(s) read, {outcome.days_planned:,} hospital day(s) planned."
    )
    print(
        f"In all: {cases:,} cases ({urgent:,} urgent), {superseded:,} rows superseded, {rejected:,} rejected."
    )
    if rows:
        print_table(columns, rows)
    elif not cases and not outcome.failed_files:
        print(f"Nothing to plan yet. Name an extract, or put one in {folder.inbox}.")
    print(f"Report: {folder.reports / 'index.html'}")
    print(f"Tables: {folder.warehouse}")


def _texts(warehouse: DuckDBPyConnection, query: str) -> list[str]:
    return [text for (text,) in warehouse.execute(query).fetchall()]


def _shortened(lines: Sequence[str], most: int, table: str) -> list[str]:
    rest = [f"and {len(lines) - most:,} more, in the table {table}."] if len(lines) > most else []
    return [*lines[:most], *rest]
