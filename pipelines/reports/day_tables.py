"""What a day's page shows. The same queries fill the page and tell whether it has changed."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from operator import itemgetter

from duckdb import DuckDBPyConnection

from pipelines.reports.rows import Tables, fetch
from pipelines.solving.stored_plans import ALL_PLACED

DAYS_PER_READ = 200

_QUERIES = {
    "day": """
        SELECT
            daily_efficiency.*, hospitals.* EXCLUDE (hospital),
            coalesce(is_current, false) AS is_current,
            accepted_at, accepted_by, history_cases, banked_savings, rejected_rows, urgent_clashes,
            hospital IN (SELECT hospital FROM assumptions WHERE topic = 'surgeon') AS has_unnamed_surgeons,
            lag(surgery_date) OVER days AS previous_day,
            lead(surgery_date) OVER days AS next_day
        FROM daily_efficiency
        JOIN hospitals USING (hospital)
        LEFT JOIN day_provenance USING (hospital, surgery_date)
        LEFT JOIN (SELECT hospital, surgery_date, banked_savings FROM savings_ledger)
            USING (hospital, surgery_date)
        LEFT JOIN (
            SELECT hospital, surgery_date, max(accepted_at) AS accepted_at, max(accepted_by) AS accepted_by
            FROM accepted_plans WHERE is_in_force GROUP BY ALL
        ) USING (hospital, surgery_date)
        LEFT JOIN (
            SELECT hospital, surgery_date, max(history_cases) AS history_cases FROM forecasts GROUP BY ALL
        ) USING (hospital, surgery_date)
        LEFT JOIN (
            SELECT hospital, surgery_date, count(*) AS rejected_rows FROM rejected_rows GROUP BY ALL
        ) USING (hospital, surgery_date)
        LEFT JOIN (
            SELECT hospital, surgery_date, count(*) AS urgent_clashes FROM cases
            WHERE is_urgent AND (overlaps_room OR overlaps_surgeon) GROUP BY ALL
        ) USING (hospital, surgery_date)
        WINDOW days AS (PARTITION BY hospital ORDER BY surgery_date)""",
    "cases": f"FROM {ALL_PLACED}",
    "procedures": """
        SELECT hospital, surgery_date, case_id, service,
            coalesce(procedure_description, procedure) AS procedure
        FROM cases""",
    "rooms": "FROM room_days",
    "outlooks": "FROM case_outlook",
    "surgeons": "FROM surgeon_days",
    "choices": "FROM frontier",
    # A manager wants the moves of the first choice that frees a room, and of any that takes only a few.
    "choice_moves": """
        FROM frontier_moves SEMI JOIN (
            SELECT hospital, surgery_date, choice
            FROM frontier JOIN daily_efficiency USING (hospital, surgery_date)
            WINDOW own AS (PARTITION BY hospital, surgery_date)
            QUALIFY NOT is_chosen
                AND (choice = min(choice) FILTER (rooms < rooms_before) OVER own OR frontier.cases_moved <= 6)
        ) USING (hospital, surgery_date, choice)""",
    "proposals": "FROM proposals",
    "proposal_moves": "FROM proposal_moves",
    "to_enter": "FROM accepted_moves WHERE NOT is_entered",
    "banked": "FROM ledger_lines",
    "sessions": """
        SELECT hospital, surgery_date, room, session_start, session_end, owner FROM session_utilisation""",
    "changes": "FROM plan_changes",
}


def day_digests(warehouse: DuckDBPyConnection) -> dict[tuple[str, date], str]:
    """For each hospital and planned day, in order, a digest of its rows."""
    rows = " UNION ALL ".join(
        f"SELECT hospital, surgery_date, hash(shown) AS digest FROM ({query}) AS shown"
        for query in _QUERIES.values()
    )
    digests = warehouse.execute(f"""
        SELECT hospital, surgery_date, hex(hash(sum(digest)))
        FROM ({rows}) SEMI JOIN daily_efficiency USING (hospital, surgery_date)
        GROUP BY ALL ORDER BY ALL
    """).fetchall()
    return {(hospital, day): digest for hospital, day, digest in digests}


def read_days(warehouse: DuckDBPyConnection, days: Sequence[tuple[str, date]]) -> Iterator[Tables]:
    """Each day's rows, a batch at a time so that memory stays flat over years."""
    for hospital, own in groupby(days, key=itemgetter(0)):
        dates = [day for _, day in own]
        for start in range(0, len(dates), DAYS_PER_READ):
            yield from _read_batch(warehouse, hospital, dates[start : start + DAYS_PER_READ])


def _read_batch(warehouse: DuckDBPyConnection, hospital: str, dates: list[date]) -> list[Tables]:
    days: dict[date, Tables] = {day: {name: [] for name in _QUERIES} for day in dates}
    for name, query in _QUERIES.items():
        wanted = (
            f"FROM ({query}) WHERE hospital = $hospital AND list_contains($dates, surgery_date) ORDER BY ALL"
        )
        for row in fetch(warehouse, wanted, {"hospital": hospital, "dates": dates}):
            days[row.surgery_date][name].append(row)
    return list(days.values())
