"""The limits that `init` sets, together with choices, mends, slots and reports. A room costs $7,200 a day."""

import json

import pytest

from pipelines.common.errors import UsageError
from pipelines.settings.load import validate_settings
from tests.sites import HEADER, MONDAY, SETTINGS, TUESDAY, Site

LIMITS = f"""{SETTINGS}objective = "expected_cost"
retime_cost = 1500
[hospital.main.rules]
tolerate_booked = true
max_overtime = 60
max_proposal_surgeons = 2
major_case_minutes = 360
"""
CATH_LAB = 'special_rooms = ["Cath Lab"]\nreserved_rooms = ["Cath Lab"]\n'


@pytest.fixture(autouse=True)
def before_the_week(monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2025-02-28T12:00+00:00")


def booked(id_, start, minutes, surgeon, room, day=MONDAY):
    return f"{id_},{day},{start},{minutes},{surgeon},{room},"


def test_each_choice_adds_the_next_proposal_as_the_pages_rank_them(tmp_path):
    """Freeing R4 asks for no new time, so it gains most, but its overtime makes it save less money."""
    rooms = 'cases.b.rooms = ["R1", "R2"]', 'cases.d.rooms = ["R3", "R4"]'
    site = Site(tmp_path, LIMITS + "\n".join([*rooms, "cases.a.locked = true", "cases.c.locked = true"]))
    rows = booked("a", "08:00", 60, "Ash", "R1"), booked("b", "08:00", 60, "Birch", "R2")
    site.drop(
        "a.csv", [*rows, booked("c", "08:00", 330, "Cedar", "R3"), booked("d", "15:00", 50, "Dane", "R4")]
    )
    site.update()
    proposals = site.query("SELECT list(case_id) FROM proposal_moves GROUP BY proposal ORDER BY proposal")
    choices = site.query(
        "SELECT list(case_id ORDER BY case_id) FROM frontier_moves GROUP BY choice ORDER BY choice"
    )
    assert proposals == [(["b"],), (["d"],)]
    assert choices == [(["b"],), (["b", "d"],)]


@pytest.mark.slow
def test_a_case_that_an_add_on_displaces_goes_back_to_its_booked_room(tmp_path):
    site = Site(tmp_path, LIMITS + 'rooms = ["R1", "R2", "R3", "R4"]\ncases.a.locked = true')
    others = [booked(f"x{room}", "08:00", 60, room, room, TUESDAY) for room in ("R1", "R4")]
    site.drop(
        "a.csv", [booked("a", "08:00", 120, "Ash", "R2"), booked("b", "11:00", 120, "Birch", "R3"), *others]
    )
    site.update()
    site.accept(MONDAY)
    site.update()
    assert site.query("SELECT new_room FROM schedule WHERE case_id = 'b'") == [("R2",)]
    site.drop("b.csv", [booked("u", "10:30", 330, "Yew", "R2") + ",urgent"], f"{HEADER},urgency")
    site.update()
    assert site.query("SELECT new_room FROM schedule WHERE case_id = 'b'") == [("R3",)]


@pytest.mark.slow
def test_a_new_room_that_looks_special_is_pointed_out_until_it_is_listed(tmp_path):
    site = Site(tmp_path, LIMITS)
    rooms = [booked(room, "08:00", 60, room, room) for room in ("OR 1", "OR 2", "Hybrid")]
    site.drop("a.csv", [*rooms, booked("r", "08:00", 60, "Ash", "Robot 2", TUESDAY)])
    site.update()
    query = "SELECT split_part(assumption, '\"', 2) FROM assumptions WHERE assumption LIKE '%is new%'"
    assert site.query(query) == [("Robot 2",)]
    site.configure(LIMITS + 'special_rooms = ["Robot*"]')
    site.update()
    assert site.query(query) == []


def test_only_a_specialist_is_offered_a_reserved_room(tmp_path, capsys):
    site = Site(tmp_path, LIMITS + CATH_LAB)
    rows = booked("a", "08:00", 60, "Ash", "R1"), booked("b", "10:00", 60, "Ash", "Cath Lab")
    site.drop("a.csv", [*rows, booked("c", "08:00", 60, "Ivy", "Cath Lab")])
    site.update()
    for surgeon, rooms in (("Ivy", {"Cath Lab", "R1"}), ("Ash", {"R1"})):
        capsys.readouterr()
        days = "--from", MONDAY, "--to", MONDAY
        assert site.cli("slots", "--surgeon", surgeon, "--minutes", 60, *days, "--format", "json") == 0
        assert {row["room"] for row in json.loads(capsys.readouterr().out)} == rooms


@pytest.mark.slow
def test_a_day_that_is_left_alone_tells_of_its_clash_with_an_urgent_case(tmp_path):
    site = Site(tmp_path, LIMITS)
    rows = booked("b", "08:00", 360, "Birch", "R2") + ",", booked("u", "08:00", 60, "Birch", "R2") + ",urgent"
    site.drop("a.csv", rows, f"{HEADER},urgency")
    assert site.run() == 0
    page = (site.folder.root / "reports" / "main" / f"{MONDAY}.html").read_text()
    assert "Leave this day alone" in page
    assert "an urgent case clashes with another booking" in page


def test_one_name_in_place_of_a_list_is_explained():
    with pytest.raises(UsageError, match="special_rooms: must be a list in square brackets"):
        validate_settings({"hospital": {"main": {"rules": {"special_rooms": "Robot"}}}}, "test")
