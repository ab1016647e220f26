"""One day from its advice to the ledger, in Chromium. A staffed room costs 480 x $15 = $7,200."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.pipelines.planner.browsing import bar, done
from tests.sites import COMING

HEADER = (
    "hospital,surgery_date,case_id,scheduled_start,planned_minutes,surgeon,room,service,"
    "booked_at,status,actual_start,actual_end"
)
BOOKED = {
    "a1": "08:00,150,Ash,R1,hips",
    "a2": "10:30,150,Ash,R1,hips",
    "b": "11:00,180,Birch,R2,spines",
    "c1": "08:00,120,Cedar,R3,eyes",
    "c2": "10:00,120,Cedar,R3,eyes",
    "d": "11:00,120,Dale,R4,ears",
    "e": "13:00,120,Elm,R5,hands",
}
ADD_ON, ENTERED = "14:30,60,Birch,R3,spines", "08:00,180,Birch,R5,spines"
LEDGER = """
    SELECT advised_savings, accepted_savings, banked_savings, moves_to_enter
    FROM savings_ledger WHERE hospital = 'followed'"""


def row(case, booking, days_ahead=30, status="booked", actual=()):
    booked_at = f"{date.fromisoformat(COMING) - timedelta(days_ahead)} 15:00"
    times = [f"{COMING} {time}" for time in actual] or ["", ""]
    return ",".join(["followed", COMING, case, booking, booked_at, status, *times])


@pytest.mark.slow
def test_a_day_from_its_advice_to_the_ledger(visit, worked_site):
    def read(name, *rows):
        worked_site.drop(f"followed-{name}.csv", rows, HEADER)
        worked_site.update()

    def figures():
        return page.text_content("#savings"), page.text_content("#rooms")

    def press(name):
        page.get_by_role("button", name=name).click()
        return done(page)

    def accept(name):
        page.click("#accept")
        page.get_by_label("Your name").fill(name)
        page.keyboard.press("Enter")
        expect(page.locator("#verdict")).to_contain_text(f"Accepted by {name} at")

    # The 960 minutes fill two rooms: Birch follows Ash in R1, and Dale and Elm follow Cedar in R3.
    read("booked", *(row(*own) for own in BOOKED.items()))
    page = visit(COMING, "followed")
    assert figures() == ("$21,600", "5 → 2")
    assert "Birch, R1, 13:00 to 16:00, spines" in bar(page, "b").text_content()

    # Elm stays in R5 at 13:00, so a third room is needed. Dale fits before Elm, at the booked time.
    press("Birch agreed")
    press("Elm refused")
    assert "Your request costs $7,200, with 1 more room" in press("Re-plan")
    assert figures() == ("$14,400", "5 → 3")
    assert "Tell Dale, whose list would move to R5 at the same time." in page.text_content("#calls")
    accept("Pat")
    assert "0 of 2 entered" in page.text_content("#entries")
    assert worked_site.query(LEDGER) == [(21_600, 14_400, None, 2)]

    # Birch's add-on falls inside the moved case. The only other three free hours are R5's first.
    read("add-on", row("u", ADD_ON, days_ahead=1))
    page.reload()
    verdict = page.text_content("#verdict")
    assert "Case u (Birch) is an add-on, at 14:30 in R3." in verdict
    assert "Birch is in two places at once" in verdict
    assert "Case b (Birch) moves from 13:00 in R1 to 08:00 in R5." in verdict
    expect(bar(page, "u")).to_have_class("case add-on")
    assert "call again" in page.text_content("#calls")
    press("Birch agreed")
    accept("Sam")
    assert figures() == ("$14,400", "5 → 3")

    # Without Dale, the booked day would not have needed R4 either.
    read("cancelled", row("d", BOOKED["d"], status="cancelled"))
    page.reload()
    assert figures() == ("$7,200", "4 → 3")
    assert "0 of 1 entered" in page.text_content("#entries")
    assert "Dale" not in page.text_content("#calls")

    read("entered", row("b", ENTERED))
    expect(page.locator("#entries")).to_contain_text("✓ Entered: Case b (Birch) at 08:00 in R5.")
    assert figures() == ("$7,200", "4 → 3")

    # Elm starts late and runs past the shift, as would have happened without the plan.
    read(
        "record",
        row("a1", BOOKED["a1"], actual=("08:00", "10:30")),
        row("a2", BOOKED["a2"], actual=("10:30", "13:00")),
        row("b", ENTERED, actual=("08:00", "11:00")),
        row("c1", BOOKED["c1"], actual=("08:00", "10:00")),
        row("c2", BOOKED["c2"], actual=("10:00", "12:00")),
        row("u", ADD_ON, days_ahead=1, actual=("14:30", "15:30")),
        row("e", BOOKED["e"], actual=("14:20", "16:20")),
    )
    assert worked_site.query(LEDGER) == [(21_600, 7200, 7200, 0)]
    page.reload()
    assert "it banked $7,200" in page.text_content("#verdict")
    page.click("text=Print by room")
    assert page.locator("td b").all_text_contents() == [
        "08:00",
        "10:30",
        "08:00",
        "10:00",
        "14:30",
        "08:00",
        "13:00",
    ]
    assert "spines" in page.locator("tr", has_text="Add-on").text_content()
