"""Sets the filling of a waiting list beside first fit and CP-SAT, and times both questions on 20 days.

python -m tests.benchmarks.slots [small|large]
"""

import os
import sys
from datetime import date, datetime, timedelta
from itertools import groupby
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

from ortools.sat.python import cp_model

from pipelines.demo import write_demo
from pipelines.demo.waiting_list import waiting_list
from pipelines.planner.drafts import drafted_requests
from pipelines.planner.pages import fill as fill_page
from pipelines.planner.slot_page import Question, slot_values
from pipelines.slots.fill import fill
from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Stay
from pipelines.slots.read_days import read_days
from pipelines.slots.schedule import open_schedule
from pipelines.slots.waiting_list import Waiting, read_waiting_list
from pipelines.store.connection import open_warehouse
from solver_core import Case, Day, Options
from solver_core.interface import Rates
from tests.sites import Site

LISTS, SHIFT, TURNOVER = 30, 480, 15
HOSPITAL, FIRST, LAST = "synthetic_2", date(2026, 2, 2), date(2026, 2, 27)
CLAIMS = {
    "no priorities": lambda random: {},
    "three priorities": lambda random: {"priority": random.randint(1, 3)},
    "priorities and dates": lambda random: {
        "priority": random.randint(1, 3),
        "listed": FIRST - timedelta(random.randrange(180)),
    },
}


def small_list(seed, claim):
    """Two days of three rooms, each with a list and some time to spare, and 16 cases for those surgeons."""
    random, open_times = Random(seed), []
    cases = [Case(f"w{n}", f"S{random.randrange(5)}", random.randrange(30, 185, 5)) for n in range(16)]
    for number in range(2):
        stays, opens = [], datetime(2026, 2, 2 + number, 8)
        for room, surgeon in zip("ABC", random.sample(range(5), 3), strict=True):
            minutes, start = random.randrange(120, 335, 5), random.choice([0, 0, 60, 120])
            stays.append(Stay(Case(room, f"S{surgeon}", minutes, start, room), room, start))
        day, shifts = Day("", (SHIFT,), (), TURNOVER), dict.fromkeys("ABC", SHIFT)
        open_times.append(
            OpenTime(day, Options(), Rates(15, 22.5), opens, stays, shifts, "ABC", {c.id: c for c in cases})
        )
    return open_times, [
        Waiting(c.id, c.surgeon, NewCase(c.id, c.surgeon, c.minutes), **claim(random)) for c in cases
    ]


def first_fit(open_times, rows):
    """Each case in order of claim takes the first place that is free."""
    minutes = 0
    for row in sorted((row for row in rows if row.case), key=lambda row: row.claim):
        places = (
            (open_time, Stay(case, room, starts[0]))
            for open_time in open_times
            for case in [open_time.wanted[row.case.id]]
            for room in open_time.rooms_for(case)
            for starts in open_time.starts(
                case, room, open_time.staffed_windows(case, room), open_time.barred(case)
            )
        )
        for open_time, stay in places:
            open_time.add(stay)
            minutes += stay.case.minutes
            break
    return minutes


