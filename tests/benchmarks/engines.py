"""Compares the engines on the same days, and prints a Markdown table.

    python -m tests.benchmarks.engines [DAYS.jsonl ...] [--days N] [--engines ENGINE ...] [--cost-only]

Without a file it uses generated days of the three synthetic hospitals. Each engine runs alone, in a fresh
process for each set of days, after compilation. Times are CPU seconds a day. `cpsat` stops at its limit.
Gap is the cost above the engine's own bound. Disruption and added spread are at the engine's own cost.
"""

import argparse
import json
import multiprocessing
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import psutil

from solver_core import Day, Options, Plan, day_from_dict, solve, warm_up
from tests.benchmarks.generated_days import generate_days

ENGINES = ("auto", "paper", "cpsat")
GENERATED_DAYS = 6
COLUMNS = (
    *("Days", "Engine", "Mean cost", "Proved", "Gap", "Disruption a day", "Added spread a surgeon"),
    *("Mean s", "Median s", "cpsat's mean / mean", "cpsat's median / median", "Peak MB"),
)


@dataclass
class Run:
    days: list[Day]
    plans: list[Plan]
    seconds: list[float]
    peak_bytes: int

    def __add__(self, other: "Run") -> "Run":
        peak = max(self.peak_bytes, other.peak_bytes)
        return Run(self.days + other.days, self.plans + other.plans, self.seconds + other.seconds, peak)


def measure(days: list[Day], options: Options) -> Run:
    warm_up(options)
    plans, seconds = [], []
    for day in days:
        began = time.process_time()
        plans.append(solve(day, options))
        seconds.append(time.process_time() - began)
    return Run(days, plans, seconds, peak_bytes())


def peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def added_spreads(day: Day, plan: Plan) -> list[int]:
    def spread(own, starts):
        return max(starts[case.id] + case.minutes for case in own) - min(starts[case.id] for case in own)

    booked = {case.id: case.start for case in day.cases}
    planned = {slot.id: slot.start for room in plan.rooms for slot in room.cases}
    if None in booked.values():
        return []
    return [max(0, spread(own, planned) - spread(own, booked)) for own in day.lists().values()]


def row(label: str, engine: str, run: Run, peer: Run | None) -> list[str]:
    planned = [(day, plan) for day, plan in zip(run.days, run.plans, strict=True) if plan.rooms]
    cost, count = sum(plan.cost for _, plan in planned), max(1, len(planned))
    spreads = [added for day, plan in planned for added in added_spreads(day, plan)]
    missing = sum(plan.status in ("infeasible", "unknown") for plan in run.plans)
    return [
        f"{label} ({len(run.days)})",
        f"{engine} ({missing} with no plan)" if missing else engine,
        f"{cost / count:,.0f}",
        f"{statistics.mean(plan.status in ('optimal', 'infeasible') for plan in run.plans):.1%}",
        f"{sum(plan.cost - plan.lower_bound for _, plan in planned) / max(1, cost):.2%}",
        f"{sum(plan.disruption for _, plan in planned) / count:,.0f}",
        f"{statistics.mean(spreads):.1f}" if spreads else "",
        *(f"{average(run.seconds):.4f}" for average in (statistics.mean, statistics.median)),
        *(
            f"{average(peer.seconds) / max(average(run.seconds), 1e-9):,.1f}" if peer else ""
            for average in (statistics.mean, statistics.median)
        ),
        f"{run.peak_bytes / 1e6:,.0f}",
    ]


def print_rows(label: str, runs: dict[str, Run]) -> None:
    for engine, run in runs.items():
        print("|", " | ".join(row(label, engine, run, runs.get("cpsat"))), "|", flush=True)


def read_days(path: Path) -> list[Day]:
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    return [day_from_dict(json.loads(line)) for line in lines if line.strip()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument(
        "--days", type=int, help=f"days from each file (default: all) or hospital ({GENERATED_DAYS})"
    )
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=ENGINES)
    parser.add_argument("--cost-only", action="store_true", help="skip the search for least disruption")
    parser.add_argument("--limit", type=float, default=10, help="cpsat's seconds for one day (default: 10)")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    sets = [(path.stem, read_days(path)[: args.days]) for path in args.files] or [
        (name, generate_days(name, args.days or GENERATED_DAYS, args.seed)) for name in ("h1", "h2", "h3")
    ]
    if not all(days for _, days in sets):
        parser.error("every set needs at least one day")
    options = {
        engine: Options(
            engine=engine, cost_only=args.cost_only, time_limit=args.limit if engine == "cpsat" else None
        )
        for engine in args.engines
    }
    for own in options.values():
        # Compiling takes more memory than solving, so it has a process of its own.
        in_fresh_process(warm_up, own)
    print("|", " | ".join(COLUMNS), "|\n|", " | ".join(["---"] * len(COLUMNS)), "|")
    totals = dict.fromkeys(options, Run([], [], [], 0))
    for label, days in sets:
        runs = {engine: in_fresh_process(measure, days, own) for engine, own in options.items()}
        print_rows(label, runs)
        totals = {engine: totals[engine] + run for engine, run in runs.items()}
    if len(sets) > 1:
        print_rows("all", totals)


if __name__ == "__main__":
    main()
