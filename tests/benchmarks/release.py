"""Compares the `staffing` objective with another checkout's, and prints a Markdown table.

    python -m tests.benchmarks.release CHECKOUT [DAYS.jsonl ...] [--rule-days N]

CHECKOUT is a folder with an earlier `solver_core`, such as `git archive` gives. Without a file it uses
generated days. The first few days of the first three sets are also solved under each kind of rule that both
know. Ratios are ours over theirs, in CPU seconds, and disruption is compared where the costs are equal.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from solver_core import Day, day_to_dict
from tests.benchmarks.engines import read_days
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.typical_rules import FIRST_KINDS, with_rules

COLUMNS = (
    "Days",
    "Cheaper",
    "Dearer",
    "Proved",
    "Theirs",
    "Proofs lost",
    "Disruption",
    "Time",
    "Cost-only time",
)


class Result(NamedTuple):
    cost: float
    proved: bool
    disruption: float
    seconds: float


def run(checkout: Path, cache: Path, days: list[Day], *flags: str) -> tuple[float, list[Result]]:
    """The seconds taken to compile or load, and each day's result."""
    lines = subprocess.check_output(
        [sys.executable, Path(__file__).with_name("release_worker.py"), *flags],
        input="".join(f"{json.dumps(day_to_dict(day))}\n" for day in days),
        env=os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(cache)},
        text=True,
    ).splitlines()
    return float(lines[0]), [
        Result(math.inf if cost is None else cost, status in ("optimal", "infeasible"), disruption, seconds)
        for cost, status, disruption, seconds in map(json.loads, lines[1:])
    ]


def ratio(pairs: list[tuple[Result, Result]], field: str) -> str:
    ours, theirs = (sum(getattr(pair[side], field) for pair in pairs) for side in (0, 1))
    return f"{ours / theirs:.2f}" if theirs else ""


def row(
    label: str, full: list[tuple[Result, Result]], cost_only: list[tuple[Result, Result]]
) -> list[object]:
    return [
        f"{label} ({len(full)})",
        sum(ours.cost < theirs.cost for ours, theirs in full),
        sum(ours.cost > theirs.cost for ours, theirs in full),
        *(sum(pair[side].proved for pair in full) for side in (0, 1)),
        sum(theirs.proved and not ours.proved for ours, theirs in full),
        ratio([pair for pair in full if pair[0].cost == pair[1].cost], "disruption"),
        ratio(full, "seconds"),
        ratio(cost_only, "seconds"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--rule-days", type=int, default=4)
    args = parser.parse_args()
    sets = {path.stem: read_days(path) for path in args.files}
    sets = sets or {name: generate_days(name, 20) for name in ("h1", "h2", "h3")}
    plain = [day for days in list(sets.values())[:3] for day in days[: args.rule_days]]
    sets["with rules"] = [with_rules(day, kind) for kind in FIRST_KINDS for day in plain]
    with TemporaryDirectory() as scratch:
        sides = [
            (Path(__file__).parents[2], Path(scratch, "a")),
            (args.checkout.resolve(), Path(scratch, "b")),
        ]
        for label, days in (("without rules", plain), ("then with rules", sets["with rules"])):
            ours, theirs = (run(*side, days[:1])[0] for side in sides)
            print(f"First compilation, {label}: {ours:.1f} s against {theirs:.1f} s, {ours / theirs:.2f} x")
        print("\n|", " | ".join(COLUMNS), "|\n|", " | ".join(["---"] * len(COLUMNS)), "|")
        for label, days in sets.items():
            full, cost_only = (
                list(zip(*(run(*side, days, *flags)[1] for side in sides), strict=True))
                for flags in ((), ("--cost-only",))
            )
            print("|", " | ".join(map(str, row(label, full, cost_only))), "|", flush=True)


if __name__ == "__main__":
    main()
