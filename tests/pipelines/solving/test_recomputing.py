"""A day is solved again when its cases, the settings that affect it, or the solver change, and only then."""

import pytest

from pipelines.days.staging import update_records
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from tests.sites import MONDAY, SETTINGS, TUESDAY, three_rooms

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("setting", "solved"),
    [
        ('staffed_minute_cost = 20\ncurrency = "EUR"', 0),
        ("rules.surgeons.Nobody.half_day = true", 0),
        ("rules.equipment.laser = 1", 0),
        ("[run]\nworkers = 3", 0),
        ('rules.surgeons.Ash.available = [{ weekdays = ["tue"], latest = "12:00" }]', 1),
        ("rules.cases.03a.locked = true", 1),
        ("spread_weight = 2", 2),
    ],
)
def test_only_days_that_a_setting_affects_are_solved(published, setting, solved):
    published.configure(SETTINGS + setting)
    assert published.plan() == solved


def test_new_rates_reprice_the_stored_plans(published):
    published.configure(SETTINGS + "staffed_minute_cost = 20")
    assert published.update() == 0
    assert published.query("SELECT DISTINCT savings FROM daily_efficiency") == [(960 * 20,)]


def test_actual_times_arriving_solve_nothing(published):
    rows = [f"{row},{MONDAY} 08:00,{MONDAY} 09:00" for row in three_rooms(MONDAY)]
    header = (
        "case_id,surgery_date,scheduled_start,planned_minutes,surgeon,room,service,actual_start,actual_end"
    )
    published.drop("actuals.csv", rows, header)
    assert published.update() == 0
    assert published.query("SELECT count(realised_savings) FROM daily_efficiency") == [(1,)]


def test_a_case_moving_to_another_day_replans_both(published):
    published.drop("moved.csv", [f"03a,{TUESDAY},08:00,150,Elm,R4,general"])
    assert published.update() == 2
    assert published.query("SELECT cases, staffed_minutes_after FROM daily_efficiency") == [
        (2, 480),
        (4, 960),
    ]


def test_a_day_that_loses_its_cases_loses_its_plan(published):
    published.configure(SETTINGS + f"extra_holidays = [{MONDAY}]")
    assert published.update() == 0
    for table in ("schedule", "daily_efficiency", "frontier"):
        assert published.query(f"SELECT DISTINCT surgery_date::VARCHAR FROM {table}") == [(TUESDAY,)]


def test_a_new_solver_version_solves_every_day(published, monkeypatch):
    for module in ("solver_core", "pipelines.days.staging"):
        monkeypatch.setattr(f"{module}.SOLVER_VERSION", "next")
    assert published.update() == 2
    assert published.query("SELECT DISTINCT solver_version, is_current FROM day_provenance") == [
        ("next", True)
    ]


@pytest.mark.exhaustive
def test_days_outside_the_range_keep_their_plans_and_are_marked(published, capsys):
    published.configure(SETTINGS.replace("[480]", "[600]"))
    assert published.run("--from", TUESDAY, "--to", TUESDAY) == 0
    query = "SELECT is_current, staffed_minutes_after FROM day_provenance POSITIONAL JOIN daily_efficiency"
    assert sorted(published.query(query)) == [(False, 480), (True, 600)]
    assert "1 day(s) outside the range" in capsys.readouterr().err


@pytest.mark.exhaustive
def test_the_kept_digests_are_those_that_building_every_day_gives(published):
    """The new room changes Monday's task, though no booking of that day changes."""
    published.configure(SETTINGS + 'rules.reserved_rooms = ["R3"]\nrules.cases.03a.rooms = ["R*"]')
    published.update()
    published.accept(TUESDAY)
    published.drop("later.csv", ["z,2025-03-05,08:00,60,Ash,R9,general"])
    with open_store(published.folder) as store:
        before = store.execute("FROM wanted_plans ORDER BY ALL").fetchall()
    assert published.plan() == 3
    with open_store(published.folder) as store:
        kept = store.execute("FROM wanted_plans ORDER BY ALL").fetchall()
        store.execute("DROP TABLE day_records")
        update_records(store, load_settings(published.folder.settings))
        assert store.execute("FROM wanted_plans ORDER BY ALL").fetchall() == kept
    assert set(kept).isdisjoint(before)
