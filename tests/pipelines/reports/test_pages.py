"""The pages as a reader gets them: opened from disk in Chromium."""

import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from pipelines.reports.build import build_reports
from pipelines.reports.paths import hospital_page
from tests.sites import require

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def tab():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require("Chromium", BROWSER), args=QUIET)
        yield browser.new_page(offline=True)
        browser.close()


@pytest.fixture
def visit(tab, reported):
    def open_page(name):
        tab.goto((reported.reports / name).as_uri())
        return tab

    return open_page


def test_every_page_stands_alone_with_no_error_and_no_dead_link(visit, tab, reported):
    events = []
    for event in ("console", "pageerror"):
        tab.on(event, lambda message: events.append(str(message)))
    tab.on("request", lambda request: events.append(request.url))
    pages = sorted(reported.reports.rglob("*.html"))
    for page in pages:
        links, scripts, overflow = visit(page).evaluate(
            """[[...document.links].map(link => link.href), document.scripts.length,
                document.documentElement.scrollWidth - innerWidth]"""
        )
        assert (scripts, overflow) == (0, 0), page
        assert all(Path(url2pathname(urlparse(link).path)).is_file() for link in links), page
    assert len(pages) == 28
    assert events == [page.as_uri() for page in pages]


def test_the_summary_fits_one_screen_and_its_links_lead_to_their_sections(visit):
    page = visit("main/index.html")
    assert page.evaluate("document.body.lastElementChild.getBoundingClientRect().bottom") < 768
    links = page.evaluate("[...document.links].filter(link => link.hash).map(link => link.href)")
    assert len(links) >= 3
    for link in links:
        page.goto(link)
        assert page.locator(":target").count() == 1, link


def test_the_gantt_charts_draw_each_case_where_it_is(visit):
    before, after = visit("main/2026-03-02.html").locator(".pair svg").all()
    boxes = [bar.bounding_box() for bar in after.locator(".case").all()]
    minute = after.locator(".shift").bounding_box()["width"] / 480
    assert [(box["x"] - boxes[0]["x"]) / minute for box in boxes] == pytest.approx([0, 100, 300], abs=4)
    assert [box["width"] / minute for box in boxes] == pytest.approx([90, 200, 150], abs=6)
    assert (before.locator(".shift").count(), before.locator(".moved").count()) == (3, 2)
    assert after.get_by_text("not staffed").count() == 2


def test_sixty_rooms_are_split_into_charts_that_fit_a_screen(visit):
    page = visit("main/2026-03-10.html")
    heights = page.evaluate("[...document.querySelectorAll('svg')].map(svg => svg.clientHeight)")
    assert len(heights) == 6
    assert all(400 < height < 600 for height in heights)
    assert page.locator("svg .case").count() == 240


def test_the_hospitals_charts_are_drawn(visit):
    marks = visit("main/efficiency.html").evaluate(
        "[...document.querySelectorAll('svg')].map(svg => svg.querySelector('.series').getBBox().height)"
    )
    assert len(marks) == 4
    assert min(marks) > 10


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("index.html", ["../St. <Mary>", "No day is planned yet", "broken.csv", "no room column"]),
        (
            "main/2026-03-02.html",
            ["Moving 2 of 3 cases saves $14,400", "<script>alert(1)</script>", "=1+1", "Proved cheapest"],
        ),
        (
            "main/2026-03-02.html",
            ["Choice 2 instead: 1 move, 2 rooms, saves $7,200", "30 min later", "$13,725"],
        ),
        (
            "main/2026-03-02.html",
            ["gentler choice saves $7,200 with 1 move", "Rooms freed: <r>OR 3</r>, OR 10"],
        ),
        (
            "main/2026-03-03.html",
            ["Okoye: 13 h 20 min, planned to end at 20:50", "Keep the day as booked"],
        ),
        ("main/2026-03-04.html", ["Keep the day as booked", "would cost $3,150 more", "not proved cheapest"]),
        (
            "main/2026-03-02.html",
            ["3 as booked and 1 in the new plan", "1 row of this day could not be used"],
        ),
        ("main/2026-03-05.html", ["stays as booked", "max_move and rooms"]),
        ("main/2026-03-06.html", ["Out of date", "Not every surgeon is known"]),
        ("main/2026-03-09.html", ["accepted on 6 Mar 2026", "1 case changed since"]),
        (
            "main/index.html",
            ["on 4 of 7 days", "no yearly figure yet", "2 coming sessions", "March 2026: util"],
        ),
        ("main/efficiency.html", ["against $14,400 planned, on the 1 day", "Sessions left empty\t$3,600"]),
        ("main/data.html", ["<b>no room</b>", "Lists stand in."]),
        ("main/surgeons.html", ["Too little data", "“list of 7” is not a person"]),
        ("main/rota.html", ["Moving cases\n$7,200", "<i>Eyes\tempty", "3 rooms 24 h"]),
        ("main/scorecard.html", ["By surgeon", "<script>alert(1)</script>", "The data cannot give it."]),
        ("main/index.html", ["1 working day with no extract: 11 Mar 2026"]),
        ("main/days.html", ["Accepted", "Out of date", "No new plan", "Keep as booked; overlong list"]),
    ],
)
def test_pages_say_what_a_manager_needs(visit, name, phrases):
    text = visit(name).inner_text("body")
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_an_accepted_day_lists_no_move_that_was_already_accepted(visit):
    assert "7-moves" not in visit("main/2026-03-09.html").locator("table").first.inner_text()


