"""Sets the `expected_cost` objective beside what an engineer would try first, and prints a Markdown table.

    python -m tests.benchmarks.expected_cost [DAYS.jsonl ...] [--days N] [--limit SECONDS]

Without a file it uses generated days with seeded forecasts. The peers are the `staffing` objective on padded
lengths, at the one padding that is best over all the days, and a sample-average model in CP-SAT, which starts
from the booked day. Every plan is costed on the same draws, and a peer keeps the booked day where that is
cheaper. The padded plans are spared the grid and the cap on overtime. Times are CPU seconds a day.
"""

import argparse
import math
import random
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from solver_core import Day, Options, solve, warm_up
from solver_core.model.cost import Terms, expected_cost_weights, expected_terms
from solver_core.model.plan import Placement, placement_of
from solver_core.model.shifts import booked_placement, staff
from tests.benchmarks.engines import peak_bytes, read_days
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.sample_average import plan_by_sample_average

RISK = Options(objective="expected_cost")
WEIGHTS = expected_cost_weights(RISK)
PADDINGS = (-0.5, 0, 0.25, 0.5, 1)
"""In standard deviations of the logarithm, from the median."""
PEER_DRAWS = 8
COLUMNS = ("Plan", "Expected cost", "Gain", "Staffed", "Overtime", "Delay", "Cases retimed", "Mean s")


def with_forecasts(day: Day) -> Day:
    rng = random.Random(day.name)
    cases = (
        replace(case, median_minutes=case.minutes * rng.gauss(0.9, 0.07), log_sd=rng.uniform(0.12, 0.35))
        for case in day.cases
    )
    return replace(day, cases=tuple(cases), max_overtime=60)


def padded(padding: float, day: Day) -> Placement:
    lengths = ((c.median_minutes or c.minutes) * math.exp(padding * c.log_sd) for c in day.cases)
    cases = tuple(replace(case, minutes=max(1, round(n))) for case, n in zip(day.cases, lengths, strict=True))
    return placement_of(solve(replace(day, cases=cases, max_overtime=None)).rooms)


def measure(days: list[Day], plan: Callable[[Day], Placement]) -> tuple[Terms, float]:
    """The mean terms, and the mean seconds."""
    began, placements = time.process_time(), [plan(day) for day in days]
    seconds, terms = (time.process_time() - began) / len(days), []
    for day, placement in zip(days, placements, strict=True):
        choices = [
            expected_terms(day, RISK, staff(day, RISK, each)) for each in (placement, booked_placement(day))
        ]
        terms.append(min(choices, key=lambda each: each.weighed(WEIGHTS)))
    return Terms(*map(statistics.mean, zip(*terms, strict=True))), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--days", type=int, help="days from each file (default: all) or hospital (4)")
    parser.add_argument("--limit", type=float, default=10, help="CP-SAT's seconds for one day (default: 10)")
    args = parser.parse_args()
    days = [day for path in args.files for day in read_days(path)[: args.days]] or [
        with_forecasts(day) for name in ("h1", "h2", "h3") for day in generate_days(name, args.days or 4)
    ]
    warm_up(RISK)
    results = {"As booked": measure(days, booked_placement)}
    results["expected_cost"] = measure(days, lambda day: placement_of(solve(day, RISK).rooms))
    print(f"{len(days)} days. Peak memory before the peers run: {peak_bytes() / 1e6:,.0f} MB\n")
    warm_up()
    by_padding = {padding: measure(days, partial(padded, padding)) for padding in PADDINGS}
    best = min(by_padding, key=lambda padding: by_padding[padding][0].weighed(WEIGHTS))
    results[f"staffing, padded by {best} SD"] = by_padding[best]
    results[f"CP-SAT over {PEER_DRAWS} draws"] = measure(
        days, lambda day: plan_by_sample_average(day, booked_placement(day), PEER_DRAWS, args.limit)
    )
    booked, ours = (results[name][0].weighed(WEIGHTS) for name in ("As booked", "expected_cost"))
    print("|", " | ".join(COLUMNS), "|\n|", " | ".join(["---"] * len(COLUMNS)), "|")
    for name, (terms, seconds) in results.items():
        cost = terms.weighed(WEIGHTS)
        cells = [
            f"{cost:,.0f}",
            f"{(booked - cost) / (booked - ours):.2f}",
            *(f"{each:,.0f}" for each in terms[:3]),
        ]
        print("|", " | ".join([name, *cells, f"{terms.retimed:.1f}", f"{seconds:.2f}"]), "|")


if __name__ == "__main__":
    main()
