"""An accepted plan's pins go on binding when later extracts change the day."""

from datetime import date

import pytest

from pipelines.days.binding import day_to_solve
from pipelines.days.loading import load_day
from pipelines.days.requests import Hours, Place, Requests
from pipelines.decisions.submissions import submit
from pipelines.pricing.judging import judge
from pipelines.store.connection import open_warehouse
from solver_core import Case, SurgeonRules
from tests.records import at, record
from tests.sites import HEADER, MONDAY

PLACES = f"""
    SELECT case_id, new_room, strftime(new_start, '%H:%M') FROM schedule
    WHERE surgery_date = '{MONDAY}' ORDER BY case_id"""

pytestmark = pytest.mark.slow


@pytest.mark.exhaustive
def test_pins_bind_later_plans_and_lapse_with_their_case(published):
    with open_warehouse(published.folder) as warehouse:
        day = load_day(warehouse, "main", date(2025, 3, 3))
    places = day.places({"03a": ("R1", 0), "03b": ("R1", 150), "03c": ("R1", 330)})
    hours = {"Ash": Hours(None, at("12:00"))}
    requests = Requests({"03b": places["03b"]}, hours=hours, closed_rooms=frozenset({"R2"}))
    submit(published.folder, day, judge(day, places, requests), "Pat")
    # With no planner running, the next run saves it.
    assert published.run() == 0
    assert published.query("SELECT DISTINCT accepted_by FROM accepted_plans") == [("Pat",)]

    # Ash no longer fits before the pinned case, cannot go later, and finds R2 closed.
    published.drop("longer.csv", [f"03a,{MONDAY},08:00,160,Ash,R1,general"])
    published.update()
    assert published.query(PLACES) == [
        ("03a", "R3", "08:00"),
        ("03b", "R1", "10:30"),
        ("03c", "R1", "13:30"),
    ]

    published.accept(MONDAY)
    published.drop(
        "cancelled.csv", [f"03b,{MONDAY},08:30,180,Birch,R2,general,cancelled"], f"{HEADER},status"
    )
    published.update()
    assert published.query(PLACES) == [("03a", "R3", "08:00"), ("03c", "R1", "13:30")]
    assert published.query("SELECT count(*) FROM accepted_pins WHERE acceptance = 2") == [(3,)]


def test_a_pin_never_loosens_a_rule():
    case = Case("a", "Ash", 60, 0, "R1", rooms=("R1",))
    day = record(case, surgeons={"Ash": SurgeonRules(earliest=60, latest=300)})
    hours = {"Ash": Hours(at("08:00"), at("12:00"))}
    bound = day_to_solve(day, Requests({"a": Place("R2", at("09:00"))}, hours=hours))
    assert (bound.cases[0].rooms, bound.cases[0].pinned_start) == ((), 60)
    assert bound.surgeons == {"Ash": SurgeonRules(earliest=60, latest=240)}


def test_a_kept_list_is_free_of_the_rules_that_its_booking_breaks():
    first = Case("a", "Ash", 60, 0, "R1", rooms=("R2",), position="first")
    cases = first, Case("b", "Ash", 60, 30, "R1", position="first")
    day = record(*cases, surgeons={"Ash": SurgeonRules(latest=45)})
    bound = day_to_solve(day, Requests(kept_surgeons=frozenset({"Ash"})))
    assert [(case.locked, case.rooms, case.position) for case in bound.cases] == [
        (True, None, "first"),
        (True, None, None),
    ]
    assert (bound.tolerate_booked, bound.surgeons) == (True, {"Ash": SurgeonRules()})
