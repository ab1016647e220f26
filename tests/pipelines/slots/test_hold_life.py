"""Holds on an accepted day, whose plan has Ash, Birch and Cedar in one room from 08:00 to 15:30."""

from datetime import UTC, date, datetime, timedelta

import pytest

from pipelines.planner.edits import RefusedError
from pipelines.planner.save_job import save_waiting
from pipelines.planner.slot_page import HoldOrder, Question, hold_slot, slot_values
from pipelines.planning.holds import days_with_unplanned_holds, read_holds, release_hold, write_hold
from tests.sites import COMING, HEADER, three_rooms

DAY = date.fromisoformat(COMING)
BOOKED = [f"{row}," for row in three_rooms(COMING, "")]


def test_a_late_case_is_offered_slots_and_its_hold_lapses_or_gives_way(site):
    def read(name, place):
        site.drop(name, [*BOOKED, f"late,{COMING},{place},30,Dale,R1,general,urgent"], f"{HEADER},urgency")
        site.update()

    def slots():
        offers = slot_values(site.folder, Question(hospital="main", case="late", first=DAY))["offers"]
        return [(f"{offer.start:%H:%M}", offer.stay.room, offer.cost) for offer, _ in offers]

    def hold():
        hold_slot(
            site.folder,
            HoldOrder(hospital="main", case="late", first=DAY, room="R1", start=f"{COMING} 15:30", hours=2),
            "Pat",
        )
        return read_holds(site.folder)[-1]

    def held():
        return site.query("SELECT strftime(start, '%H:%M') FROM held_cases ORDER BY 1")

    site.drop("first.csv", BOOKED, f"{HEADER},urgency")
    site.update()
    site.accept(COMING)
    read("late.csv", "09:00")
    assert slots() == [("15:30", "R1", 0), ("08:00", "R2", 7200)]

    first = hold()
    assert timedelta(minutes=119) < first.lapses_at - datetime.now(UTC) <= timedelta(hours=2)
    assert slots() == [("15:00", "R2", 7200)]  # It ends as Dale's hold begins.
    with pytest.raises(RefusedError, match="no longer free"):
        hold()
    save_waiting(site.folder)
    assert (held(), days_with_unplanned_holds(site.folder)) == ([("09:00",), ("15:30",)], set())

    write_hold(site.folder, first.model_copy(update={"lapses_at": datetime.now(UTC)}))
    assert (slots()[0], days_with_unplanned_holds(site.folder)) == (("15:30", "R1", 0), {DAY})
    save_waiting(site.folder)
    assert held() == [("09:00",)]

    release_hold(site.folder, first.id)
    second = hold()
    read("moved.csv", "15:30")
    assert slot_values(site.folder, Question(hospital="main"))["holds"] == [(second, "late")]
    assert site.query("SELECT case_id, change FROM plan_changes") == [("late", "added")]
