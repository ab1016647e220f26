"""What a run tells its user: warnings on standard error, then results on standard output."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from pipelines.cli.output import print_table
from pipelines.cli.request import Outcome
from pipelines.common.clock import rehearsal_notice
from pipelines.common.console import say, warn
from pipelines.common.folder import DataFolder
from pipelines.forecasting.forward import LITTLE_HISTORY_CASES
from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.reports.paths import hospital_page
from pipelines.store.connection import open_warehouse
from pipelines.wording.formatting import about, count, listed

LISTED = 5
LISTED_ASSUMPTIONS = 30

_ASSUMPTIONS = """
    SELECT concat_ws(': ', hospital, CASE WHEN count(*) = 1 THEN min(source_file) END, assumption)
    FROM assumptions WHERE topic NOT IN ('rules', 'warning')
    GROUP BY hospital, assumption ORDER BY count(source_file) > 0, 1
"""
_PRIOR = f"""
    SELECT
        hospital || ': ' || count(DISTINCT surgery_date) || ' day(s), the latest ' || max(surgery_date)
        || ', had fewer than {LITTLE_HISTORY_CASES} earlier cases with actual times to learn from. Their '
        || 'forecasts start from the booked length, give or take about {PRIOR_LOG_SD:.0%}.'
    FROM forecasts WHERE history_cases < {LITTLE_HISTORY_CASES} GROUP BY hospital ORDER BY hospital
"""
_WARNINGS = {
    "assumptions": """
        SELECT concat_ws(': ', hospital, source_file, assumption)
        FROM assumptions WHERE topic IN ('rules', 'warning') ORDER BY 1
    """,
    "rejected_rows": """
        SELECT
            min_by(format('rejected {}, line {}: {}', source_file, source_line, reason), place)
            || if(count(*) > 1, format(' (and {:,} more like it)', count(*) - 1), '')
        FROM (
            SELECT *, (-coalesce(arrival, 1e9), source_line, source_sheet, hospital) AS place
            FROM rejected_rows
        )
        -- A feed's fault repeats in many messages and files, so it is said once.
        GROUP BY coalesce(nullif(regexp_extract(reason, '^in message [0-9]+, (.*)', 1), ''), place::VARCHAR)
        ORDER BY min(place)
    """,
    "daily_efficiency": """
        SELECT hospital || ' ' || surgery_date || ' keeps its booked plan: ' || reason
        FROM daily_efficiency WHERE status IN ('infeasible', 'unknown') ORDER BY surgery_date DESC, hospital
    """,
    "replay_check": """
        SELECT format(
            '{}: the replay does not reproduce the days on record, so read the replayed savings with care. '
            || 'It gives {:.0f} minutes of overtime and {:.0f} of waiting a day, against {:.0f} and {:.0f}.',
            hospital, replayed_overtime_minutes, replayed_delay_minutes,
            recorded_overtime_minutes, recorded_delay_minutes
        )
        FROM replay_check WHERE is_apart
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
# What following the advice gives, so a day that is not recommended counts as booked.
_RESULTS = """
    WITH means AS (
        SELECT
            hospital,
            map(list(metric), list(mean_before)) AS booked,
            map(list(metric), list(mean_after)) AS advised
        FROM efficiency_summary GROUP BY hospital
    ),
    totals AS (
        SELECT hospital, count(*) AS days, count(*) FILTER (recommended) AS recommended
        FROM daily_efficiency GROUP BY hospital
    )
    SELECT
        hospital, currency, days, recommended, booked['rooms'], advised['rooms'], advised['surgeons_called'],
        coalesce(advised['expected_savings'], advised['savings']),
        changes, yearly_savings, yearly_low, yearly_high
    FROM totals JOIN means USING (hospital) JOIN hospitals USING (hospital) JOIN rota_review USING (hospital)
    ORDER BY hospital"""
_COLUMNS = "Hospital", "Days", "Advised", "Rooms a day", "Calls a day", "Savings a day", "Rota savings a year"
_SLOW_TURNOVER = """
    SELECT format(
        '{}: turnover takes {} minutes, and the bookings allow {}. Book cases further apart, or shorten it.',
        hospital, real_minutes, booked_minutes
    )
    FROM turnover_check WHERE is_slower ORDER BY hospital
"""
_GUESSES = """
    SELECT
        hospital || ': the shifts are only a guess, and the savings depend on them'
        || coalesce(format(
            ': other usual shifts give from {:,} to {:,} {} a day',
            round(min(savings))::BIGINT, round(max(savings))::BIGINT, currency
        ), '') || '. Check shift_minutes against the rota.'
    FROM hospitals SEMI JOIN daily_efficiency USING (hospital) LEFT JOIN other_shifts USING (hospital)
    WHERE has_guessed_shifts GROUP BY hospital, currency ORDER BY hospital
"""
_NEXT_STEPS = """
    SELECT hospital, changes, weeks, weeks_needed, is_implied
    FROM rota_review SEMI JOIN daily_efficiency USING (hospital) ORDER BY hospital"""
