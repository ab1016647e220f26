"""Plans the same days with and without the limits that `init` sets, and prints a Markdown table.

    python -m tests.benchmarks.small_proposals [DAYS.jsonl ...] [--days N]

Without a file it uses generated days with seeded forecasts. Times are CPU seconds a day, and gains are in
staffed minutes a day.
"""

import argparse
import statistics
from dataclasses import replace
from pathlib import Path

from solver_core import Day, solve
from tests.benchmarks.engines import read_days
from tests.benchmarks.expected_cost import RISK, with_forecasts
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.sessions import measure

MAX_OVERTIME = 60


def without_limits(day: Day) -> Day:
    day = replace(day, major_case_minutes=None, latest_postponed_end=None, max_proposal_surgeons=None)
    return replace(day, tolerate_booked=True, max_overtime=MAX_OVERTIME)


def with_limits(day: Day) -> Day:
    day, latest = without_limits(day), max(day.shifts) + MAX_OVERTIME
    return replace(day, major_case_minutes=360, latest_postponed_end=latest, max_proposal_surgeons=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--days", type=int, help="days from each file (default: all) or hospital (6)")
    args = parser.parse_args()
    days = [day for path in args.files for day in read_days(path)[: args.days]] or [
        with_forecasts(day) for name in ("h1", "h2", "h3") for day in generate_days(name, args.days or 6)
    ]
    solve(without_limits(days[0]), RISK)
    # Each day is planned both ways in turn, so that a busy machine slows them alike.
    pairs = [[measure(change(day), RISK) for change in (without_limits, with_limits)] for day in days]
    print("| Limits | Gain | Mean s |\n|---|--:|--:|")
    for name, rows in zip(("None", "As `init` sets them"), zip(*pairs, strict=True), strict=True):
        booked, planned, seconds = map(statistics.mean, zip(*rows, strict=True))
        print(f"| {name} | {booked - planned:.0f} | {seconds:.3f} |")


if __name__ == "__main__":
    main()
