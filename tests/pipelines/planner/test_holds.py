"""Finding and holding a slot, in Chromium. The plan of `three_rooms` fills one room until 15:30."""

import json

import pytest
from playwright.sync_api import expect

from tests.servers import wait_until
from tests.sites import COMING, HEADER, three_rooms

OF_DAY = f"WHERE hospital = 'slotted' AND surgery_date = '{COMING}'"


@pytest.mark.exhaustive
def test_a_held_slot_binds_plans_and_searches_until_its_booking_arrives(visit, served, worked_site):
    def held():
        return worked_site.query(f"SELECT surgeon, room, strftime(start, '%H:%M') FROM held_cases {OF_DAY}")

    def find(surgeon, minutes):
        page.get_by_label("Surgeon").fill(surgeon)
        page.get_by_label("Minutes").fill(minutes)
        with page.expect_navigation():
            page.get_by_role("button", name="Find").click()
        return [text.split(", ")[1] for text in page.locator("#offers .link").all_text_contents()]

    page = visit(COMING, "slotted")
    page.get_by_role("link", name="Find a slot").click()
    assert find("Birsh", "60") == []
    expect(page.locator("#fault")).to_contain_text('The nearest is "Birch"')

    # Nobody has accepted the plan, so the slots are in the rooms as booked. Birch is in R2 until 11:30.
    assert find("Birch", "240") == ["11:30 in R2"]
    expect(page.locator("figure:visible .slot title")).to_have_text("This slot, 11:30 to 15:30")
    hold = page.get_by_role("button", name="Hold")
    order = json.dumps(json.loads(hold.get_attribute("data-order")) | {"hours": 1})
    hold.click()
    expect(page.locator("#holds")).to_contain_text("Held until")
    assert "no longer free" in served.request("/holds", order)[2]
    assert find("Ash", "270") == ["10:30 in R1"]
    wait_until(lambda: held() == [("Birch", "R2", "11:30")], "the plan to go around the hold")
    assert worked_site.query(f"SELECT rooms_after FROM daily_efficiency {OF_DAY}") == [(2,)]
    assert "11:30 in R2 is held for Birch until" in served.tab(COMING, "slotted").text

    rows = [*three_rooms(COMING, ""), f"d,{COMING},11:30,240,Birch,R2,general"]
    worked_site.drop("slotted.csv", [f"slotted,{row}" for row in rows], f"hospital,{HEADER}")
    worked_site.update()
    page.reload()
    expect(page.locator("#holds")).to_contain_text("It gave way to case d, which is now booked")
    assert held() == []
