"""`orsched solve`: days in, plans out, as JSON Lines."""

import argparse
import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import BinaryIO, get_args

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from pipelines.cli.arguments import positive
from pipelines.cli.solve_line import LineResult, answer_line
from pipelines.common.errors import OrschedError, UsageError
from pipelines.solving.pool import map_in_order
from solver_core import Options, warm_up
from solver_core.interface import MAX_WEIGHT, Engine, Objective

LONGEST_TIME_LIMIT = 86_400
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, defaults = parser.add_argument, Options()
    add("days", metavar="DAYS.jsonl", help="one day a line; - for standard input")
    add("--engine", choices=get_args(Engine), default=defaults.engine, help="(default: %(default)s)")
    add("--objective", choices=get_args(Objective), default=defaults.objective, help="(default: %(default)s)")
    add("--cost-only", action="store_true", help="skip the search for least disruption")
    add("--frontier", action="store_true", help="add dearer plans that disturb less")
    add("--workers", type=positive, default=1, metavar="N", help="processes (default: %(default)s)")
    weight = partial(_number, allow_zero=True)
    for flag, kind, default, meaning in (
        ("--effort", _number, defaults.effort, "scales the work that each search may do"),
        ("--spread-weight", weight, defaults.spread_weight, "disruption for a minute of added spread"),
        ("--overtime-ratio", weight, defaults.overtime_ratio, "staffed minutes for one of overtime"),
        ("--delay-weight", weight, defaults.delay_weight, "staffed minutes for one of expected delay"),
        ("--retime-weight", weight, defaults.retime_weight, "staffed minutes for a changed start"),
        ("--room-change-weight", weight, defaults.room_change_weight, "staffed minutes for a changed room"),
        ("--disruption-weight", weight, defaults.disruption_weight, "staffed minutes for one of disruption"),
        ("--call-weight", weight, defaults.call_weight, "staffed minutes for a surgeon with a retimed case"),
        ("--break-weight", weight, defaults.break_weight, "staffed minutes for a broken link in a list"),
        ("--far-move-weight", weight, defaults.far_move_weight, "staffed minutes for one moved past 2 hours"),
        (
            "--unusual-room-weight",
            weight,
            defaults.unusual_room_weight,
            "staffed minutes for an unusual room",
        ),
        (
            "--late-room-weight",
            weight,
            defaults.late_room_weight,
            "staffed minutes for a room that ends late",
        ),
    ):
        add(flag, type=kind, default=default, metavar="X", help=f"{meaning} (default: %(default)s)")
    add(
        "--grid",
        type=positive,
        default=defaults.grid,
        metavar="MINUTES",
        help="for new starts under expected_cost (default: %(default)s)",
    )
    add(
        "--time-limit",
        type=partial(_number, most=LONGEST_TIME_LIMIT),
        metavar="SECONDS",
        help="safety stop for one day",
    )


def run(args: argparse.Namespace) -> int:
    options = Options(**{field.name: getattr(args, field.name) for field in fields(Options)})
    source = "standard input" if args.days == "-" else args.days
    with _open(args.days) as file:
        total = _count_days(file, source)
        workers = args.workers if total is None else min(args.workers, total)
        if workers > 1:
            # Compile once, here, so that the workers only load the cache.
            warm_up(options)
        task = partial(answer_line, options=options, with_frontier=args.frontier)
        with closing(map_in_order(task, _numbered_lines(file, source), workers=workers)) as answers:
            tally = _print_answers(answers, source, total)
    counts = ", ".join(f"{count:,} {status}" for status, count in tally.most_common()) or "nothing to plan"
    print(f"{tally.total():,} day{'' if tally.total() == 1 else 's'}: {counts}", file=sys.stderr)
    return 1 if tally["failed"] else 0


def _number(text: str, *, allow_zero: bool = False, most: float = MAX_WEIGHT) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= most or (number == 0 and not allow_zero):
        least = "from 0" if allow_zero else "above 0"
        raise argparse.ArgumentTypeError(f"{text!r} is not a number {least} and up to {most:,}")
    return number


def _open(name: str) -> AbstractContextManager[BinaryIO]:
    try:
        return nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb")
    except OSError as error:
        raise UsageError(f"cannot read {name}: {error.strerror}") from None


def _numbered_lines(file: BinaryIO, source: str) -> Iterator[tuple[int, bytes]]:
    for number, line in enumerate(file, start=1):
        if number == 1 and line.startswith(UTF16_MARKS):
            raise OrschedError(f"{source} is UTF-16; save it as UTF-8")
        # A mark can also open a later line, where files were joined.
        if text := line.removeprefix(b"\xef\xbb\xbf").rstrip():
            yield number, text


def _count_days(file: BinaryIO, source: str) -> int | None:
    """None for a pipe, which can be read only once."""
    if not file.seekable():
        return None
    position = file.tell()
    total = sum(1 for _ in _numbered_lines(file, source))
    file.seek(position)
    return total


def _print_answers(answers: Iterable[LineResult], source: str, total: int | None) -> Counter[str]:
    console = Console(stderr=True)
    progress = Progress(
        *Progress.get_default_columns()[:2],
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        # Plans printed to the same terminal would tear the bar.
        disable=not console.is_terminal or sys.stdout.isatty(),
    )
    tally: Counter[str] = Counter()
    keys_reported: set[str] = set()
    with progress:
        for answer in progress.track(answers, total=total, description="Solving"):
            place = f"{source}, line {answer.line}"
            for key, warning in answer.unknown_keys.items():
                if key not in keys_reported:
                    keys_reported.add(key)
                    console.out(f"warning: {place}: {warning}, here and from here on", highlight=False)
            if answer.status == "failed":
                console.out(f"error: {place}: {answer.text}", highlight=False)
            else:
                print(answer.text, flush=True)
            tally[answer.status] += 1
    return tally
