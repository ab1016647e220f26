"""`orsched demo`."""

import argparse
import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from pipelines.cli.run import update
from pipelines.common import clock
from pipelines.common.errors import UsageError
from pipelines.common.folder import DEMO_DIR, DataFolder

# The same history is played whenever the demo is made, moved by whole weeks so that it ends in coming days.
FIRST_MONDAY = date(2026, 1, 12)
PAST_WEEKS, COMING_DAYS = 4, 4
# One hospital has these weeks too, which is just enough for advice on its rota.
EARLIER_WEEKS = {"synthetic_3": 8}
WAITING_HOSPITAL = "synthetic_1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dir", default=DEMO_DIR, help=f"a new or empty folder (default: ./{DEMO_DIR})")
    parser.add_argument(
        "--morning", action="store_true", help="make only a small hospital in mid-morning, in DIR/morning"
    )


def run(args: argparse.Namespace) -> int:
    # After `make demo` the command is not on the path.
    orsched = "orsched" if shutil.which("orsched") else shlex.quote(sys.argv[0])
    return _morning(orsched, str(Path(args.dir) / "morning")) if args.morning else _weeks(orsched, args.dir)


def _own_folder(directory: str) -> DataFolder:
    folder = DataFolder.locate(directory)
    marker = folder.root / ".demo"
    if not marker.exists():
        if any(path.exists() for path in (folder.settings, folder.store)) or any(folder.inbox.glob("*")):
            raise UsageError(
                f"{folder.root} already holds data, which must not be mixed with synthetic data."
            )
        folder.root.mkdir(parents=True, exist_ok=True)
        marker.touch()
    return folder


def _weeks(orsched: str, directory: str) -> int:
    from pipelines.common.console import say
    from pipelines.demo import write_demo
    from pipelines.demo.waiting_list import waiting_list
    from pipelines.store.connection import open_warehouse

    folder = _own_folder(directory)
    if not folder.store.exists():
        today = clock.today(None)
        first = today - timedelta(weeks=PAST_WEEKS, days=today.weekday())
        last, weeks_later = today + timedelta(COMING_DAYS), (first - FIRST_MONDAY).days // 7
        write_demo(
            folder.root, first, last, now=clock.now(), weeks_later=weeks_later, earlier_weeks=EARLIER_WEEKS
        )
        say(f"Three synthetic hospitals, up to {last}. The first run also compiles the solver.")
    status = update(folder)
    if not (waiting := folder.root / "waiting_list.csv").exists():
        with open_warehouse(folder) as warehouse:
            waiting.write_text(waiting_list(warehouse, WAITING_HOSPITAL, clock.today(None)), encoding="utf-8")
    where = f"--dir {shlex.quote(directory)}"
    print(f'\nThe data is synthetic. Next:\n  {orsched} query "FROM daily_efficiency LIMIT 5" {where}')
    print(f"  {orsched} compare {where}\n  {orsched} ui {where}")
    print("\nTo find a slot for one more case, and to fill staffed time from a waiting list:")
    slots = f"{orsched} slots --hospital {WAITING_HOSPITAL} {where}"
    print(f"  {slots} --surgeon S001 --minutes 90\n  {slots} --waiting {shlex.quote(str(waiting))}")
    print("\nTo work a day as its manager would, start the planner and open the address that it prints:")
    print(f"  {orsched} planner {where}")
    print(f"\nTo see a morning of surgery on the live board, at any hour: {orsched} demo --morning {where}")
    return status


def _morning(orsched: str, directory: str) -> int:
    from pipelines.common.console import say
    from pipelines.demo.morning import NOW, write_morning

    folder, moment = _own_folder(directory), NOW.isoformat(timespec="minutes")
    if not folder.store.exists():
        write_morning(folder.root)
        say("One synthetic hospital, in mid-morning. The first run also compiles the solver.")
    with _clock_set_to(moment):
        status = update(folder)
    at_that_time, where = f"{clock.NOW_VARIABLE}={moment} {orsched}", f"--dir {shlex.quote(directory)}"
    print(f"\nThe data is synthetic. It is {NOW:%H:%M} on a {NOW:%A}, and a case has run past its estimate.")
    print('To see the board, start the planner, open the address that it prints and follow "Today\'s board":')
    print(f"  {at_that_time} planner {where}\nOr see it in the terminal:\n  {at_that_time} today {where}")
    return status


@contextmanager
def _clock_set_to(moment: str) -> Iterator[None]:
    """Through the environment, so that the workers keep the same time."""
    before = os.environ.get(clock.NOW_VARIABLE, "")
    os.environ[clock.NOW_VARIABLE] = moment
    try:
        yield
    finally:
        os.environ[clock.NOW_VARIABLE] = before
