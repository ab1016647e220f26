import psycopg2
import pytest

from tests.manual import examples
from tests.servers import postgres


@pytest.fixture
def database_url():
    with postgres() as url:
        yield url


@pytest.mark.exhaustive
def test_the_documented_storage_keeps_dagsters_history_in_postgresql(published, database_url, monkeypatch):
    monkeypatch.setenv("ORSCHED_POSTGRES_URL", database_url)
    [storage] = examples("service.md", "yaml")
    with (published.folder.dagster_home / "dagster.yaml").open("a") as instance:
        instance.write(storage)
    assert published.run() == 0
    with psycopg2.connect(database_url.replace("+psycopg2", "")) as database, database.cursor() as cursor:
        cursor.execute("SELECT DISTINCT status FROM runs")
        assert cursor.fetchall() == [("SUCCESS",)]
