"""What has been released keeps working, and what a release stored still opens."""

import json
from pathlib import Path

import duckdb

from tests.promises.surface import listed, surface
from tests.sites import MONDAY


def test_no_listed_name_has_gone():
    assert listed() - surface() == set()


def test_every_public_name_is_there_on_purpose():
    assert surface() - listed() == set(), "if these are to be kept for good, run `make docs`"


def test_a_store_of_format_1_opens_whole_without_its_extracts(site):
    site.folder.store.mkdir()
    (site.folder.store / "format.json").write_text(json.dumps({"format_version": 1}))
    with duckdb.connect(site.folder.store / "store.duckdb") as store:
        store.execute(Path(__file__).with_name("store_format_1.sql").read_text())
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
