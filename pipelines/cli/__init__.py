"""The `orsched` command. Each command is a module, which leaves heavy imports until it runs."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from pipelines import __version__
from pipelines.common.clock import rehearsed_moment
from pipelines.common.errors import OrschedError, UsageError
from pipelines.common.startup import collect_garbage_rarely

COMMANDS = {
    "demo": "generate three synthetic hospitals and run the pipeline on them",
    "init": "make a data folder with commented settings, filled in from a sample extract",
    "run": "read extracts, plan the days that changed, and publish tables and reports",
    "planner": "serve the page on which a manager reworks and accepts a day's plan, on 127.0.0.1",
    "slots": "find open time for one more case, or fill staffed time from a waiting list",
    "today": "show today's cases as they stand now, the rooms that will run late, and moves that would help",
    "report": "find or rebuild the reports",
    "query": "run a read-only SQL query on the result tables",
    "export": "write the result tables as Parquet or CSV",
    "compare": "price other shifts or rules over the history, leaving the stored plans alone",
    "accept": "accept a day's plan, so that later extracts change it as little as possible",
    "withdraw": "take back an extract that was read by mistake",
    "ui": "start Dagster's web UI, the daily schedule and the inbox sensor on 127.0.0.1",
    "solve": "solve days from a JSON Lines file, without the pipeline",
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 when done, 1 when a file or a day failed, and 2 for wrong usage or settings."""
    collect_garbage_rarely()
    args = _parser().parse_args(argv)
    try:
        rehearsed_moment()
        status = args.run(args)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print(
            "\norsched: interrupted. Finished work is kept, and the next run goes on from it.",
            file=sys.stderr,
        )
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (OrschedError, OSError) as error:
        print(f"orsched: {error}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="orsched", description="Reschedules booked surgeries so that fewer operating rooms need staff."
    )
    parser.add_argument("--version", action="version", version=f"orsched {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        module = import_module(f"pipelines.cli.{name}")
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
