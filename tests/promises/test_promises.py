"""What has been released keeps working, and what a release stored still opens."""

import json
import signal
from pathlib import Path

import duckdb
import pytest

from pipelines.store.access import open_store, store_file
from pipelines.store.format import FORMAT_VERSION
from pipelines.store.migrations import create_tables
from tests.pipelines.operations import faults
from tests.promises.surface import listed, surface
from tests.sites import MONDAY


def test_no_listed_name_has_gone():
    assert listed() - surface() == set()


def test_every_public_name_is_there_on_purpose():
    assert surface() - listed() == set(), "if these are to be kept for good, run `make docs`"


@pytest.fixture
def format_1(site):
    site.folder.store.mkdir()
    (site.folder.store / "format.json").write_text(json.dumps({"format_version": 1}))
    with duckdb.connect(store_file(site.folder)) as store:
        store.execute(Path(__file__).with_name("store_format_1.sql").read_text())
    return site


def columns(store):
    query = "SELECT table_name, list((column_name, data_type) ORDER BY column_index) FROM duckdb_columns()"
    return dict(store.execute(f"{query} WHERE NOT internal GROUP BY ALL").fetchall())


def test_the_migration_keeps_every_value_and_gives_a_new_stores_tables(format_1):
    with duckdb.connect(store_file(format_1.folder)) as store:
        queries = [
            f"SELECT COLUMNS({[name for name, _ in own]}) FROM {table} ORDER BY ALL"
            for table, own in columns(store).items()
        ]
        before = [store.execute(query).fetchall() for query in queries]
    with open_store(format_1.folder) as store, duckdb.connect() as new:
        create_tables(new)
        assert [store.execute(query).fetchall() for query in queries] == before
        assert columns(new).items() <= columns(store).items()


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
