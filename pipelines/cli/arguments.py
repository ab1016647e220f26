"""Arguments that several commands share."""

import argparse
import os
import sys
from datetime import date

from pipelines.common.errors import UsageError
from pipelines.common.folder import DEFAULT_DIR, DEMO_DIR, DIR_VARIABLE, DataFolder


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a day such as 2026-03-31") from None


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def add_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dir", help=f"the data folder (default: ${DIR_VARIABLE}, else ./{DEFAULT_DIR})")


def folder_to_view(args: argparse.Namespace) -> DataFolder:
    """As `--dir` says, or the demo's folder for someone who has none of their own yet."""
    own, demo = DataFolder.locate(args.dir), DataFolder.locate(DEMO_DIR)
    if args.dir or os.environ.get(DIR_VARIABLE) or own.root.exists() or not demo.warehouse.exists():
        return own
    print(f"Using the demo's synthetic data in {demo.root}.", file=sys.stderr)
    return demo


def add_range(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="first_day", type=day, metavar="DAY", help="first day, as YYYY-MM-DD")
    parser.add_argument("--to", dest="last_day", type=day, metavar="DAY", help="last day, included")


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=positive, metavar="N", help="processes (default: one a core)")
    parser.add_argument("--dask-scheduler", metavar="ADDRESS", help="solve the days on this Dask cluster")


def check_range(args: argparse.Namespace) -> None:
    if args.first_day and args.last_day and args.first_day > args.last_day:
        raise UsageError(f"--from {args.first_day} is after --to {args.last_day}")
