import sqlite3
import time
from contextlib import closing
from datetime import datetime

import pytest

from pipelines.live.freshness import freshness
from tests.sites import HEADER, MONDAY, SETTINGS, three_rooms

pytestmark = pytest.mark.slow


def test_the_days_page_says_when_its_bookings_were_read(served, worked_site):
    [(read_at,)] = worked_site.query("SELECT epoch(max(ingested_at)) FROM extracts WHERE hospital = 'risky'")
    page = served.request(f"/day?hospital=risky&date={MONDAY}")[2]
    assert f"The bookings were last read at {datetime.fromtimestamp(read_at):%H:%M}" in page


def test_a_pull_counts_if_it_found_no_change_or_has_been_published(site, tmp_path, monkeypatch):
    monkeypatch.setenv("BOOKINGS_URL", f"sqlite:///{tmp_path / 'bookings.db'}")
    site.configure(SETTINGS + "source = { url_env = 'BOOKINGS_URL', query = 'SELECT * FROM bookings' }")
    with closing(sqlite3.connect(tmp_path / "bookings.db", isolation_level=None)) as database:
        database.execute(f"CREATE TABLE bookings ({HEADER})")
        rows = [row.split(",") for row in three_rooms(MONDAY)]
        database.executemany("INSERT INTO bookings VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        site.update()
        published_at = datetime.now()
        site.plan()
        unchanged = freshness(site.folder, "main")
        assert unchanged.is_from_database
        assert unchanged.at > published_at

        database.execute("DELETE FROM bookings WHERE case_id = '03a'")
        time.sleep(1)  # An extract's time is kept in whole seconds.
        site.plan()
        assert freshness(site.folder, "main").at < published_at
