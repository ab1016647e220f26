"""A small published warehouse with one day of each kind, and its reports."""

import shutil
from datetime import date, datetime

import duckdb
import pytest

from pipelines.common.folder import DataFolder
from pipelines.reports.build import build_reports
from pipelines.reports.summary_pages import summary_pages
from pipelines.store import review_tables
from pipelines.store.connection import open_warehouse
from pipelines.store.format import FORMAT_VERSION
from tests.pipelines.analysis.history import Booking, History

INTAKE_TABLES = f"""
CREATE TABLE warehouse_info AS SELECT {FORMAT_VERSION} AS format_version;
CREATE TABLE cases AS SELECT *, false AS overlaps_room, false AS overlaps_surgeon FROM stg_cases;
CREATE TABLE missing_days AS SELECT 'main' AS hospital, DATE '2026-03-11' AS surgery_date;
CREATE TABLE assumptions AS
    SELECT 'main' AS hospital, NULL::VARCHAR AS source_file, 'surgeon' AS topic,
        'Lists stand in.' AS assumption;
CREATE TABLE data_checks AS SELECT 'main' AS hospital, 'has_room' AS check_name, 1 AS failed_rows;
CREATE TABLE rejected_rows AS
    SELECT 'main' AS hospital, 'week.csv' AS source_file, 17 AS source_line, '<b>no room</b>' AS reason,
        DATE '2026-03-02' AS surgery_date;
CREATE TABLE extracts AS
    SELECT *, 9 AS rows_read, 8 AS rows_current, 0 AS rows_superseded, 1 AS rows_rejected, NULL AS ingested_at
    FROM (VALUES ('week.csv', 'main', NULL, 1), ('broken.csv', NULL, 'no room column', 2))
        AS files (source_file, hospital, error, arrival);
"""
REVIEWS = """
INSERT INTO reviewed_rotas BY NAME
    SELECT
        hospital, '' AS digest, 1 AS weeks, 12 AS weeks_needed, 1 AS avoidable_cost_share,
        0.2 AS max_overrun_share, [] AS notes, [] AS cautions
    FROM stg_hospitals;
CREATE SCHEMA internal;
CREATE TABLE internal.rota_reviews AS FROM reviewed_rotas;
"""
TABLES = """hospitals schedule room_days daily_efficiency surgeon_days data_summary baseline_statistics
    case_mix efficiency_summary surgeon_impact_summary surgeon_summary urgent_room_search open_intervals
    rooms_in_use sequence_check frontier frontier_moves accepted_plans plan_changes
    case_outlook forecasts forecast_accuracy booking_bias roster roster_summary replay_check other_shifts
    proposals proposal_moves held_cases accepted_moves savings_ledger scorecard session_utilisation
    sessions_to_release turnover_check ledger_lines rota_review rota_changes business_case proposed_rota"""


def two_rooms_into_one(day, surgeon="Okoye"):
    yield Booking(f"{day}-stays", "Lind", "OR 1", 0, 100, service="Eye")
    yield Booking(f"{day}-moves", surgeon, "OR 2", 30, 60, ("OR 1", 120, 480))


