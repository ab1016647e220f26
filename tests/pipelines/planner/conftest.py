"""One planner serves most tests, each of which works a day of its own."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.pipelines.planner.browsing import PATIENCE_MS
from tests.pipelines.reports.test_pages import BROWSER, QUIET
from tests.planners import planner
from tests.sites import COMING, HEADER, ORSCHED, SETTINGS, Site, require, three_rooms

DAYS = [str(date(2025, 3, 3) + timedelta(weeks=week, days=day)) for week in range(5) for day in range(5)]
CLASHING_DAY = "2025-06-03"
"""Birch is booked in R3 until 09:00, and in R2 from 08:30."""
ODD_NAME = '<img src=x onerror="alert(1)">'
# Each has the settings of `main`, and these besides.
OTHER_HOSPITALS = {
    "risky": 'objective = "expected_cost"',
    "stuck": 'rules.surgeons.Ash.available = [{ latest = "09:00" }]',
    "tolerant": 'objective = "expected_cost"\neffort = 0.1\nrules.tolerate_booked = true',
    **dict.fromkeys(("small", "large", "followed", "strict", "slotted"), ""),
}


@pytest.fixture(scope="session")
def worked_site(tmp_path_factory):
    others = (f"{SETTINGS.replace('main', name)}{own}\n" for name, own in OTHER_HOSPITALS.items())
    site = Site(tmp_path_factory.mktemp("planner") / "data", SETTINGS + "".join(others))
    rows = [f"main,{row}" for day in DAYS for row in three_rooms(day, prefix=day[5:])]
    rows += [
        f"{hospital},{row}" for hospital in ("risky", "small", "stuck") for row in three_rooms(DAYS[0], "")
    ]
    quoted = '"' + ODD_NAME.replace('"', '""') + '"'
    rows.append(f"main,{quoted},2025-06-02,08:00,60,{quoted},{quoted},eyes")
    rows += [f"large,{n},{DAYS[0]},08:00,{900 if n == 30 else 400},S{n},R{n}," for n in range(1, 31)]
    clashing = [*three_rooms(CLASHING_DAY, "x"), f"xd,{CLASHING_DAY},08:00,60,Birch,R3,general"]
    rows += [f"main,{row}" for row in clashing]
    rows += [f"slotted,{row}" for row in three_rooms(COMING, "")]
    site.drop("first.csv", rows, f"hospital,{HEADER}")
    site.update()
    return site


@pytest.fixture(scope="session")
def served(worked_site):
    with planner(ORSCHED, worked_site.folder.root) as running:
        yield running


@pytest.fixture(scope="session")
def unused_days():
    return iter(DAYS)


@pytest.fixture
def day(unused_days):
    """Its cases are those of `three_rooms`, with ids such as 03-10a."""
    return next(unused_days)


@pytest.fixture
def odd_name():
    return ODD_NAME


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require("Chromium", BROWSER), args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, served):
    """Every test also fails on a console error, an alert, or a request to anywhere else."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.on("console", lambda message: faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("dialog", lambda dialog: faults.append(dialog.message))
    context.on("request", lambda request: request.url.startswith(served.url) or faults.append(request.url))

    def open_day(day, hospital="main"):
        page = context.new_page()
        page.goto(served.address)
        assert "token" not in page.url
        page.goto(f"{served.url}/?from={day}")
        page.locator(f"a[href='day?hospital={hospital}&date={day}']").click()
        page.wait_for_load_state()
        return page

    yield open_day
    context.close()
    assert faults == []
