"""Compares `auto` with `cpsat` on days with typical rules added, and prints a Markdown table.

    python -m tests.benchmarks.rules [DAYS.jsonl ...] [--days N] [--kinds KIND ...] [--limit SECONDS]

Without a file it uses generated days of the three synthetic hospitals. `cpsat` spends its time limit on
the cost first, and what is left on disruption. Disruption is compared where the two costs are equal.
"""

import argparse
import json
import math
import statistics
import sys
import time
from pathlib import Path

from solver_core import Day, Options, Plan, day_from_dict, solve
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.typical_rules import KINDS, with_rules

COLUMNS = [
    "Rules",
    "Days",
    "No plan",
    "auto cheaper",
    "auto dearer",
    "Proved, auto",
    "Proved, cpsat",
    "Gap to bound, auto",
    "Disruption, auto / cpsat",
    "Mean CPU s, auto",
    "Mean CPU s, cpsat",
]


def timed(day: Day, options: Options) -> tuple[Plan, float]:
    began = time.process_time()
    return solve(day, options), time.process_time() - began


def cost(plan: Plan) -> float:
    return plan.cost if plan.rooms else math.inf


def row(label: str, results: list[tuple[Plan, float, Plan, float]]) -> list[object]:
    ours, our_seconds, theirs, their_seconds = zip(*results, strict=True)
    pairs = list(zip(ours, theirs, strict=True))
    level = [(a.disruption, b.disruption) for a, b in pairs if cost(a) == cost(b)]
    planned = [plan for plan in ours if plan.rooms]
    return [
        label,
        len(pairs),
        len(ours) - len(planned),
        sum(cost(a) < cost(b) for a, b in pairs),
        sum(cost(a) > cost(b) for a, b in pairs),
        *(sum(plan.status in ("optimal", "infeasible") for plan in plans) for plans in (ours, theirs)),
        f"{sum(p.cost - p.lower_bound for p in planned) / max(1, sum(p.cost for p in planned)):.1%}",
        f"{sum(a for a, _ in level) / max(1, sum(b for _, b in level)):.2f}",
        *(f"{statistics.mean(seconds):.2f}" for seconds in (our_seconds, their_seconds)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--days", type=int, default=2, help="days from each hospital or file, for each kind")
    parser.add_argument("--kinds", nargs="+", choices=list(KINDS), default=list(KINDS))
    parser.add_argument("--limit", type=float, default=10, help="cpsat's seconds for one day")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    days = [
        day_from_dict(json.loads(line))
        for path in args.files
        for line in path.read_text(encoding="utf-8").splitlines()[: args.days]
    ] or [day for name in ("h1", "h2", "h3") for day in generate_days(name, args.days, args.seed)]
    ours, theirs = Options(), Options(engine="cpsat", time_limit=args.limit)
    solve(with_rules(days[0], "mixed"), Options(effort=0.01))
    print("|", " | ".join(COLUMNS), "|\n|", " | ".join(["---"] * len(COLUMNS)), "|")
    everything = []
    for kind in args.kinds:
        ruled = [with_rules(day, kind, args.seed) for day in days]
        results = [(*timed(day, ours), *timed(day, theirs)) for day in ruled]
        for plan, _, peer, _ in results:
            if cost(plan) > cost(peer):
                print(f"{kind}, {plan.name}: {cost(plan)} against {cost(peer)}", file=sys.stderr)
        everything += results
        print("|", " | ".join(map(str, row(kind, results))), "|", flush=True)
    print("|", " | ".join(map(str, row("all", everything))), "|")


if __name__ == "__main__":
    main()
