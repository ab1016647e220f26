"""An open DuckDB session neither blocks a run nor is broken by one."""

import json
import shutil
import subprocess
import sys

import duckdb
import pytest

from pipelines.warehouse.publish import KEPT_VERSIONS
from tests.sites import SETTINGS, WEDNESDAY, Site, three_rooms

SESSION = """
import duckdb, sys
session = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for sql in sys.stdin:
    print(session.execute(sql).fetchall()[0][0], flush=True)
"""

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("read_only", [pytest.param(True, marks=pytest.mark.exhaustive), False])
def test_an_open_session_keeps_its_version_while_runs_publish(published, capsys, read_only):
    command = [sys.executable, "-c", SESSION, published.folder.warehouse, str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as session:

        def ask(sql):
            print(sql, file=session.stdin, flush=True)
            return int(session.stdout.readline())

        assert ask("SELECT count(*) FROM schedule") == 6
        assert published.run() == 0
        capsys.readouterr()
        assert published.cli("query", "SELECT count(*) AS n FROM schedule", "--format", "json") == 0
        assert json.loads(capsys.readouterr().out) == [{"n": 6}]
        if not read_only:
            assert ask("CREATE TABLE mine AS FROM schedule") == 6

        published.drop("second.csv", three_rooms(WEDNESDAY))
        for rate in range(KEPT_VERSIONS + 1):
            published.configure(SETTINGS + f"staffed_minute_cost = {20 + rate}")
            published.update()
        assert published.query("SELECT count(*) FROM schedule") == [(9,)]
        assert ask("SELECT count(*) FROM schedule") == 6
        if not read_only:
            assert ask("INSERT INTO mine FROM schedule; CHECKPOINT; SELECT count(*) FROM mine") == 12
        session.kill()

    published.configure(SETTINGS)
    published.update()
    assert len(list(published.folder.published.glob("*/warehouse.duckdb"))) == KEPT_VERSIONS


def test_a_warehouse_that_an_analyst_changed_is_published_again(published):
    with duckdb.connect(published.folder.warehouse) as session:
        session.execute("DROP TABLE schedule")
    published.update()
    assert published.query("SELECT count(*) FROM schedule") == [(6,)]


def test_the_warehouse_works_alone_in_an_old_format_with_every_comment(published, tmp_path):
    tables, alone = published.tables(), Site(tmp_path / "elsewhere")
    shutil.copyfile(published.folder.warehouse, alone.folder.warehouse)
    shutil.rmtree(published.folder.root)
    assert alone.tables() == tables
    assert alone.query("SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal") == [
        ("v1.4.0+",)
    ]
    for things in ("duckdb_tables()", "duckdb_columns()"):
        assert alone.query(f"FROM {things} WHERE NOT internal AND coalesce(comment, '') = ''") == []
