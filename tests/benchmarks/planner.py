"""Times the planner in Chromium on synthetic days, beside loading the page and planning the day afresh.

It then has two surgeons refuse on each of the demo's days of about 45 cases, and sets the savings that
Re-plan keeps beside those of a fresh solve with the two locked.

python -m tests.benchmarks.planner
"""

import random
import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import perf_counter

from playwright.sync_api import sync_playwright

from pipelines.demo import write_demo
from pipelines.planner.published import read_day
from pipelines.pricing.judging import judge
from solver_core import solve
from solver_core.interface import placement_of
from tests.pipelines.reports.test_pages import BROWSER, QUIET
from tests.planners import planner
from tests.servers import wait_until
from tests.sites import HEADER, MONDAY, ORSCHED, Site

SIZES = ((45, 16), (170, 60))
OBJECTIVES = ("staffing", "expected_cost")
EDITS, REPLANS, TURNOVER = 40, 5, 15
PATIENCE_MS = 300_000
REFUSING, REFUSAL_CASES = "synthetic_2", range(35, 56)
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
    """Each follows one surgeon's refusal of the advised plan."""
    times = []
    for button in page.locator("#calls [id^=refused]").evaluate_all("all => all.map((own) => own.id)"):
        if page.locator("#start-again").count():
            page.evaluate(TIMED, ["#start-again", None])
        page.evaluate(TIMED, [f"#{button}", None])
        times.append(page.evaluate(TIMED, ["#replan", None]) / 1000)
        assert page.locator("#valid").count(), page.text_content("#message")
        if len(times) == REPLANS:
            break
    return times


def kept_after_refusals(served, published):
    """The savings on the page and of a fresh solve, and the seconds taken. None if too few are retimed."""
    day, advised = published.day, published.advice.places
    retimed = {case.surgeon for id_, case in day.cases.items() if advised[id_].start != case.baseline.start}
    if len(retimed) < 2 or len(day.cases) not in REFUSAL_CASES:
        return None
    refusing, tab = random.Random(str(day.date)).sample(sorted(retimed), 2), served.tab(day.date, REFUSING)
    for surgeon in refusing:
        tab.do("refused", surgeon=surgeon)
    began = perf_counter()
    tab.do("replan")
    seconds = perf_counter() - began
    [(loss, shown)] = re.findall(r"(?:Expected s|S)avings (\N{MINUS SIGN}?)\$([\d,]+)", tab.text)
    booked, options = day.priced_day, day.options
    cases = tuple(replace(case, locked=case.locked or case.surgeon in refusing) for case in booked.cases)
    fresh = solve(replace(booked, cases=cases, tolerate_booked=True), options)
    kept = int(shown.replace(",", "")) * (-1 if loss else 1)
    return kept, round(judge(day, day.places(placement_of(fresh.rooms))).savings), seconds


def refusals():
    print("\n| Objective | Days | Share of a fresh solve (all, median, least) | Re-plan, s (median, most) |")
    print("|---|---|---|---|")
    for objective in OBJECTIVES:
        with TemporaryDirectory() as scratch:
            site = Site(scratch, settings=None)
            for path in write_demo(site.folder.root, date(2026, 1, 5), date(2026, 2, 13)):
                if not path.name.startswith(REFUSING):
                    path.unlink()
            # At the usual effort, and not the demo's.
            settings = site.folder.settings.read_text().replace("effort = ", "# effort = ")
            site.configure(settings.replace('"expected_cost"', f'"{objective}"'))
            site.update()
            dates = [own for (own,) in site.query("SELECT surgery_date FROM daily_efficiency ORDER BY 1")]
            with planner(ORSCHED, site.folder.root) as served:
                wait_for_solver(served.tab(dates[0], REFUSING))
                days = (read_day(site.folder, REFUSING, own)[0] for own in dates)
                found = [own for day in days if (own := kept_after_refusals(served, day))]
        kept, fresh, seconds = zip(*found, strict=True)
        shares = [ours / theirs for ours, theirs, _ in found if theirs > 0]
        print(
            f"| {objective} | {len(found)} | {sum(kept) / sum(fresh):.1%}, {median(shares):.1%}, "
            f"{min(shares):.1%} | {median(seconds):.2f}, {max(seconds):.2f} |",
            flush=True,
        )


def wait_for_solver(tab):
    wait_until(lambda: tab.reload() and tab.is_warm, "the solver", seconds=600)


def edits_and_replans():
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        site, days = make_site(Path(scratch))
        afresh = dict(site.query("SELECT hospital, solve_seconds FROM day_provenance"))
        with planner(ORSCHED, site.folder.root) as served:
            wait_for_solver(served.tab(MONDAY, next(iter(days))))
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
    edits_and_replans()
    refusals()
