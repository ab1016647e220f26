"""Hundreds of runs in one process, each for one HL7 message, to show that size and time level off.

python -m tests.benchmarks.many_runs [--runs 300] [--keep-runs 100]
"""

import argparse
import io
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.benchmarks.feed import drop, write_feed
from tests.sites import Site

BLOCKS = 6


def megabytes(folder):
    return sum(file.lstat().st_size for file in folder.rglob("*") if not file.is_dir()) / 1e6


def timed_run(site):
    started = time.process_time()
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        assert site.run() == 0
    return time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300)
    parser.add_argument("--keep-runs", type=int, default=100)
    args = parser.parse_args()
    with TemporaryDirectory() as scratch:
        site = Site(Path(scratch), settings=None)
        site.folder.inbox.rmdir()
        messages = write_feed(site.folder, 1)
        site.configure(f"run.keep_runs = {args.keep_runs}\nhospital.main.effort = 0.02\n")
        timed_run(site)
        print(
            "| Runs | Dagster's history, MB | Whole folder, MB | Median CPU seconds | Over the first runs' |"
        )
        print("|--:|--:|--:|--:|--:|")
        size, first = args.runs // BLOCKS, None
        for block in range(BLOCKS):
            seconds = []
            for number in range(block * size, (block + 1) * size):
                drop(site.folder, f"later-{number:05}.hl7", next(messages))
                seconds.append(timed_run(site))
            first = first or median(seconds)
            sizes = f"{megabytes(site.folder.dagster_home):.1f} | {megabytes(site.folder.root):.1f}"
            print(
                f"| {(block + 1) * size} | {sizes} | {median(seconds):.1f} | {median(seconds) / first:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
