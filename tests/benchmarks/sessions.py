"""Plans the same days in shifts and in sessions, for `expected_cost`, and prints a Markdown table.

    python -m tests.benchmarks.sessions [DAYS.jsonl ...] [--days N] [--effort E]

Without a file it uses generated days with seeded forecasts. Each day is planned under every rota in turn, so
that a busy machine slows them alike. Times are CPU seconds a day, and gains are in staffed minutes a day.
"""

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path

from solver_core import Day, Options, solve
from solver_core.model.cost import cost_of
from solver_core.model.shifts import booked_placement, staff
from tests.benchmarks.engines import read_days
from tests.benchmarks.expected_cost import RISK, with_forecasts
from tests.benchmarks.generated_days import generate_days

ROTAS = {
    "One session a room": [[(0, 720)]],
    "Half days": [[(0, 240), (270, 510), (510, 720)]],
    "Mixed hours": [
        [(0, 240), (300, 540)],
        [(-30, 480), (480, 720)],
        [(0, 300), (420, 720)],
        [(0, 600)],
        [(240, 720)],
    ],
}
"""The rooms of a day take these hours in turn."""
COLUMNS = ("Staffed in", "Cost as booked", "Cost as planned", "Gain", "Mean s", "Against shifts")


def with_rota(day: Day, rota: str) -> Day:
    rooms, hours = sorted({case.room for case in day.cases}), ROTAS[rota]
    return replace(day, sessions={room: tuple(hours[n % len(hours)]) for n, room in enumerate(rooms)})


def measure(day: Day, options: Options) -> tuple[float, float, float]:
    """The cost as booked and as planned, and the seconds."""
    began, plan = time.process_time(), solve(day, options)
    seconds = time.process_time() - began
    assert plan.rooms, plan.reason
    return cost_of(day, options, staff(day, options, booked_placement(day))), plan.cost, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--days", type=int, help="days from each file (default: all) or hospital (6)")
    parser.add_argument("--effort", type=float, default=1)
    args = parser.parse_args()
    days = [day for path in args.files for day in read_days(path)[: args.days]] or [
        with_forecasts(day) for name in ("h1", "h2", "h3") for day in generate_days(name, args.days or 6)
    ]
    days, options = [replace(day, tolerate_booked=True) for day in days], replace(RISK, effort=args.effort)
    variants = [[day, *(with_rota(day, rota) for rota in ROTAS)] for day in days]
    for day in variants[0]:
        solve(day, replace(options, effort=0.01))
    results = [[measure(day, options) for day in alike] for alike in variants]
    means = [list(map(statistics.mean, zip(*column, strict=True))) for column in zip(*results, strict=True)]
    print(f"{len(days)} days\n\n|", " | ".join(COLUMNS), "|\n|", " | ".join(["---"] * len(COLUMNS)), "|")
    for name, (booked, planned, seconds) in zip(["Shifts", *ROTAS], means, strict=True):
        costs = (f"{cost:,.0f}" for cost in (booked, planned, booked - planned))
        print("|", " | ".join([name, *costs, f"{seconds:.3f}", f"{seconds / means[0][2]:.2f}"]), "|")


if __name__ == "__main__":
    main()
