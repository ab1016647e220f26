"""Times `orsched run` on six rows, which is nearly all overhead, beside another version of orsched.

python -m tests.benchmarks.small_run [--peer COMMIT_OR_FOLDER] [--repeats 5]
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.sites import MONDAY, TUESDAY, WEDNESDAY, Site, three_rooms

CHECKOUT = Path(__file__).parents[2]
COMMAND = "import sys; from pipelines.cli import main; sys.exit(main())"
EXTRACTS = {
    "Six rows, into a new folder": three_rooms(MONDAY) + three_rooms(TUESDAY),
    "Six more rows, into that folder": three_rooms(WEDNESDAY) + three_rooms("2025-03-06"),
    "Nothing new": None,
}


def unpacked(peer, scratch):
    if Path(peer).is_dir():
        return Path(peer).resolve()
    archive = subprocess.run(["git", "archive", peer], cwd=CHECKOUT, stdout=subprocess.PIPE, check=True)
    (scratch / "peer").mkdir()
    subprocess.run(["tar", "-x"], cwd=scratch / "peer", input=archive.stdout, check=True)
    return scratch / "peer"


def clocks():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime, time.perf_counter()


def timed_runs(code, root):
    """The CPU and elapsed seconds of each run, with the orsched in that folder."""
    site, timings = Site(root), []
    # An installed orsched has its bytecode, so the checkout may keep its own.
    environment = os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}
    for number, rows in enumerate(EXTRACTS.values()):
        if rows:
            site.drop(f"{number}.csv", rows)
        before = clocks()
        command = [sys.executable, "-c", COMMAND, *site.argv("run")]
        subprocess.run(command, cwd=code, env=environment, capture_output=True, check=True)
        timings.append([end - start for start, end in zip(before, clocks(), strict=True)])
    assert site.query("SELECT count(*) FROM schedule") == [(12,)]
    return timings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default="HEAD", help="default: the last commit")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        versions = {"peer": unpacked(args.peer, scratch), "own": CHECKOUT}
        # The versions take turns, and the first round, which compiles the solvers, does not count.
        _, *rounds = (
            {who: timed_runs(code, scratch / f"{who}-{repeat}") for who, code in versions.items()}
            for repeat in range(args.repeats + 1)
        )
    print(
        "| Run | Peer: CPU, elapsed | This version: CPU, elapsed | Ratio: CPU, elapsed |\n|---|---|---|---|"
    )
    for index, label in enumerate(EXTRACTS):
        peer, own = (
            [median(each[who][index][clock] for each in rounds) for clock in (0, 1)] for who in versions
        )
        cells = [f"{cpu:.1f} s, {elapsed:.1f} s" for cpu, elapsed in (peer, own)]
        print(f"| {label} | {' | '.join(cells)} | {own[0] / peer[0]:.2f} x, {own[1] / peer[1]:.2f} x |")


if __name__ == "__main__":
    main()
