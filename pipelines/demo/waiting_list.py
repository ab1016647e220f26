"""A synthetic waiting list, whose cases are like those that its surgeons have had."""

from datetime import date, timedelta
from random import Random

from duckdb import DuckDBPyConnection

DAYS_ALLOWED = {1: 30, 2: 90, 3: 180}
"""From the date listed to the due date, by priority."""
_CASES = """
    SELECT surgeon, planned_minutes, coalesce(procedure, '') FROM cases
    WHERE hospital = ? AND NOT is_urgent
    QUALIFY max(surgery_date) OVER (PARTITION BY surgeon) >= ? ORDER BY surgery_date, case_id"""


def waiting_list(warehouse: DuckDBPyConnection, hospital: str, first_day: date, cases: int = 60) -> str:
    """As CSV, for the surgeons who operate from that day on. One case in five gives only its procedure."""
    alike = warehouse.execute(_CASES, [hospital, first_day]).fetchall()
    random, lines = Random(0), ["case_id,surgeon,minutes,procedure,priority,listed,due"]
    for number, (surgeon, minutes, procedure) in enumerate(
        random.choices(alike, k=cases) if alike else (), 1
    ):
        [priority] = random.choices(list(DAYS_ALLOWED), [1, 3, 6])
        listed = first_day - timedelta(1 + random.randrange(DAYS_ALLOWED[priority] - 1))
        length = "" if procedure and number % 5 == 0 else minutes
        due = listed + timedelta(DAYS_ALLOWED[priority])
        lines.append(f"W{number:03},{surgeon},{length},{procedure},{priority},{listed},{due}")
    return "\n".join(lines) + "\n"
