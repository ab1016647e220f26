"""The planner as a manager uses it, in Chromium. A staffed room costs 480 x $15 = $7,200."""

import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.pipelines.planner.browsing import bar, done, drag
from tests.sites import require

pytestmark = pytest.mark.slow


def test_choose_drag_pin_replan_and_accept(visit, day, worked_site):
    page = visit(day)
    assert page.text_content("#savings") == "$14,400"
    page.click("#choice-0")
    done(page)
    assert [page.text_content(f"#{name}") for name in ("savings", "rooms")] == ["$0", "3 → 3"]
    page.get_by_role("button", name="advised").click()
    done(page)
    room = page.locator("#case option[value$='a']").get_attribute("data-room")

    # The plan is Ash 08:00, Birch 10:30, Cedar 13:30. Cedar's 120 minutes go to 08:00, snapped from 08:01.
    assert f"(Cedar) to 08:00 in {room}." in drag(page, "c", room, -329, 120)
    expect(bar(page, "c")).to_have_class("case moved fault selected")
    assert "is there until 10:" in page.text_content("#problems")
    page.click("#accept", force=True)
    assert "cannot be accepted" in page.text_content("#message")

    page.click("#pin")
    done(page)
    page.click("#replan")
    # Ash and then Birch move 120 and 240 minutes from their bookings; the other way round, 300 and 90.
    assert "Re-planned by moving 2 cases. Your request costs no money" in done(page)
    page.reload()
    page.click("#accept")
    page.get_by_label("Your name").fill("Pat O'Neil")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("and saved")

    of_day = f"WHERE hospital = 'main' AND surgery_date = '{day}'"
    places = f"SELECT surgeon, new_room, strftime(new_start, '%H:%M') FROM schedule {of_day} ORDER BY 3"
    assert worked_site.query(places) == [
        ("Cedar", room, "08:00"),
        ("Ash", room, "10:00"),
        ("Birch", room, "12:30"),
    ]
    assert worked_site.query(f"SELECT DISTINCT accepted_by FROM accepted_plans {of_day}") == [("Pat O'Neil",)]
    assert worked_site.query(f"SELECT kind, subject, room, earliest FROM accepted_pins {of_day}") == [
        ("case", f"{day[5:]}c", room, datetime.fromisoformat(f"{day} 08:00"))
    ]
    expect(page.locator("#state")).to_have_attribute("data-busy", "")

    with page.expect_download() as download:
        page.click("text=Download the moves")
    with download.value.path().open("rb") as file:
        sheet = openpyxl.load_workbook(file)["Moves (accepted)"]
    assert [(row[1], row[6]) for row in sheet.values][1:] == [("Ash", 120), ("Birch", 240), ("Cedar", -240)]
    page.click("text=Print by room")
    assert page.locator("td b").all_text_contents() == ["08:00", "10:00", "12:30"]


def test_the_keyboard_alone_moves_pins_and_undoes(visit, day):
    page = visit(day)
    page.get_by_role("button", name="Cedar, R").focus()
    for key in ("ArrowRight", "Shift+ArrowRight"):
        page.keyboard.press(key)
    spoken = done(page)
    assert "(Cedar) to 14:05" in spoken
    assert "ends at 16:05, later than" in spoken
    page.keyboard.press("Control+z")
    assert "No rule is broken" in done(page)
    for key in ("ArrowDown", "ArrowDown", "ArrowUp", "p"):
        page.keyboard.press(key)
    assert "(Cedar) at 13:35 in R2" in done(page)
    expect(page.get_by_role("button", name="Cedar, R2, 13:35 to 15:35")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name="Room", exact=True)).to_be_focused()


def test_calls_and_requests(visit, day):
    page = visit(day)
    assert "moves to 10:30" in page.locator("#calls tr", has_text="from Birch").text_content()
    page.get_by_label("Room to close").select_option("R1")
    page.click("#close")
    assert "R1 is closed, but holds 3 cases" in done(page)
    page.get_by_role("button", name="Cedar agreed").click()
    page.get_by_role("button", name="Birch refused").click()
    done(page)
    assert "Birch stays as booked" in page.text_content("#requests")
    page.get_by_label("Surgeon", exact=True).select_option("Ash")
    page.get_by_label("Finished by").fill("11:00")
    page.click("#hours")
    done(page)
    page.click("#replan")
    # Ash now works while Birch does, in a second room.
    assert "Your request costs $7,200, with 1 more room" in done(page)
    assert page.locator("#valid").is_visible()
    assert page.text_content("#rooms") == "3 → 2"
    assert "Birch, R2, 08:30" in bar(page, "b").text_content()


