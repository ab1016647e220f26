"""A warehouse that kept its earlier months equals one that was built from nothing."""

import random
from datetime import date, timedelta

import duckdb
import pytest

from pipelines.reports.build import build_reports
from pipelines.store.access import open_store
from pipelines.store.sql_models import models
from pipelines.warehouse import publish as publishing
from pipelines.warehouse.checks import ChecksFailedError
from pipelines.warehouse.export import export
from pipelines.warehouse.months import first_changed_month
from tests.pipelines.pricing.test_one_figure import bookings
from tests.sites import HEADER, SETTINGS, Site, three_rooms

COLUMNS = f"hospital,{HEADER},actual_start,actual_end,status"
HOSPITALS = f"""{SETTINGS}effort = 0.05
rota = "rota.csv"
[hospital.risky]
day_start = "08:00"
turnover_minutes = 15
objective = "expected_cost"
effort = 0.05
rules.tolerate_booked = true
"""
ROTA = "room,weekday,date,start,end,owner\n" + "".join(f"R{n},Mon,,08:00,16:00,eyes\n" for n in range(5))
MONDAYS = [date(2025, 1, 6) + timedelta(weeks=2 * number) for number in range(9)]

pytestmark = pytest.mark.slow


@pytest.fixture
def rebuilt_from(monkeypatch):
    """The day from which each publish built, or None for all."""
    found, build = [], publishing._build
    monkeypatch.setattr(publishing, "_build", lambda *args: (found.append(args[-1]), build(*args)))
    return found


@pytest.fixture(scope="module")
def three_years(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("months") / "data")
    for day in ("2022-03-07", "2024-03-04", "2025-03-03"):
        site.drop(f"{day}.csv", three_rooms(day, prefix=day))
    site.update()
    return site


def exported(site, out):
    return {file.name: file.read_bytes() for file in export(site.folder, [], "csv", out)}


@pytest.mark.exhaustive
def test_each_kind_of_change_gives_what_a_full_rebuild_gives(tmp_path, monkeypatch, rebuilt_from):
    site, draw = Site(tmp_path / "data", HOSPITALS), random.Random(5).randrange
    rota = site.folder.root / "rota.csv"
    rota.write_text(ROTA)

    def book(name, days, status="booked"):
        rows = [row for day in days for own in ("main", "risky") for row in bookings(draw, own, day)]
        site.drop(name, [f"{row},{status}" for row in rows], COLUMNS)

    def set_today(day):
        monkeypatch.setenv("ORSCHED_NOW", f"{day}T00:00+00:00")

    book("history.csv", MONDAYS[:8])
    site.update()
    changes = [
        (date(2025, 4, 1), lambda: book("new_day.csv", MONDAYS[8:])),
        (date(2025, 2, 1), lambda: book("corrected.csv", MONDAYS[2:3], "cancelled_on_day")),
        (date(2025, 3, 1), lambda: site.accept(MONDAYS[5], "risky")),
        (date(2025, 4, 1), lambda: rota.write_text(f"{ROTA}R0,,{MONDAYS[7]},08:00,12:00,eyes\n")),
        (date(2025, 3, 1), lambda: set_today(MONDAYS[6])),
    ]
    for number, (month, change) in enumerate(changes):
        change()
        site.update()
        assert rebuilt_from[-1] == month
        whole = site.copy(tmp_path / f"whole-{number}")
        (whole.folder.published / "stamp").unlink()
        publishing.publish(whole.folder)
        assert rebuilt_from[-1] is None
        assert exported(site, tmp_path / "kept") == exported(whole, tmp_path / "whole")
    tables = site.tables()
    assert {one.name for one in models("marts") if one.is_monthly and not tables[one.name]} <= {"held_cases"}


@pytest.mark.parametrize(
    ("new", "since"),
    [
        ({"2025-03-01": "x"}, date(2025, 3, 1)),
        ({"2025-02-01": "x", "2025-03-01": "x"}, date(2025, 2, 1)),
        ({"2025-02-01": None}, date(2025, 2, 1)),
        ({}, date.max),
        ({"2025-01-01": "x"}, None),
        ({"2024-12-01": "x"}, None),
        ({"0001-01-01": "x"}, None),
    ],
)
def test_the_first_month_to_build(new, since):
    old = {"0001-01-01": "rates", "2025-01-01": "a", "2025-02-01": "b"}
    assert first_changed_month(old, {month: own for month, own in (old | new).items() if own}) == since


def test_a_monthly_model_reads_no_model_that_is_built_after_the_months():
    every = models("intermediate", "marts")
    later = {step.name for step in publishing.STEPS} - {model.name for model in every if model.is_monthly}
    assert [model.name for model in every if model.is_monthly and model.reads & later] == []


def lose_the_intermediate_rows(site):
    site.folder.warehouse.resolve().with_name("intermediate.duckdb").unlink()


def write_as_an_analyst(site):
    with duckdb.connect(site.folder.warehouse) as session:
        session.execute("DELETE FROM schedule")


def double_the_rate(site):
    site.configure(SETTINGS + "staffed_minute_cost = 30")


@pytest.mark.parametrize("event", [lose_the_intermediate_rows, write_as_an_analyst, double_the_rate])
def test_no_month_is_kept_after(three_years, tmp_path, rebuilt_from, event):
    site = three_years.copy(tmp_path / "data")
    event(site)
    site.drop("new.csv", three_rooms("2025-03-04"))
    site.update()
    assert rebuilt_from == [None]
    assert site.query("SELECT count(*) FROM schedule") == [(12,)]


def test_a_fault_in_a_rebuilt_month_publishes_nothing(three_years, tmp_path, rebuilt_from):
    site = three_years.copy(tmp_path / "data")
    with open_store(site.folder) as store:
        store.execute("""
            UPDATE planned_cases SET new_start = new_start - INTERVAL 1 MINUTE WHERE case_id = '2025-03-03b';
            UPDATE day_plans SET solve_seconds = 9 WHERE surgery_date = '2025-03-03'""")
    with pytest.raises(ChecksFailedError, match="has 2025-03-03a and 2025-03-03b at once"):
        publishing.publish(site.folder)
    assert rebuilt_from == [date(2025, 3, 1)]
    assert site.tables() == three_years.tables()


def test_an_early_years_list_of_days_is_linked_and_a_new_day_leaves_it_alone(three_years, tmp_path):
    site = three_years.copy(tmp_path / "data")
    pages = build_reports(site.folder).parent / "main"
    latest, early = (pages / "days.html").read_text(), pages / "days-2022.html"
    assert all(f'href="{name}.html"' in latest for name in ("days-2022", "2024-03-04", "2025-03-03"))
    assert "2022-03-07" not in latest
    assert 'href="2022-03-07.html"' in early.read_text()
    written_at = early.stat().st_mtime_ns
    site.drop("new.csv", three_rooms("2025-03-04"))
    site.update()
    build_reports(site.folder)
    assert "2025-03-04.html" in (pages / "days.html").read_text()
    assert early.stat().st_mtime_ns == written_at
