"""The index, and each hospital's summary with the pages behind it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from pipelines.forecasting.forward import LITTLE_HISTORY_CASES
from pipelines.reports import charts, next_rota
from pipelines.reports.html import fill
from pipelines.reports.paths import DAY_LIST, INDEX, hospital_page
from pipelines.reports.rows import Row, Tables, fetch
from pipelines.reports.scorecard import FEW, MEASURES, arranged

_TOTALS = """
    SELECT
        hospitals.*,
        count(surgery_date) AS days,
        min(surgery_date) AS first_day,
        max(surgery_date) AS last_day,
        min(surgery_date) + quantile_disc(day_start::TIME, 0.5) AS usual_start,
        sum(cases) AS cases,
        sum(if(is_followed, cases_moved, 0)) AS cases_moved,
        sum(if(is_followed, cases_retimed, 0)) AS cases_retimed,
        count(expected_savings) > 0 AS is_forecast,
        hospital IN (SELECT hospital FROM session_utilisation) AS has_rota,
        round(sum(if(is_followed, coalesce(expected_savings, savings), 0))) AS advised_savings,
        count(*) FILTER (is_followed) AS followed_days,
        count(*) FILTER (is_followed AND NOT recommended) AS only_accepted_days,
        count(*) FILTER (is_followed AND staffed_minutes_after < staffed_minutes_before) AS freeing_days,
        count(*) FILTER (status = 'optimal') AS proved_days,
        count(*) FILTER (kept_as_booked) AS kept_days,
        count(*) FILTER (overlong_lists > 0) AS overlong_days,
        count(*) FILTER (cases_with_actuals > 0 AND cases_without_actuals > 0) AS partly_recorded_days
    FROM hospitals LEFT JOIN daily_efficiency USING (hospital)
    GROUP BY ALL"""

# What following the advice gives, so a day that is left alone has its booked figures on both sides.
_DAYS = """
    SELECT
        hospital, surgery_date, cases, rooms_before, expected_delay_minutes_before,
        is_followed::INTEGER * COLUMNS(
            '^(cases_moved|cases_retimed|surgeons_called|lists_broken|far_moves|(realised_|expected_)?savings)$'
        ) AS '\\0',
        if(is_followed, rooms_after, rooms_before) AS rooms_after,
        if(is_followed, late_rooms_after, late_rooms_before) AS late_rooms,
        if(is_followed, expected_delay_minutes_after, expected_delay_minutes_before)
            AS expected_delay_minutes_after,
        if(is_followed, coalesce(expected_savings, savings), 0) AS advised_savings,
        recommended, kept_as_booked, overlong_lists, coalesce(is_current, false) AS is_current,
        (hospital, surgery_date) IN (SELECT (hospital, surgery_date) FROM accepted_plans WHERE is_in_force)
            AS is_accepted
    FROM daily_efficiency LEFT JOIN day_provenance USING (hospital, surgery_date)"""


def _first(rows: int, table: str, order: str) -> str:
    """A long table's first rows for each hospital, each with the `total` that there are."""
    return f"""
        SELECT *, count(*) OVER (PARTITION BY hospital) AS total FROM {table}
        QUALIFY row_number() OVER (PARTITION BY hospital ORDER BY {order}) <= {rows} ORDER BY {order}"""


def _scores(levels: str, months: int) -> str:
    return f"""
        WITH latest AS (SELECT hospital, max(month) AS latest FROM scorecard GROUP BY ALL)
        SELECT scorecard.* FROM scorecard JOIN latest USING (hospital)
        WHERE {levels} AND month > latest - INTERVAL {months} MONTH ORDER BY ALL"""


