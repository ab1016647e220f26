"""A run with nothing new ends early, and no change is ever taken for nothing."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date

import duckdb
import pytest

from pipelines.cli.last_run import RunRecorder
from pipelines.cli.request import Outcome, Request
from tests.sites import HEADER, MONDAY, SETTINGS, WEDNESDAY, three_rooms

_APART = """
import sys
from pipelines.cli import main
status = main(sys.argv[1:])
print(sorted({"dagster", "great_expectations", "pandas"} & set(sys.modules)))
sys.exit(status)
"""

pytestmark = pytest.mark.slow


def run_apart(site, *args):
    return subprocess.run(
        [sys.executable, "-c", _APART, *site.argv("run", *args)], capture_output=True, text=True
    )


def record(site, request=None, **outcome):
    RunRecorder(site.folder, request or Request()).record(Outcome(**outcome))


def early_status(site, **request):
    return RunRecorder(site.folder, Request(**request)).repeat_if_nothing_is_new()


def test_a_run_with_nothing_new_loads_no_large_library_and_repeats_the_summary(published, tmp_path, capsys):
    extract = tmp_path / "named.csv"
    extract.write_text("\n".join([HEADER, *three_rooms(WEDNESDAY), f"x,{WEDNESDAY},08:00,-5,Ash,R1,general"]))
    assert published.run(extract) == 0
    first, *rest = capsys.readouterr().out.splitlines()
    assert first == "This run: 1 extract(s) read, 1 hospital day(s) planned."
    for args in ([extract], []):
        again = run_apart(published, *args)
        assert again.returncode == 0
        assert again.stdout.splitlines() == [
            "This run: 0 extract(s) read, 0 hospital day(s) planned.",
            *rest,
            "[]",
        ]
        assert "named.csv, line 5" in again.stderr
    extract.write_text(HEADER)
    assert early_status(published) is None


def write_to_warehouse(site):
    with duckdb.connect(site.folder.warehouse) as session:
        session.execute("DROP TABLE schedule")


def send_acceptance(site):
    (site.folder.planner / "submissions").mkdir(parents=True)
    (site.folder.planner / "submissions" / "1.json").touch()


CHANGES = {
    "a new file": lambda site: site.drop("second.csv", three_rooms(WEDNESDAY)),
    "a removed file": lambda site: (site.folder.inbox / "first.csv").unlink(),
    "the settings": lambda site: site.configure(SETTINGS + "lead_days = 3"),
    "an acceptance": lambda site: site.accept(MONDAY),
    "a waiting acceptance": send_acceptance,
    "a deleted report": lambda site: next(site.folder.reports.rglob("*.xlsx")).unlink(),
    "a deleted warehouse": lambda site: shutil.rmtree(site.folder.published),
    "a warehouse that was written to": write_to_warehouse,
    "a damaged record": lambda site: (site.folder.store / "last_run.json").write_text('{"inputs'),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_to_the_folder_is_new(published, change):
    record(published)
    assert early_status(published) == 0
    CHANGES[change](published)
    assert early_status(published) is None


def test_a_new_date_an_upgrade_and_a_file_that_the_settings_name_are_new(published, monkeypatch):
    published.configure(SETTINGS + 'currency = "named.csv"')
    for change in (
        lambda: monkeypatch.setattr("pipelines.days.input_stamps.today", lambda _: date.max),
        lambda: monkeypatch.setattr("pipelines.cli.last_run.version", lambda _: "999"),
        (published.folder.root / "named.csv").touch,
    ):
        record(published)
        assert early_status(published) == 0
        change()
        assert early_status(published) is None


def test_another_request_is_new(published):
    record(published, Request(last_day=date(2025, 3, 3)))
    assert early_status(published, last_day=date(2025, 3, 3)) == 0
    assert early_status(published) is None
    record(published)
    for request in ({"full_pull": True}, {"files": ["/other.csv"]}, {"last_day": date(2025, 3, 9)}):
        assert early_status(published, **request) is None


def test_what_a_run_would_try_again_is_never_skipped(published):
    for undone in ("failed_days", "failed_pulls", "files_being_copied"):
        for _ in range(2):
            record(published, **{undone: ["a cause"]})
        assert early_status(published) is None


def test_a_file_that_goes_on_failing_keeps_its_message_and_the_exit_status(published, capsys):
    record(published, failed_files=["wrong.csv: no room column"])
    assert early_status(published) is None
    record(published, failed_files=["wrong.csv: no room column"])
    assert early_status(published) == 1
    assert "Failed: wrong.csv: no room column" in capsys.readouterr().err


@pytest.mark.exhaustive
def test_a_database_is_asked_before_it_counts_as_unchanged(site, tmp_path, monkeypatch):
    file = tmp_path / "bookings.db"
    monkeypatch.setenv("BOOKINGS_URL", f"sqlite:///{file}")
    site.configure(SETTINGS + "source = { url_env = 'BOOKINGS_URL', query = 'SELECT * FROM bookings' }")
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute(f"CREATE TABLE bookings ({HEADER})")
        database.executemany(
            "INSERT INTO bookings VALUES (?,?,?,?,?,?,?)", (r.split(",") for r in three_rooms(MONDAY))
        )
        site.update()
        record(site)
        assert run_apart(site).stdout.splitlines()[-1] == "[]"
        with monkeypatch.context() as outage:
            outage.delenv("BOOKINGS_URL")
            assert early_status(site) is None
        database.execute("UPDATE bookings SET planned_minutes = 151 WHERE case_id = '03a'")
        assert early_status(site) is None
