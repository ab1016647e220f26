"""Pages, slots and holds follow the hospital's clock. Chicago's goes forward on Sunday 14 March 2027."""

from datetime import UTC, date, datetime
from io import BytesIO

import openpyxl
import pytest

from pipelines.decisions.reserved_slots import reserved_slots
from pipelines.planner.day_list import day_list
from pipelines.planner.slot_page import HoldOrder, Question, hold_slot, slot_values
from tests.planners import planner
from tests.sites import ORSCHED, SETTINGS, Site, three_rooms

FRIDAY, MONDAY = date(2027, 3, 12), date(2027, 3, 15)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def chicago(tmp_path_factory):
    """Monday is accepted with one room, and Birch's move has been entered."""
    site = Site(tmp_path_factory.mktemp("chicago"), SETTINGS + 'timezone = "America/Chicago"')
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ORSCHED_NOW", "2027-03-10T12:00-06:00")
        site.drop("booked.csv", [*three_rooms(str(FRIDAY)), *three_rooms(str(MONDAY))])
        site.update()
        site.accept(MONDAY)
        site.drop("entered.csv", [f"15b,{MONDAY},10:30,180,Birch,R1,general"])
        site.update()
    return site


def offers(site, day, surgeon, minutes):
    asked = Question(hospital="main", surgeon=surgeon, minutes=minutes, first=day, last=day)
    return [offer for offer, _ in slot_values(site.folder, asked)["offers"]]


def test_today_is_still_listed_in_the_evening(chicago, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2027-03-13T01:00Z")
    assert [day.surgery_date for day in day_list(chicago.folder, None).days] == [FRIDAY, MONDAY]


def test_no_slot_is_in_the_past(chicago, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2027-03-12T13:20-06:00")
    starts = [offer.start for offer in offers(chicago, FRIDAY, "Ash", 30)]
    assert starts
    assert min(starts) > datetime(2027, 3, 12, 13, 20)


def test_a_slot_that_waits_for_a_move_to_be_entered_says_so(chicago, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2027-03-12T13:20-06:00")
    notes = [note for offer in offers(chicago, MONDAY, "Cedar", 300) for note in offer.notes]
    assert "first enter the accepted move of case 15c" in notes


def test_the_download_and_the_calls_have_only_what_is_left_to_do(chicago, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2027-03-10T12:00-06:00")
    with planner(ORSCHED, chicago.folder.root) as served:
        content = served.download(f"/moves?hospital=main&date={MONDAY}")
        served.tab(FRIDAY).do("refused", surgeon="Cedar")
    cells = {cell for row in openpyxl.load_workbook(BytesIO(content)).active.values for cell in row}
    assert cells & {"15a", "15b", "15c"} == {"15c"}
    assert chicago.run() == 0
    calls = f"SELECT surgeon, answer FROM calls WHERE surgery_date = '{FRIDAY}'"
    assert chicago.query(calls) == [("Birch", None), ("Cedar", "refused")]


def test_a_hold_of_48_hours_lasts_48_across_a_clock_change(chicago, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2027-03-12T18:00-06:00")
    asked = {"hospital": "main", "surgeon": "Ash", "minutes": 30, "first": MONDAY}
    hold_slot(chicago.folder, HoldOrder(**asked, room="R1", start=f"{MONDAY} 15:30", hours=48), "Pat")
    assert [slot.lapses_at for slot in reserved_slots(chicago.folder)] == [datetime(2027, 3, 15, tzinfo=UTC)]