def test_a_day_that_is_best_left_alone_shows_its_rejected_plan_only_on_request(visit):
    page = visit("main/2026-03-04.html")
    assert (page.locator("svg:visible").count(), page.locator(".moved:visible").count()) == (1, 0)
    assert "OR 8" not in page.inner_text("body")
    page.click("summary")
    text = page.inner_text(".rejected")
    assert all(words in text for words in ("Do not act on it", "opened for 12 h: OR 8", "10 min earlier"))
    assert "OR 8" not in "".join(printed(page))


def test_the_list_of_days_has_a_rejected_plans_day_as_booked(visit):
    cells = visit("main/days.html").locator("tr", has_text="Wed 4").locator("td").all_inner_texts()
    assert cells[2:] == ["0", "0", "0", "0", "0.0", "1 → 1", "$0", "\N{EN DASH}", "Keep as booked"]


def printed(page):
    """The text of each sheet of paper."""
    command = [require("pdftotext", shutil.which("pdftotext")), "-raw", "-", "-"]
    text = subprocess.run(command, input=page.pdf(format="A4"), capture_output=True, check=True).stdout
    return [" ".join(sheet.split()) for sheet in text.decode().split("\f")[:-1]]


@pytest.mark.parametrize(
    ("day", "heading", "fewest_sheets"),
    [
        (10, "Tuesday 10 March 2026 · main · Advice only; not accepted", 4),
        (9, "Monday 9 March 2026 · main · Accepted on 6 Mar 2026, and changed since", 1),
        (4, "Wednesday 4 March 2026 · main · As booked; no plan is accepted", 1),
    ],
)
def test_every_printed_sheet_has_its_date_and_whether_it_is_accepted(visit, day, heading, fewest_sheets):
    sheets = printed(visit(f"main/2026-03-{day:02}.html"))
    assert len(sheets) >= fewest_sheets
    assert {sheet[: len(heading)] for sheet in sheets} == {heading}


def test_what_is_folded_is_printed(visit):
    page = visit("main/surgeons.html")
    assert page.inner_text("body").count("Dr Surgeon") <= 10
    assert " ".join(printed(page)).count("Dr Surgeon") == 60


@pytest.mark.parametrize("width", [1280, 1081, 360])
def test_no_figure_of_the_index_is_cut_off(tab, widest_index, width):
    tab.set_viewport_size({"width": width, "height": 720})
    tab.goto(widest_index.as_uri())
    edges = tab.locator(".hospitals td *").evaluate_all(
        "all => all.map(own => own.getBoundingClientRect().right)"
    )
    overflow = tab.evaluate("document.body.scrollWidth - document.body.clientWidth")
    tab.set_viewport_size({"width": 1280, "height": 720})
    assert "CHF 12,000,000" in tab.locator(".headline").last.inner_text().replace("\xa0", " ")
    assert (max(edges) <= width, overflow) == (True, 0)


def test_a_slow_turnover_leads_where_rescheduling_frees_nobody(visit):
    finding = "Turnover takes 30 minutes, and the bookings allow 15."
    assert visit(hospital_page("../St. <Mary>")).locator(".verdict").first.inner_text().startswith(finding)
    assert finding in visit("index.html").inner_text("body")


def test_advice_that_costs_money_is_not_called_savings(tab, folder, republish):
    republish("""
        UPDATE daily_efficiency SET savings = -0.25 WHERE is_followed;
        UPDATE daily_efficiency SET recommended = is_followed""")
    tab.goto((build_reports(folder, hospital="empty").parent / "main/index.html").as_uri())
    assert tab.inner_text(".verdict").startswith(
        "Rescheduling saves no money here. A change is recommended on 4 of 7 days, and costs $1 in all."
    )