def test_a_day_planned_for_expected_cost_shows_its_delay(visit):
    page = visit("2025-03-03", "risky")
    page.get_by_role("button", name="as booked").first.click()
    done(page)
    assert page.text_content("#delay").startswith("0 → 0")
    assert "(Birch) to 10:30 in R1" in drag(page, "b", "R1", 120, 180)
    # Ash's case ends at 10:30 only if it takes no longer than booked.
    assert not page.text_content("#delay").startswith("0 → 0")
    assert page.text_content("#rooms") == "3 → 2"


@pytest.mark.exhaustive
def test_a_tab_follows_another(visit, day, served):
    page = visit(day)
    served.tab(day).do("choose", choice=0)
    expect(page.locator("#savings")).to_have_text("$0")


def test_a_double_click_sets_hours_once_and_a_colleague_resets_no_form(visit, day, served):
    page = visit(day)
    page.get_by_label("Surgeon", exact=True).select_option("Ash")
    page.get_by_label("Finished by").fill("15:00")
    page.dblclick("#hours")
    done(page)
    page.get_by_label("Surgeon", exact=True).select_option("Cedar")
    page.get_by_label("Not before").fill("09:00")
    served.tab(day).do("agreed", surgeon="Birch")
    expect(page.get_by_role("button", name="Birch agreed")).to_have_attribute("aria-pressed", "true")
    assert "until 15:00" in page.text_content("#requests")
    assert (page.input_value("#surgeon"), page.input_value("#earliest")) == ("Cedar", "09:00")


def test_every_printed_page_has_its_date_and_says_that_it_is_a_draft(visit, day):
    def printed(page):
        command = [require("pdftotext", shutil.which("pdftotext")), "-layout", "-", "-"]
        text = subprocess.run(command, input=page.pdf(), capture_output=True, check=True).stdout.decode()
        return [" ".join(sheet.split()) for sheet in text.split("\f") if sheet.strip()]

    page = visit("2025-03-03", "large")
    page.click("text=Print by room")
    sheets = printed(page)
    assert len(sheets) > 1
    assert all("3 March 2025" in sheet and "raft" in sheet for sheet in sheets)

    page = visit(day)
    page.get_by_role("button", name="Birch agreed").click()
    assert done(page) not in " ".join(printed(page))
    page.click("text=Call sheet")
    [sheet] = printed(page)
    assert "Rooms freed: R2, R3" in sheet
    assert sheet.index("Birch") < sheet.index("Agreed") < sheet.index("Cedar") < sheet.index("Refused")


def test_names_stay_text(visit, odd_name):
    page = visit("2025-06-02")
    page.locator("#plan [data-case]").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("p")
    assert f"Pinned case {odd_name} ({odd_name}) at 08:05 in {odd_name}." in done(page)
    page.locator("#calls td button").first.click()
    assert f"{odd_name} agreed." in done(page)
    assert page.locator("img").count() == 0


def test_a_large_day_fits_the_screen_and_scrolls_under_a_drag(visit):
    page = visit("2025-03-03", "large")
    # R30 is booked until 23:00. The axis ends two hours after the shift.
    assert page.locator("#plan .hour").all_text_contents()[-1] == "18:00"
    assert "S30 → 23:00" in page.text_content("#plan")
    expect(page.locator("#calls")).to_be_in_viewport()
    expect(page.locator("#booked")).not_to_be_in_viewport()
    box = page.locator("#plan [data-case='1']").bounding_box()
    page.mouse.move(box["x"] + 10, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 10, 760, steps=2)
    expect(page.locator(".ghost text")).to_have_text("08:00 in R30")
    page.mouse.up()
    assert "to 08:00 in R30" in done(page)


def test_a_link_from_another_site_opens_only_for_someone_who_has_had_the_token(browser, served):
    with browser.new_context() as context:
        page = context.new_page()
        link = f"data:text/html,<a href='{served.url}/day?hospital=main&date=2025-06-02'>The day</a>"
        page.goto(link)
        page.click("a")
        expect(page.locator("body")).to_contain_text("use its full address")
        page.goto(served.address)
        page.goto(link)
        page.click("a")
        expect(page.locator("h1")).to_contain_text("Monday 2 June 2025")


def test_what_a_proxy_answers_is_put_into_words(browser, served):
    with browser.new_context() as context:
        page = context.new_page()
        for answer, words in [
            ({"status": 302, "headers": {"Location": "/login"}}, "Your login has expired."),
            ({"status": 502, "content_type": "text/html", "body": "<h1>502</h1>"}, "is not answering."),
            ({"status": 200, "content_type": "text/html", "body": "<h1>Log in</h1>"}, "login has expired."),
        ]:
            page.route("**/draft?*", lambda route, _, answer=answer: route.fulfill(**answer))
            page.goto(f"{served.url}/day?hospital=main&date=2025-06-02&token={served.token}")
            expect(page.locator("#message")).to_contain_text(words)
            assert "<" not in page.text_content("#message")
