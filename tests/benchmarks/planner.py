"""Times the planner in Chromium on synthetic days, beside loading the page and planning the day afresh.

python -m tests.benchmarks.planner
"""

import random
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.pipelines.reports.test_pages import BROWSER, QUIET
from tests.planners import planner
from tests.servers import wait_until
from tests.sites import HEADER, MONDAY, ORSCHED, Site

SIZES = ((45, 16), (170, 60))
OBJECTIVES = ("staffing", "expected_cost")
EDITS, REPLANS, TURNOVER = 40, 5, 15
PATIENCE_MS = 300_000
# From the event until the answer has been laid out and painted.
TIMED = """async ([selector, key]) => {
  const [work, target] = ["#work", selector].map((own) => document.querySelector(own));
  const began = performance.now();
  const answered = new Promise((done) => new MutationObserver(done).observe(work, { childList: true }));
  key ? target.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true })) : target.click();
  await answered;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - began;
}"""


def bookings(hospital, cases, rooms):
    """Valid lists, with a second surgeon in some rooms."""
    draw, free = random.Random(cases), [0] * rooms
    for number in range(cases):
        room, minutes = number % rooms, draw.randrange(45, 175, 5)
        surgeon = f"S{room}{'b' if number >= 2 * rooms and draw.random() < 0.5 else ''}"
        start = f"{8 + free[room] // 60:02}:{free[room] % 60:02}"
        free[room] += minutes + TURNOVER
        yield f"{hospital},{hospital}-{number},{MONDAY},{start},{minutes},{surgeon},OR {room + 1},general"


def make_site(root):
    days = {f"{objective}_{size[0]}": (objective, *size) for objective in OBJECTIVES for size in SIZES}
    common = f'day_start = "08:00"\nshift_minutes = [480, 720]\nturnover_minutes = {TURNOVER}\n'
    site = Site(root, "".join(f'[hospital.{n}]\n{common}objective = "{d[0]}"\n' for n, d in days.items()))
    rows = [row for name, (_, *size) in days.items() for row in bookings(name, *size)]
    site.drop("days.csv", rows, f"hospital,{HEADER}")
    site.update()
    return site, days


def edit_times(page):
    return [
        page.evaluate(
            TIMED, [f"#plan [data-case$='-{number // 2}']", ("ArrowRight", "ArrowLeft")[number % 2]]
        )
        for number in range(EDITS)
    ]


def replan_times(page):
    """Each follows one surgeon's refusal of the advised plan. A refusal that breaks no rule is skipped."""
    times = []
    for button in page.locator("#calls [id^=refused]").evaluate_all("all => all.map((own) => own.id)"):
        if page.locator("#start-again").count():
            page.evaluate(TIMED, ["#start-again", None])
        page.evaluate(TIMED, [f"#{button}", None])
        if page.locator("#problems").count():
            times.append(page.evaluate(TIMED, ["#replan", None]) / 1000)
            assert page.locator("#valid").count(), page.text_content("#message")
        if len(times) == REPLANS:
            break
    return times


def main():
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        site, days = make_site(Path(scratch))
        afresh = dict(site.query("SELECT hospital, solve_seconds FROM day_provenance"))
        with planner(ORSCHED, site.folder.root) as served:
            tab = served.tab(MONDAY, next(iter(days)))
            wait_until(lambda: tab.reload() and tab.is_warm, "the solver")
            browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(PATIENCE_MS)
            page.goto(served.address)
            print("| Objective | Cases | Rooms | Edit, ms (median, 95%) | Of a page load |", end="")
            print(" Re-plan, s (median, most) | Of planning afresh |\n|---|---|---|---|---|---|---|")
            for name, (objective, cases, rooms) in days.items():
                page.goto(f"{served.url}/day?hospital={name}&date={MONDAY}")
                load = page.evaluate("performance.getEntriesByType('navigation')[0].domComplete")
                edits, replans = edit_times(page), replan_times(page)
                slow = quantiles(edits, n=20)[-1]
                print(
                    f"| {objective} | {cases} | {rooms} | {median(edits):.0f}, {slow:.0f} "
                    f"| {median(edits) / load:.2f} | {median(replans):.2f}, {max(replans):.2f} "
                    f"| {median(replans) / afresh[name]:.2f} |",
                    flush=True,
                )
            browser.close()


if __name__ == "__main__":
    main()
