"""`orsched run`."""

import argparse
from pathlib import Path
from typing import Any

from pipelines.cli.arguments import add_dir, add_range, add_workers, check_range
from pipelines.cli.request import Request
from pipelines.common.errors import UsageError
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="extracts to read besides those in inbox/")
    add_dir(parser)
    parser.add_argument("--config", type=Path, metavar="TOML", help="becomes the folder's orsched.toml")
    parser.add_argument("--hospital", metavar="NAME", help="the hospital of extracts that name none")
    parser.add_argument("--full-pull", action="store_true", help="ask each database for all its history")
    add_range(parser)
    add_workers(parser)


def run(args: argparse.Namespace) -> int:
    check_range(args)
    return update(
        DataFolder.locate(args.dir),
        config=args.config,
        workers=args.workers,
        dask_scheduler=args.dask_scheduler,
        files=[str(Path(file).absolute()) for file in args.files],
        hospital=args.hospital,
        full_pull=args.full_pull,
        first_day=args.first_day,
        last_day=args.last_day,
    )


def update(
    folder: DataFolder,
    *,
    config: Path | None = None,
    workers: int | None = None,
    dask_scheduler: str | None = None,
    **request: Any,
) -> int:
    """Bring the folder up to date, print the summary, and return the exit status."""
    from pipelines.cli.failures import plain_failures
    from pipelines.cli.last_run import RunRecorder
    from pipelines.store.access import locked

    if config is not None and not config.is_file():
        raise UsageError(f"{config}: no such settings file")
    if folder.root.is_file():
        raise UsageError(f"{folder.root} is a file, not a data folder")
    if config is not None:
        _check_settings(config)

    with plain_failures(folder), locked(folder):
        folder.inbox.mkdir(exist_ok=True)
        if config is not None:
            _adopt_settings(folder, config.read_bytes())
        asked = Request(**request)
        recorder = RunRecorder(folder, asked)
        if (status := recorder.repeat_if_nothing_is_new()) is not None:
            return status
        _check_settings(folder.settings)

        from pipelines.cli.catch_up import catch_up
        from pipelines.cli.summary import print_summary

        outcome = catch_up(folder, asked, workers, dask_scheduler)
        recorder.record(outcome)
        print_summary(folder, outcome)
    return outcome.exit_status


def _check_settings(file: Path) -> None:
    from pipelines.settings import load_settings

    load_settings(file)


def _adopt_settings(folder: DataFolder, new: bytes) -> None:
    from pipelines.common.console import say

    old = folder.settings.read_bytes() if folder.settings.exists() else None
    if old == new:
        return
    if old is not None:
        backup = folder.settings.with_suffix(".toml.bak")
        write_atomically(backup, old)
        say(f"The previous settings are kept in {backup}.")
    write_atomically(folder.settings, new)