def optimum(open_times, rows):
    """The most minutes for each claim in turn, the strongest first. All times are in units of 5 minutes."""
    model, claims, placed = cp_model.CpModel(), {}, {row.id: [] for row in rows}
    for open_time in open_times:
        busy = {}
        uses = [(stay.case, stay.room, stay.start // 5, True) for stay in open_time.stays]
        for row in rows:
            start = model.new_int_var(0, (SHIFT - row.case.minutes) // 5, "")
            for room in open_time.rooms:
                placed[row.id].append(model.new_bool_var(""))
                uses.append((row.case, room, start, placed[row.id][-1]))
        for case, room, start, is_there in uses:
            for owner, minutes in ((room, case.minutes + TURNOVER), (case.surgeon, case.minutes)):
                interval = model.new_optional_fixed_size_interval_var(start, minutes // 5, is_there, "")
                busy.setdefault(owner, []).append(interval)
        for intervals in busy.values():
            model.add_no_overlap(intervals)
        for stay in open_time.stays:  # This follows from the above, and lets CP-SAT prove its bound.
            held = (there * (case.minutes + TURNOVER) for case, room, _, there in uses if room == stay.room)
            model.add(sum(held) <= SHIFT + TURNOVER)
    for own in placed.values():
        model.add_at_most_one(own)
    solver, is_proved = cp_model.CpSolver(), True
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, 2
    solver.parameters.linearization_level = 2
    for claim, own in groupby(sorted(rows, key=lambda row: row.claim), lambda row: row.claim):
        minutes = sum(row.case.minutes // 5 * sum(placed[row.id]) for row in own)
        model.maximize(minutes)
        is_proved &= solver.solve(model) == cp_model.OPTIMAL
        claims[claim] = round(solver.objective_value), round(solver.best_objective_bound)
        model.add(minutes >= claims[claim][0])
    return *(5 * sum(own) for own in zip(*claims.values(), strict=True)), is_proved


def filled(open_times, rows):
    return sum(offer.stay.case.minutes for offer in fill(open_times, rows).values())


def timed(method, *arguments):
    began = process_time()
    return method(*arguments), process_time() - began


def small_lists():
    for name, claim in CLAIMS.items():
        runs = [
            [timed(own, *small_list(seed, claim)) for own in (first_fit, filled, optimum)]
            for seed in range(LISTS)
        ]
        first, ours, best = ([run[at][0] for run in runs] for at in range(3))
        found, bound, proved = map(sum, zip(*best, strict=True))
        worst = min(own / peer[0] for own, peer in zip(ours, best, strict=True))
        seconds = [f"{median(run[at][1] for run in runs):.2f}" for at in (1, 2)]
        print(
            f"{name}: CP-SAT {found} minutes (bound {bound}, {proved} of {LISTS} proved); first fit "
            f"{sum(first) / found:.1%}; orsched {sum(ours) / found:.1%}, at worst {worst:.1%}; "
            f"seconds a list, orsched and CP-SAT: {seconds}"
        )


def twenty_days(site, objective):
    site.configure(site.folder.settings.read_text().replace('"expected_cost"', f'"{objective}"'))
    site.update()
    folder, file = site.folder, site.folder.root / "waiting.csv"
    with open_warehouse(folder) as warehouse:
        file.write_text(waiting_list(warehouse, HOSPITAL, FIRST, 500))
    [(cases,)] = site.query(f"SELECT count(*) / 20 FROM cases WHERE surgery_date >= '{FIRST}'")
    surgeons = [name for (name,) in site.query("SELECT DISTINCT surgeon FROM cases ORDER BY 1")]

    def page(number):
        asked = Question(hospital=HOSPITAL, surgeon=surgeons[number], minutes=30 + 10 * number, first=FIRST)
        return fill_page("planner_slots.html", **slot_values(folder, asked))

    def whole_list(method, last):
        with open_schedule(folder, HOSPITAL, FIRST, last) as schedule:
            rows = read_waiting_list(file, schedule.settings, schedule.casebook)
            return method(read_days(schedule, [row.case for row in rows], drafted_requests), rows)

    page(0)
    pages = [timed(page, number)[1] for number in range(30)]
    print(f"{objective}, {cases:.0f} cases a day: a page in {median(pages):.2f} s, at most {max(pages):.2f}")
    for days, last in ((20, LAST), (5, FIRST + timedelta(4))):
        (first, quick), (ours, slow) = (timed(whole_list, own, last) for own in (first_fit, filled))
        print(
            f"500 cases, {days} days: first fit {first} minutes in {quick:.1f} s, "
            f"orsched {ours} in {slow:.1f} s"
        )


def large_lists():
    os.environ["ORSCHED_NOW"] = f"{FIRST - timedelta(1)}T12:00+00:00"
    with TemporaryDirectory() as root:
        site = Site(Path(root), settings=None)
        for extract in write_demo(site.folder.root, FIRST - timedelta(weeks=4), LAST):
            if HOSPITAL not in extract.name:
                extract.unlink()
        for objective in ("expected_cost", "staffing"):
            twenty_days(site, objective)


if __name__ == "__main__":
    for part in sys.argv[1:] or ["small", "large"]:
        {"small": small_lists, "large": large_lists}[part]()
