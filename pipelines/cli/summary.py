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
from pipelines.store.connection import open_warehouse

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
_MEANS = """
    WITH means AS (
        SELECT
            hospital,
            map(list(metric), list(mean_before)) AS booked,
            map(list(metric), list(mean_after)) AS advised
        FROM efficiency_summary GROUP BY hospital
    )"""
_ADVISED = (
    _MEANS
    + """,
    totals AS (
        SELECT
            hospital,
            count(*) AS days,
            count(*) FILTER (status = 'optimal') AS proved,
            count(*) FILTER (recommended) AS recommended,
            100 * sum(if(is_followed, cases_retimed, 0)) / sum(cases) AS retimed_pct
        FROM daily_efficiency GROUP BY hospital
    )
    SELECT
        hospital AS "Hospital",
        format('{:,}', days) AS "Days",
        format('{:,}', proved) AS "Proved",
        format('{:,}', recommended) AS "Recommended",
        format('{:.1f} to {:.1f}', booked['rooms'], advised['rooms']) AS "Rooms a day","""
)
_SOURCES = "FROM totals JOIN means USING (hospital) JOIN hospitals USING (hospital)"
_RESULTS = (
    f"""{_ADVISED}
        format('{{:,}} {{}}', round(advised['expected_savings'])::BIGINT, currency)
            AS "Expected savings a day",
        format(
            '{{:.0f}} to {{:.0f}}', booked['expected_overtime_minutes'], advised['expected_overtime_minutes']
        ) AS "Overtime minutes",
        format('{{:.0f}} to {{:.0f}}', booked['expected_delay_minutes'], advised['expected_delay_minutes'])
            AS "Delay minutes",
        format('{{:.0f}}%', retimed_pct) AS "Retimed"
    {_SOURCES} WHERE advised['expected_savings'] IS NOT NULL ORDER BY hospital""",
    f"""{_ADVISED}
        format('{{:,}} {{}}', round(advised['savings'])::BIGINT, currency) AS "Planned savings a day"
    {_SOURCES} WHERE advised['expected_savings'] IS NULL ORDER BY hospital""",
)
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
_ASKS = f"""{_MEANS}
    SELECT format(
        '{{}}: an average day calls {{:.1f}} surgeon(s), breaks {{:.1f}} list(s), moves {{:.1f}} case(s) '
        || 'by over two hours, and has {{:.1f}} late room(s), against {{:.1f}} as booked.',
        hospital, advised['surgeons_called'], advised['lists_broken'], advised['far_moves'],
        advised['late_rooms'], booked['late_rooms']
    )
    FROM means ORDER BY hospital
"""
_ROTA = """
    SELECT format(
        '{}: against the rota, a day could save {:,} {} on sessions left empty, {:,} on shifts longer than '
        || 'their work, and {:,} by moving cases.',
        hospital, round(avg(rota_empty_savings))::BIGINT, currency, round(avg(rota_shift_savings))::BIGINT,
        round(avg(if(is_followed, rota_move_savings, 0)))::BIGINT
    )
    FROM daily_efficiency JOIN hospitals USING (hospital)
    WHERE rota_minutes IS NOT NULL GROUP BY hospital, currency ORDER BY hospital
"""
_ROSTER = """
    SELECT hospital || ': ' || if(
        priced_days = 0,
        'the history is too short to price a fixed roster.',
        format(
            'a fixed roster saves {:,} {} a day, against {:,} day by day, on the {:,} later day(s). '
            || 'Or it frees {:.1f} hours a week, for up to {:,} typical case(s).{}',
            round(roster_savings)::BIGINT, currency, round(day_by_day_savings)::BIGINT, priced_days,
            bookable_hours_a_week, typical_cases_a_week,
            if(is_history_short, ' The history is too short to rely on this.', '')
        )
    )
    FROM roster_summary JOIN hospitals USING (hospital) ORDER BY hospital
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
        assumptions = _shortened(_texts(warehouse, _ASSUMPTIONS), LISTED_ASSUMPTIONS, "assumptions")
        for assumption in assumptions + _texts(warehouse, _PRIOR):
            say(f"Assumed: {assumption}")
        for table, query in _WARNINGS.items():
            most = LISTED_ASSUMPTIONS if table == "assumptions" else LISTED
            for warning in _shortened(_texts(warehouse, query), most, table):
                warn(warning)
        [(cases, urgent, superseded, rejected)] = warehouse.execute(_COUNTS).fetchall()
        findings = _texts(warehouse, _SLOW_TURNOVER)
        results = [(found.columns, found.fetchall()) for found in map(warehouse.sql, _RESULTS)]
        remarks = [text for query in (_GUESSES, _ASKS, _ROTA, _ROSTER) for text in _texts(warehouse, query)]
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
    for columns, rows in results:
        if rows:
            print_table(columns, rows)
    for remark in remarks:
        print(remark)
    if not cases and not failed_sources:
        print(f"Nothing to plan yet. Name an extract, or put one in {folder.inbox}.")
    print(f"Report: {folder.reports / 'index.html'}")
    print(f"Tables: {folder.warehouse}")


def _texts(warehouse: DuckDBPyConnection, query: str) -> list[str]:
    return [text for (text,) in warehouse.execute(query).fetchall()]


def _shortened(lines: Sequence[str], most: int, table: str) -> list[str]:
    rest = [f"and {len(lines) - most:,} more, in the table {table}."] if len(lines) > most else []
    return [*lines[:most], *rest]
