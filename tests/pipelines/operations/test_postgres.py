import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg2
import pytest

from tests.manual import examples
from tests.servers import free_port
from tests.sites import require


@pytest.fixture
def database_url():
    found = next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), None) or shutil.which("initdb")
    programs, port = Path(require("PostgreSQL", found)).parent, free_port()
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)

        def run(program, *args):
            subprocess.run([programs / program, "-D", data, *args], user=user, cwd=data, check=True)

        run("initdb", "--username", "orsched", "--no-sync", "--encoding", "UTF8")
        run("pg_ctl", "start", "-o", f"-h 127.0.0.1 -p {port} -k {data} -F")
        yield f"postgresql+psycopg2://orsched@127.0.0.1:{port}/postgres"
        run("pg_ctl", "stop", "--mode", "immediate")


def test_the_documented_storage_keeps_dagsters_history_in_postgresql(published, database_url, monkeypatch):
    monkeypatch.setenv("ORSCHED_POSTGRES_URL", database_url)
    [storage] = examples("service.md", "yaml")
    with (published.folder.dagster_home / "dagster.yaml").open("a") as instance:
        instance.write(storage)
    assert published.run() == 0
    with psycopg2.connect(database_url.replace("+psycopg2", "")) as database, database.cursor() as cursor:
        cursor.execute("SELECT DISTINCT status FROM runs")
        assert cursor.fetchall() == [("SUCCESS",)]