# A summary table's rows are already in the order in which they are shown.
_QUERIES = {
    "totals": f"{_TOTALS} ORDER BY hospital",
    "days": f"{_DAYS} ORDER BY surgery_date",
    "efficiency": "FROM efficiency_summary",
    "impact": "FROM surgeon_impact_summary",
    "surgeons": _first(
        500, "surgeon_summary", "cases_moved = 0, savings_credit DESC, cases_moved DESC, surgeon"
    ),
    "urgent_rooms": "FROM urgent_room_search",
    "ledger": _first(10, "savings_ledger", "surgery_date DESC"),
    "ledger_totals": """
        SELECT
            hospital, banked_savings IS NOT NULL AS is_known, count(*) AS days,
            sum(COLUMNS('savings|moves')::DECIMAL(24, 2))::DOUBLE
        FROM savings_ledger GROUP BY ALL ORDER BY hospital, is_known DESC""",
    "replay_check": "FROM replay_check",
    "slow_turnover": "FROM turnover_check WHERE is_slower",
    "other_shifts": "FROM other_shifts",
    "roster": "FROM roster",
    "roster_summary": "FROM roster_summary",
    "review": "FROM rota_review",
    "changes": "FROM rota_changes",
    "steps": "FROM business_case",
    "proposed_rota": "FROM proposed_rota",
    "rota_file": "SELECT hospital, rota_file FROM internal.rota_reviews WHERE rota_file IS NOT NULL",
    "review_notes": "SELECT hospital, unnest(notes) AS note FROM internal.rota_reviews",
    "rota_savings": """
        SELECT
            hospital, count(*) AS days, avg(rota_minutes) AS rota_minutes,
            avg(rota_empty_savings::DECIMAL(24, 2)) AS empty,
            avg(rota_shift_savings::DECIMAL(24, 2)) AS shifts,
            avg(if(is_followed, rota_move_savings, 0)::DECIMAL(24, 2)) AS moves
        FROM daily_efficiency WHERE rota_minutes IS NOT NULL GROUP BY ALL""",
    "rota_weekdays": """
        SELECT
            hospital, dayname(surgery_date) AS weekday,
            round(avg(rooms), 1) AS rooms, avg(minutes) AS minutes
        FROM (
            SELECT hospital, surgery_date, count(DISTINCT room) AS rooms, sum(session_minutes) AS minutes
            FROM session_utilisation GROUP BY hospital, surgery_date
            QUALIFY surgery_date > max(surgery_date) OVER (PARTITION BY hospital) - 28
        ) GROUP BY ALL ORDER BY ALL""",
    "releases": _first(60, "sessions_to_release", "surgery_date, booked_minutes > 0, room, session_start"),
    "scores": _scores("level = 'hospital'", 13),
    "own_scores": _scores("level != 'hospital'", 3),
    "quarters": "FROM rooms_in_use",
    "open_intervals": "FROM open_intervals",
    "accuracy": "FROM forecast_accuracy",
    "bias": _first(
        20,
        "(FROM booking_bias WHERE verdict != 'about right')",
        "abs(overrun_minutes) * cases DESC, kind, name",
    ),
    "prior_days": f"""
        SELECT hospital, count(DISTINCT surgery_date) AS days FROM forecasts
        WHERE history_cases < {LITTLE_HISTORY_CASES} GROUP BY ALL""",
    "sequence": "FROM sequence_check",
    "data": "FROM data_summary",
    "baseline": "FROM baseline_statistics",
    "case_mix": "FROM case_mix",
    "assumptions": """
        SELECT
            hospital, assumption, min(source_file) AS source_file, count(source_file) AS files,
            bool_or(topic IN ('rules', 'warning')) AS is_warning
        FROM assumptions GROUP BY ALL ORDER BY hospital, is_warning DESC, files > 0, assumption""",
    "extracts": _first(30, "(SELECT * EXCLUDE (ingested_at) FROM extracts)", "error IS NULL, arrival DESC"),
    "checks": """
        SELECT hospital, check_name, sum(failed_rows) AS failed_rows FROM data_checks
        WHERE failed_rows > 0 GROUP BY ALL ORDER BY ALL""",
    "rejected": _first(200, "rejected_rows", "source_file, source_line, reason"),
    "overlaps": """
        SELECT hospital, count_if(overlaps_room) AS in_room, count_if(overlaps_surgeon) AS of_surgeon
        FROM cases GROUP BY ALL""",
    "missing_days": _first(10, "missing_days", "surgery_date DESC"),
    "outdated_days": _first(
        10, "(SELECT hospital, surgery_date FROM day_provenance WHERE NOT is_current)", "surgery_date DESC"
    ),
}


class _Section(NamedTuple):
    title: str
    template: str
    tables: str
    """The queries that it shows, besides `totals`."""
    needs: str | None = None
    """The column of `totals` without which there is no such page."""


_SECTIONS = {
    INDEX: _Section(
        "Summary",
        "hospital.html",
        "review changes steps efficiency impact other_shifts ledger_totals releases "
        "scores assumptions extracts replay_check slow_turnover rejected missing_days outdated_days",
    ),
    "next-rota.html": _Section(
        "Next quarter's rota", "next_rota.html", "review changes steps review_notes", "days"
    ),
    DAY_LIST: _Section("All days", "days.html", "days"),
    "scorecard.html": _Section("Scorecard", "scorecard.html", "scores own_scores", "days"),
    "rota.html": _Section(
        "Rota and roster", "rota.html", "rota_savings rota_weekdays releases roster roster_summary", "days"
    ),
    "efficiency.html": _Section(
        "Efficiency",
        "efficiency.html",
        "efficiency days ledger ledger_totals replay_check urgent_rooms quarters open_intervals "
        "roster_summary rota_savings",
        "days",
    ),
    "forecasts.html": _Section("Forecasts", "forecasts.html", "accuracy bias prior_days", "is_forecast"),
    "surgeons.html": _Section(
        "Surgeon impact", "surgeons.html", "efficiency impact surgeons sequence", "days"
    ),
    "data.html": _Section(
        "Data quality",
        "data_quality.html",
        "assumptions extracts overlaps checks rejected data baseline case_mix",
    ),
}


@dataclass(frozen=True)
class Page:
    """`tables` holds all that the page shows, so the page changes only when they do."""

    name: str
    tables: Tables
    render: Callable[[Tables], str | bytes]


