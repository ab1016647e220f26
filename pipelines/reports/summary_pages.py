"""The index, and each hospital's page and list of days."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.forecasting.forward import LITTLE_HISTORY_CASES
from pipelines.reports import charts
from pipelines.reports.html import fill
from pipelines.reports.paths import DAY_LIST, INDEX, hospital_page
from pipelines.reports.rows import Row, Tables, fetch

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
        round(coalesce(sum(coalesce(expected_savings, savings)) FILTER (recommended), 0))
            AS recommended_savings,
        count(*) FILTER (NOT is_followed) AS unchanged_days,
        count(*) FILTER (recommended) AS recommended_days,
        count(*) FILTER (status = 'optimal') AS proved_days,
        count(*) FILTER (kept_as_booked) AS kept_days,
        count(*) FILTER (overlong_lists > 0) AS overlong_days,
        count(*) FILTER (cases_with_actuals > 0 AND cases_without_actuals > 0) AS partly_recorded_days
    FROM hospitals LEFT JOIN daily_efficiency USING (hospital)
    GROUP BY ALL"""

_DAYS = """
    SELECT
        hospital, surgery_date, cases, cases_moved, rooms_before, rooms_after, savings, realised_savings,
        expected_savings, expected_delay_minutes_before, expected_delay_minutes_after, cases_retimed,
        surgeons_called, lists_broken, far_moves, late_rooms_after,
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


# A published table's rows are already in the order in which they are shown.
_QUERIES = {
    "totals": f"{_TOTALS} ORDER BY hospital",
    "days": f"{_DAYS} ORDER BY surgery_date",
    "efficiency": "FROM efficiency_summary",
    "impact": "FROM surgeon_impact_summary",
    "surgeons": _first(
        500, "surgeon_summary", "savings_credit DESC, added_idle_minutes DESC, cases_moved DESC, surgeon"
    ),
    "urgent_rooms": "FROM urgent_room_search",
    "replay_check": "FROM replay_check",
    "other_shifts": "FROM other_shifts",
    "roster": "FROM roster",
    "roster_summary": "FROM roster_summary",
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
        SELECT hospital, assumption, min(source_file) AS source_file, count(source_file) AS files
        FROM assumptions GROUP BY ALL ORDER BY hospital, files > 0, assumption""",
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


@dataclass(frozen=True)
class Page:
    """`tables` holds all that the page shows, so the page changes only when they do."""

    name: str
    tables: Tables
    render: Callable[[Tables], str]


def summary_pages(warehouse: DuckDBPyConnection) -> Iterator[Page]:
    by_hospital: dict[str | None, Tables] = defaultdict(lambda: {name: [] for name in _QUERIES})
    everything = {name: fetch(warehouse, query) for name, query in _QUERIES.items()}
    for name, rows in everything.items():
        for row in rows:
            by_hospital[row.hospital][name].append(row)

    hospitals = [row.hospital for row in everything["totals"]]
    overview = {name: everything[name] for name in ("totals", "efficiency", "other_shifts")}
    # Files and rows whose hospital could not be told would otherwise show nowhere.
    strays = {
        name: [row for row in everything[name] if row.hospital not in hospitals]
        for name in ("extracts", "rejected")
    }
    yield Page(INDEX, overview | strays, _index)
    for hospital in hospitals:
        own = by_hospital[hospital]
        yield Page(hospital_page(hospital), own, _hospital)
        yield Page(
            hospital_page(hospital, DAY_LIST), {name: own[name] for name in ("totals", "days")}, _day_list
        )


def _index(tables: Tables) -> str:
    metrics = {(row.hospital, row.metric): row for row in tables["efficiency"]}
    return fill("index.html", **tables, metrics=metrics)


def _day_list(tables: Tables) -> str:
    months = groupby(reversed(tables["days"]), key=lambda day: f"{day.surgery_date:%B %Y}")
    return fill(
        "days.html", hospital=tables["totals"][0], months=[(name, list(days)) for name, days in months]
    )


def _hospital(tables: Tables) -> str:
    [hospital] = tables["totals"]
    by_name = {name: {row.metric: row for row in tables[name]} for name in ("efficiency", "impact")}
    return fill(
        "hospital.html",
        **(tables | by_name),
        hospital=hospital,
        **(_charts(hospital, tables) if hospital.days else {}),
    )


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
