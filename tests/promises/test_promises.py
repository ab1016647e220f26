"""What has been released keeps working, and what a release stored still opens."""

import json
import shutil
import signal
from pathlib import Path

import duckdb
import pytest

from pipelines.store.access import open_store, store_file
from pipelines.store.format import FORMAT_VERSION
from pipelines.store.migrations import create_tables
from pipelines.store.plan_tables import EVALUATED_SINCE_3
from pipelines.warehouse.publish import publish
from tests.pipelines.operations import faults
from tests.planners import planner
from tests.promises.surface import listed, surface
from tests.sites import MONDAY, ORSCHED, TUESDAY, WEDNESDAY

WORKED_OUT_AGAIN = ("expected_rooms", "expected_cases", "evaluated_rooms", "task_digests", "store_format")


def test_no_listed_name_has_gone():
    assert listed() - surface() == set()


def test_every_public_name_is_there_on_purpose():
    assert surface() - listed() == set(), "if these are to be kept for good, run `make docs`"


def restored(site, version):
    kept = Path(__file__).with_name(f"store_format_{version}")
    site.folder.store.mkdir()
    (site.folder.store / "format.json").write_text(json.dumps({"format_version": version}))
    with duckdb.connect(store_file(site.folder)) as store:
        store.execute((kept / "store.sql" if kept.is_dir() else kept.with_suffix(".sql")).read_text())
    if kept.is_dir():
        shutil.copytree(kept / "planner", site.folder.planner)
        shutil.copy(kept / "orsched.toml", site.folder.settings)
    return site


@pytest.fixture
def format_1(site):
    return restored(site, 1)


@pytest.fixture
def format_2(site):
    return restored(site, 2)


def columns(store):
    query = "SELECT table_name, list((column_name, data_type) ORDER BY column_index) FROM duckdb_columns()"
    return dict(store.execute(f"{query} WHERE NOT internal GROUP BY ALL").fetchall())


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_migration_keeps_every_value_and_gives_a_new_stores_tables(site, version):
    """But for the figures that the evaluator now works out, which the tests below hold to their values."""
    with duckdb.connect(store_file(restored(site, version).folder)) as store:
        queries = [
            f"SELECT COLUMNS({[n for n, _ in own if n not in EVALUATED_SINCE_3.get(table, ())]}) FROM {table}"
            for table, own in columns(store).items()
            if table not in WORKED_OUT_AGAIN
        ]
        before = [store.execute(query).fetchall() for query in queries]
    with open_store(site.folder) as store, duckdb.connect() as new:
        create_tables(new)
        assert [store.execute(query).fetchall() for query in queries] == before
        assert columns(new).items() <= columns(store).items()


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "after",
    [
        "pipelines.store.access:stamp_format",
        "pipelines.store.migrations:_apply",
        "pipelines.store.access:migrate",
    ],
)
def test_a_kill_during_the_migration_loses_nothing(format_1, tmp_path, after):
    killed = faults.start(format_1, tmp_path / "log", "run", after=after, fault=faults.kill_9)
    assert faults.finish(killed) == -signal.SIGKILL
    assert json.loads((format_1.folder.store / "format.json").read_text()) == {
        "format_version": FORMAT_VERSION
    }
    assert_whole(format_1)


def test_a_store_of_format_1_opens_whole_without_its_extracts(format_1):
    assert_whole(format_1)


@pytest.mark.slow
def test_the_plans_of_format_2_are_published_with_the_figures_that_they_were_stored_with(format_2):
    with duckdb.connect(store_file(format_2.folder)) as store:
        choices = store.execute("""
            SELECT hospital, surgery_date, choice, staffed_minutes, overtime_minutes, rooms,
                disruption_minutes, cases_moved,
                round(expected_overtime_minutes, 2), round(expected_delay_minutes, 2)
            FROM plan_choices ORDER BY ALL""").fetchall()
        costs = store.execute("""
            SELECT round(15 * expected_cost_minutes_before, 2), round(15 * expected_cost_minutes_after, 2)
            FROM day_plans ORDER BY hospital, surgery_date""").fetchall()
    publish(format_2.folder)
    assert choices == format_2.query("""
        SELECT hospital, surgery_date, choice, staffed_minutes, overtime_minutes, rooms, disruption_minutes,
            cases_moved, expected_overtime_minutes, expected_delay_minutes
        FROM frontier""")
    assert format_2.query("SELECT expected_cost_before, expected_cost_after FROM daily_efficiency") == costs


@pytest.mark.slow
def test_the_drafts_and_the_waiting_acceptance_of_format_2_open_whole(format_2):
    assert format_2.run() == 0
    accepted = "SELECT DISTINCT surgery_date::VARCHAR, accepted_by FROM accepted_plans WHERE is_in_force"
    assert sorted(format_2.query(accepted)) == [(MONDAY, "manager"), (WEDNESDAY, "manager")]
    assert format_2.query("SELECT kind, subject FROM accepted_pins") == [("case", "03b")]
    with planner(ORSCHED, format_2.folder.root) as running:
        page = running.tab(TUESDAY).text
    assert "Cedar stays as booked" in page
    assert "It will save $7,200" in page


def test_a_case_that_was_cancelled_on_the_day_stays_in_a_format_1_plan(format_1):
    with duckdb.connect(store_file(format_1.folder)) as store:
        store.execute("""
            UPDATE stored_rows SET status = 'cancelled', cancelled_at = '2025-03-03 07:00'
            WHERE case_id = '03c'""")
    assert_whole(format_1)
    assert format_1.query("FROM plan_changes") == []


@pytest.mark.slow
def test_the_ledger_the_drafts_and_the_hold_of_format_3_open_whole(site, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2026-12-26T09:00Z")
    assert restored(site, 3).run() == 0
    # The first day was followed, and its last case ran 40 minutes past the shift.
    ledger = "SELECT day(surgery_date), accepted_savings, banked_savings, moves_to_enter FROM savings_ledger"
    assert site.query(ledger) == [
        (25, 14_400, 14_400 - 40 * 22.5, 0),
        (28, 14_400, None, 1),
        (31, 14_400, None, 2),
    ]
    assert site.query("SELECT surgeon, room, start::VARCHAR FROM held_cases") == [
        ("Birch", "R2", "2026-12-30 11:30:00")
    ]
    with planner(ORSCHED, site.folder.root) as running:
        page = running.tab("2026-12-29")
    assert "Cedar stays as booked" in page.text
    assert "until 12:00" in page.text
    assert 'aria-pressed="true" aria-label="Birch agreed"' in page.html


def assert_whole(site):
    site.update()
    assert site.query("SELECT rows_read, rows_current, rows_superseded, rows_rejected FROM extracts") == [
        (5, 3, 1, 1)
    ]
    assert site.query("SELECT surgery_date::VARCHAR, count(*) FROM accepted_plans GROUP BY 1") == [
        (MONDAY, 3)
    ]
    assert site.query("SELECT strftime(new_start, '%H:%M') FROM schedule") == [
        ("08:00",),
        ("10:30",),
        ("13:30",),
    ]