def main_hospital():
    history = History().day(
        Booking("007", "<script>alert(1)</script>", "OR 10", 0, 200, ("OR 2", 100, 480), actual=260),
        Booking("http://a.example", "=1+1", "<r>OR 3</r>", 60, 150, ("OR 2", 300, 480), actual=150),
        Booking("stays", "Lind", "OR 2", 0, 90, actual=80),
        Booking("urgent", "Lind", "OR 2", 200, 90, urgent=True),
    )
    monday = date(2026, 3, 2)
    choices = [(1, False), (2, False), (3, True)]
    history.insert("plan_choices", [(monday, *choice) for choice in choices])
    history.insert("choice_moves", [(monday, 2, "http://a.example", "OR 2", datetime(2026, 3, 2, 9))])

    history.db.execute(
        "UPDATE planned_cases SET recovery_minutes = 130; UPDATE day_plans SET recovery_beds = 3"
    )

    history.day(Booking("long", "Okoye", "OR 1", 0, 800, ("OR 1", 0, 720), overlong=True), on=1)
    history.day(Booking("dear", "list of 7", "OR 1", 10, 490, ("OR 8", 0, 720)), on=2, status="feasible")
    history.day(
        Booking("kept", "Lind", "OR 1", 0, 60), on=3, status="infeasible", reason="max_move and rooms"
    )
    history.day(*two_rooms_into_one(4), on=4, is_current=False)
    history.sessions(
        ("OR 1", 0, 720, "Lind", "surgeon"), ("OR 2", 0, 480), ("OR 9", 0, 240, "<i>Eyes", None), on=7
    )
    history.today(7)
    history.day(*two_rooms_into_one(7), Booking("new", "Lind", "OR 1", 200, 30), on=7)
    history.db.execute("""
        INSERT INTO accepted_cases BY NAME
        SELECT hospital, surgery_date, 1 AS acceptance, TIMESTAMP '2026-03-06 12:00' AS accepted_at, case_id,
            surgeon, planned_minutes, new_room AS room, new_start AS start, shift_minutes
        FROM planned_cases WHERE case_id LIKE '7-%'
    """)
    sixty_rooms = (
        Booking(
            f"{n}",
            f"Dr Surgeon {n // 2}",
            f"OR {n // 2 + 1}",
            n % 2 * 150,
            110,
            (f"OR {n // 4 + 1}", n % 4 * 120, 480),
        )
        for n in range(120)
    )
    return history.day(*sixty_rooms, on=8)


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """Tests must not change it."""
    folder = DataFolder(tmp_path_factory.mktemp("reported"))
    history = main_hospital()
    mary = History("../St. <Mary>", shifts=(600,), turnover=15, connection=history.db)
    mary.day(Booking("1", "s", "r", 0, 60)).insert("day_paces", [(date(2026, 3, 2), 15, 0)])
    History("empty", connection=history.db)
    history.db.execute(review_tables.SCHEMA + REVIEWS)
    history.build(*TABLES.split()).db.execute(INTAKE_TABLES)
    history.db.execute(
        f"ATTACH '{folder.warehouse}'; COPY FROM DATABASE memory TO warehouse; DETACH warehouse"
    )
    build_reports(folder)
    return folder


@pytest.fixture(scope="session")
def widest_index(reported, tmp_path_factory):
    """The index with all its columns, and long figures in them."""
    folder = DataFolder(shutil.copytree(reported.root, tmp_path_factory.mktemp("wide") / "copy"))
    with duckdb.connect(folder.warehouse) as warehouse:
        warehouse.execute("""
            UPDATE hospitals SET currency = 'CHF';
            UPDATE rota_review SET changes = 9, yearly_savings = 12e6, yearly_low = 11e6, yearly_high = 13e6;
            UPDATE daily_efficiency SET expected_savings = savings;
            INSERT INTO efficiency_summary
            SELECT * REPLACE (unnest(['expected_savings', 'expected_delay_minutes']) AS metric)
            FROM efficiency_summary WHERE metric = 'savings';
            UPDATE efficiency_summary SET mean_before = 12345, mean_after = 123456
            WHERE regexp_matches(metric, 'savings|delay')""")
    with open_warehouse(folder) as warehouse:
        index = next(summary_pages(warehouse))
    (folder.reports / index.name).write_text(index.render(index.tables), encoding="utf-8")
    return folder.reports / index.name


@pytest.fixture
def folder(reported, tmp_path):
    return DataFolder(shutil.copytree(reported.root, tmp_path / "copy"))


@pytest.fixture
def republish(folder):
    def run(statement):
        with duckdb.connect(folder.warehouse) as warehouse:
            warehouse.execute(statement)

    return run