def summary_pages(warehouse: DuckDBPyConnection) -> Iterator[Page]:
    by_hospital: dict[str | None, Tables] = defaultdict(lambda: {name: [] for name in _QUERIES})
    everything = {name: fetch(warehouse, query) for name, query in _QUERIES.items()}
    for name, rows in everything.items():
        for row in rows:
            by_hospital[row.hospital][name].append(row)

    hospitals = [row.hospital for row in everything["totals"]]
    of_all = "totals", "review", "efficiency", "other_shifts", "slow_turnover"
    overview = {name: everything[name] for name in of_all}
    # Files and rows whose hospital could not be told would otherwise show nowhere.
    strays = {
        name: [row for row in everything[name] if row.hospital not in hospitals]
        for name in ("extracts", "rejected")
    }
    yield Page(INDEX, overview | strays, _index)
    for hospital in hospitals:
        own = by_hospital[hospital]
        for page in _links(own["totals"][0]):
            shown = {name: own[name] for name in ("totals", *_SECTIONS[page].tables.split())}
            for name, tables in _day_lists(shown) if page == DAY_LIST else [(page, shown)]:
                yield Page(hospital_page(hospital, name), tables, partial(_section, page))
        if own["rota_file"]:
            yield Page(hospital_page(hospital, next_rota.ROTA_FILE), {"file": own["rota_file"]}, _rota_file)
            shown = {name: own[name] for name in ("totals", "review", "changes", "steps", "proposed_rota")}
            shown["review_notes"] = own["review_notes"]
            yield Page(hospital_page(hospital, next_rota.WORKBOOK), shown, next_rota.committee_workbook)


def _rota_file(tables: Tables) -> bytes:
    """Without a byte-order mark, Excel garbles accented names."""
    return str(tables["file"][0].rota_file).encode("utf-8-sig")


def _day_lists(tables: Tables) -> Iterator[tuple[str, Tables]]:
    """The latest two calendar years share a page, and each earlier one has its own, which seldom changes."""
    [totals], pages = tables["totals"], defaultdict(list)
    for day in tables["days"]:
        year = day.surgery_date.year
        pages[DAY_LIST if year >= totals.last_day.year - 1 else f"days-{year}.html"].append(day)
    # The other totals change daily, and would have every year's page made again.
    shown = ("hospital", "currency", "is_forecast")
    hospital = Row(**{name: getattr(totals, name) for name in shown}, days=bool(totals.days))
    years = [
        Row(file=name, year=days[0].surgery_date.year) for name, days in pages.items() if name != DAY_LIST
    ]
    for name in {DAY_LIST, *pages}:
        yield name, {"totals": [hospital], "days": pages[name], "years": years[::-1]}


def _index(tables: Tables) -> str:
    metrics = {(row.hospital, row.metric): row for row in tables["efficiency"]}
    return fill("index.html", **tables, metrics=metrics)


def _links(hospital: Row) -> dict[str, str]:
    """The pages that the hospital has, with their titles."""
    return {
        page: section.title
        for page, section in _SECTIONS.items()
        if not section.needs or getattr(hospital, section.needs)
    }


def _section(page: str, tables: Tables) -> str:
    [hospital] = tables["totals"]
    values: dict[str, object] = {
        name: {row.metric: row for row in rows} if name in ("efficiency", "impact") else rows
        for name, rows in tables.items()
    }
    if page == DAY_LIST:
        months = groupby(reversed(tables["days"]), key=lambda day: f"{day.surgery_date:%B %Y}")
        values["months"] = [(name, list(days)) for name, days in months]
    if "quarters" in tables:
        values |= _charts(hospital, tables)
    if "review" in tables:
        values["review"] = next(iter(tables["review"]), None)
        values["bars"] = tables["steps"] and next_rota.bridge(tables["steps"])
        values |= {name: getattr(next_rota, name) for name in ("basis", "how_it_held", "if_refilled")}
    if "scores" in tables:
        values["card"] = arranged(tables["scores"] + tables.get("own_scores", []))
    layout = {"page": page, "content": _SECTIONS[page].template, "links": _links(hospital)}
    return fill("section.html", **values, **layout, hospital=hospital, measures=MEASURES, few=FEW)


def _charts(hospital: Row, tables: Tables) -> dict[str, object]:
    def rooms_in_use(basis: str) -> str | None:
        if all(row.basis != basis for row in tables["quarters"]):
            return None
        return charts.rooms_in_use_chart(tables["quarters"], basis, hospital.usual_start)

    kind = "Expected" if hospital.is_forecast else "Planned"
    lengths = tables["open_intervals"]
    return {
        "savings_chart": charts.savings_chart(tables["days"], hospital.currency, kind),
        "planned_use_chart": rooms_in_use("planned"),
        "realised_use_chart": rooms_in_use("realised"),
        "open_intervals_chart": charts.open_intervals_chart(lengths, hospital.days) if lengths else None,
    }
