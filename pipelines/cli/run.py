"""`orsched run`."""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from pipelines.cli.arguments import add_dir, add_range, add_workers, check_range
from pipelines.common.errors import UsageError
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.common.startup import loading_libraries
from pipelines.intake.validate.early_validator import early_validator
from pipelines.planning.pool import available_cores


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
    # With Dagster already loaded, there is no wait for the other process to use.
    with early_validator() if available_cores() > 1 and "dagster" not in sys.modules else nullcontext():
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
    from pipelines.settings import load_settings
    from pipelines.store.access import locked

    if config is not None and not config.is_file():
        raise UsageError(f"{config}: no such settings file")
    if folder.root.is_file():
        raise UsageError(f"{folder.root} is a file, not a data folder")
    load_settings(config or folder.settings)

    with loading_libraries():
        from pipelines.assets.catch_up import Request, catch_up
        from pipelines.assets.folder_resource import DataFolderResource
        from pipelines.assets.instance import open_instance
        from pipelines.cli.failures import plain_failures
        from pipelines.cli.summary import print_summary

    with plain_failures(folder), locked(folder):
        folder.inbox.mkdir(exist_ok=True)
        if config is not None:
            _adopt_settings(folder, config.read_bytes())
        data_folder = DataFolderResource(dir=str(folder.root), workers=workers, dask_scheduler=dask_scheduler)
        with open_instance(folder) as instance:
            outcome = catch_up(instance, data_folder, Request(**request))
        print_summary(folder, outcome)
    return 1 if outcome.failed_files or outcome.failed_days else 0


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
