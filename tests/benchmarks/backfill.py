"""Times `orsched run` on the demo's three hospitals, as a user would start it.

python -m tests.benchmarks.backfill [--years 3] [--history-years 10] [--only backfill|history]
"""

import argparse
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

import solver_core
from pipelines.demo import write_demo
from tests.sites import ORSCHED, Site

LAST_DAY = date(2025, 12, 15)
# The histories under the one new day are only scenery, so they are planned with little effort.
SCENERY_EFFORT = 0.02


@dataclass
class Timing:
    seconds: float
    peak_gb: float


def timed(site, *args):
    """Memory is the peak of the command and its workers together."""
    started, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen([ORSCHED, *(site.argv(*args) if site else args)], **quiet) as process:
        while True:
            try:
                status = process.wait(0.25)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, resident_bytes(process))
    if status:
        sys.exit(f"orsched {args[0]} failed")
    return Timing(time.perf_counter() - started, peak / 1e9)


def resident_bytes(process):
    try:
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.NoSuchProcess:
        return 0


def history(root, years, effort):
    site = Site(root, settings=None)
    write_demo(site.folder.root, LAST_DAY - timedelta(days=round(365.25 * years) - 1), LAST_DAY)
    settings = site.folder.settings.read_text()
    site.configure(re.sub(r"(?m)^effort = .*", f"effort = {effort}", settings))
    return site


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def backfill(scratch, years, effort):
    solving, tables = {}, {}
    for workers in (1, 2):
        site = history(scratch / f"workers-{workers}", years, effort)
        run = timed(site, "run", "--workers", workers)
        [(days, solver, solving[workers])] = site.query("""
            SELECT count(*), sum(solve_seconds), epoch(max(planned_at) - min(planned_at)) FROM day_provenance
        """)
        budget = 1.3 * solver / workers + 30
        measured = f"{run.seconds:.0f} s for {solver:.0f} solver seconds, {run.peak_gb:.2f} GB"
        row(
            f"{days:,} hospital days, {workers} worker(s)",
            measured,
            f"{run.seconds / budget:.2f} x the budget",
        )
        tables[workers] = site.tables()
    same = "same tables" if tables[1] == tables[2] else "DIFFERENT TABLES"
    row(
        "Solving step, 1 worker against 2",
        f"{solving[1]:.0f} s, {solving[2]:.0f} s; {same}",
        f"{solving[1] / solving[2]:.2f} x",
    )
    again = timed(site, "run")
    row(
        "Re-run with nothing changed",
        f"{again.seconds:.1f} s",
        f"{again.seconds / run.seconds:.3f} x the backfill",
    )
    row("`orsched --help`", f"{timed(None, '--help').seconds:.2f} s", "")
    row(
        "`orsched query`",
        f"{timed(site, 'query', 'SELECT sum(savings) FROM daily_efficiency').seconds:.2f} s",
        "",
    )


def one_new_day(scratch, years):
    """The two histories take turns over five new days, as a machine's speed drifts."""
    sites = {length: history(scratch / f"history-{length}", length, SCENERY_EFFORT) for length in (1, years)}
    for site in sites.values():
        timed(site, "run")
    report_new_days(scratch, sites)


def report_new_days(scratch, sites):
    runs = {length: [] for length in sites}
    for day in (LAST_DAY + timedelta(days=later) for later in (1, 2, 3, 4, 7)):
        for length, site in sites.items():
            for extract in write_demo(scratch / f"new-{length}-{day}", day, day):
                extract.rename(site.folder.inbox / extract.name)
            runs[length].append(timed(site, "run"))
    seconds = {length: median(run.seconds for run in own) for length, own in runs.items()}
    for length, site in sites.items():
        size = sum(path.lstat().st_size for path in site.folder.root.rglob("*") if path.is_file()) / 1e9
        memory = max(run.peak_gb for run in runs[length])
        measured = f"{seconds[length]:.1f} s, {memory:.2f} GB of memory, {size:.2f} GB on disk"
        row(f"One new day on {length:g} year(s)", measured, f"{seconds[length] / seconds[1]:.2f} x")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=float, default=3)
    parser.add_argument("--history-years", type=float, default=10)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--only", choices=["backfill", "history"])
    args = parser.parse_args()
    solver_core.warm_up()
    print("| Run | Measured | Ratio |\n|---|---|---|")
    with TemporaryDirectory() as scratch:
        if args.only != "history":
            backfill(Path(scratch), args.years, args.effort)
        if args.only != "backfill":
            one_new_day(Path(scratch), args.history_years)


if __name__ == "__main__":
    main()
