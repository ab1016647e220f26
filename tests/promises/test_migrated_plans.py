"""The plans and acceptances of a format-1 store survive its migration, even an interrupted one."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from pipelines.store.access import open_store, store_file
from pipelines.store.plan_tables import PLAN_TABLES, SCHEMA
from pipelines.warehouse.publish import publish

FORMAT_1 = Path(__file__).parent / "store_format_1.sql"
KILLED_BEFORE_COMMIT = """
import os, signal, sys, duckdb
from pipelines.store import migrations
apply = migrations._apply
migrations._apply = lambda *args: (apply(*args), os.kill(os.getpid(), signal.SIGKILL))
migrations.migrate(duckdb.connect(sys.argv[1]))
"""


@pytest.fixture
def released(site):
    site.folder.store.mkdir()
    (site.folder.store / "format.json").write_text(json.dumps({"format_version": 1}))
    with duckdb.connect(store_file(site.folder)) as store:
        store.execute(FORMAT_1.read_text())
    return site


def test_migrated_tables_are_those_of_a_new_store(released):
    with open_store(released.folder) as migrated, duckdb.connect() as new:
        new.execute(SCHEMA)
        for query in (f"DESCRIBE {table}" for table in (*PLAN_TABLES, "accepted_cases")):
            assert migrated.execute(query).fetchall() == new.execute(query).fetchall()


def test_after_a_killed_migration_the_old_plans_are_published_without_planning(released):
    killed = subprocess.run([sys.executable, "-c", KILLED_BEFORE_COMMIT, store_file(released.folder)])
    assert killed.returncode == -signal.SIGKILL
    publish(released.folder)
    query = "SELECT objective, staffed_minutes_before, staffed_minutes_after, savings FROM daily_efficiency"
    assert released.query(query) == [("staffing", 1440, 480, 14_400)]
    assert released.query("SELECT choice, savings FROM frontier") == [(1, 7200), (2, 14_400)]
    assert released.query("SELECT count(*) FROM accepted_plans WHERE is_in_force") == [(3,)]