_COUNTS = """
    SELECT
        (SELECT count(*) FROM cases),
        (SELECT count(*) FROM cases WHERE is_urgent),
        (SELECT count(*) FROM superseded_rows),
        (SELECT count(*) FROM rejected_rows)
"""


def print_summary(folder: DataFolder, outcome: Outcome) -> None:
    with open_warehouse(folder) as warehouse:
        assumptions = _shortened(_texts(warehouse, _ASSUMPTIONS), LISTED_ASSUMPTIONS, "assumptions")
        for assumption in assumptions + _texts(warehouse, _PRIOR):
            say(f"Assumed: {assumption}")
        for table, query in _WARNINGS.items():
            most = LISTED_ASSUMPTIONS if table == "assumptions" else LISTED
            for warning in _shortened(_texts(warehouse, query), most, table):
                warn(warning)
        [(cases, urgent, superseded, rejected)] = warehouse.execute(_COUNTS).fetchall()
        findings = _texts(warehouse, _SLOW_TURNOVER)
        results = [_result(*row) for row in warehouse.execute(_RESULTS).fetchall()]
        remarks = _texts(warehouse, _GUESSES) + _next_steps(folder, warehouse.execute(_NEXT_STEPS).fetchall())
    for message in outcome.files_being_copied:
        warn(message)
    failed_sources = outcome.failed_files + outcome.failed_pulls
    for failure in failed_sources + _shortened(outcome.failed_days, LISTED, "daily_efficiency"):
        say(f"Failed: {failure}")

    if notice := rehearsal_notice():
        print(notice)
    print(
        f"This run: {outcome.new_files:,} extract(s) read, {outcome.days_planned:,} hospital day(s) planned."
    )
    print(
        f"In all: {cases:,} cases ({urgent:,} urgent), {superseded:,} rows superseded, {rejected:,} rejected."
    )
    for finding in findings:
        print(finding)
    if results:
        print_table(_COLUMNS, results)
    for remark in remarks:
        print(remark)
    if not cases and not failed_sources:
        print(f"Nothing to plan yet. Name an extract, or put one in {folder.inbox}.")
    print(f"Report: {folder.reports / 'index.html'}")
    print(f"Tables: {folder.warehouse}")


def _result(hospital: str, currency: str, days: int, advised: int, *figures: float) -> list[str]:
    rooms_before, rooms_after, calls, daily, changes, *yearly = figures
    a_year = "not known yet" if changes is None else "none found"
    if changes:
        saved, low, high = map(about, yearly)
        a_year = f"{saved:,.0f} {currency}" + f" ({low:,.0f} to {high:,.0f})" * (low < high)
    rooms = f"{rooms_before:.1f} to {rooms_after:.1f}"
    return [
        hospital,
        f"{days:,}",
        f"{advised:,}",
        rooms,
        f"{calls:.1f}",
        f"{round(daily):,} {currency}",
        a_year,
    ]


def _next_steps(folder: DataFolder, reviews: Sequence[tuple]) -> list[str]:
    steps = []
    for hospital, changes, _, _, is_implied in reviews:
        page = folder.reports / hospital_page(hospital, "next-rota.html")
        if changes and is_implied:
            steps.append(f"Set rota for {hospital}, to confirm the {count(changes, 'change')} in {page}")
        elif changes:
            steps.append(f"Take {count(changes, 'change')} to {hospital}'s rota to its committee: {page}")
    if short := [f"{hospital} has {weeks}" for hospital, changes, weeks, *_ in reviews if changes is None]:
        steps.append(f"Load {reviews[0][3]} whole past weeks, for advice on the rota ({listed(short)}).")
    return [f"Next: {step}" for step in steps]


def _texts(warehouse: DuckDBPyConnection, query: str) -> list[str]:
    return [text for (text,) in warehouse.execute(query).fetchall()]


def _shortened(lines: Sequence[str], most: int, table: str) -> list[str]:
    rest = [f"and {len(lines) - most:,} more, in the table {table}."] if len(lines) > most else []
    return [*lines[:most], *rest]
