"""Holds on an accepted day, whose plan has Ash, Birch and Cedar in R1 from 08:00 to 15:30."""

from datetime import UTC, date, datetime, timedelta

import pytest

from pipelines.decisions.reserved_slots import (
    days_with_unplanned_slots,
    note_as_planned,
    release,
    reserve,
    reserved_slots,
    unlapsed_slots,
)
from pipelines.decisions.submissions import RefusedError, store_submissions
from pipelines.planner.slot_page import HoldOrder, Question, hold_slot, slot_values
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from tests.sites import COMING, HEADER, three_rooms

DAY = date.fromisoformat(COMING)
LATE_CASE = {"hospital": "held", "case": "late", "first": DAY}

pytestmark = pytest.mark.slow


def test_a_late_case_is_offered_slots_and_its_hold_lapses_or_gives_way(slot_site):
    folder = slot_site.folder

    def slots():
        offers = slot_values(folder, Question(**LATE_CASE))["offers"]
        return [(f"{offer.start:%H:%M}", offer.stay.room, offer.cost) for offer, _ in offers]

    def hold():
        hold_slot(folder, HoldOrder(**LATE_CASE, room="R1", start=f"{COMING} 15:30", hours=2), "Pat")
        return reserved_slots(folder)[-1]

    def planned_around():
        with open_store(folder) as store:
            store_submissions(folder, store, load_settings(folder.settings))
            query = "SELECT case_id FROM cases_to_plan WHERE hospital = 'held' AND is_held ORDER BY start"
            return [id_ for (id_,) in store.execute(query).fetchall()]

    assert slots() == [("15:30", "R1", 0), ("08:00", "R2", 7200)]
    first = hold()
    assert timedelta(minutes=110) < first.lapses_at - datetime.now(UTC) <= timedelta(hours=2)
    assert slots() == [("15:00", "R2", 7200)]  # It ends as Dale's hold begins.
    with pytest.raises(RefusedError, match="no longer free"):
        hold()
    assert planned_around() == ["late", first.id]
    note_as_planned(folder, unlapsed_slots(folder))
    assert days_with_unplanned_slots(folder) == set()

    reserve(folder, first.model_copy(update={"lapses_at": datetime.now(UTC)}))
    assert (slots()[0], days_with_unplanned_slots(folder)) == (("15:30", "R1", 0), {DAY})
    assert planned_around() == ["late"]

    release(folder, first.id)
    second = hold()
    assert (reserved_slots(folder), planned_around()) == ([second], ["late", second.id])
    rows = [*(f"{row}," for row in three_rooms(COMING, "")), f"late,{COMING},15:30,30,Dale,R1,general,urgent"]
    slot_site.drop("moved.csv", [f"held,{row}" for row in rows], f"hospital,{HEADER},urgency")
    slot_site.plan()
    assert planned_around() == ["late"]
