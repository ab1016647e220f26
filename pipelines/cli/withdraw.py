"""Take back an extract that was ingested by mistake, and bring the results in line."""

import argparse

from pipelines.cli.arguments import add_dir
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="its path, or its name as in the `extracts` table")
    add_dir(parser)


def run(args: argparse.Namespace) -> int:
    from pipelines.cli.run import update
    from pipelines.common.console import say
    from pipelines.intake.load.withdraw import withdraw
    from pipelines.settings import load_settings
    from pipelines.store.access import locked, open_store, store_file

    folder = DataFolder.locate(args.dir)
    if not store_file(folder).exists():
        raise UsageError(f"Nothing has been ingested in {folder.root}. Give --dir.")
    # Bad settings would stop the update, and leave the withdrawn rows in the results.
    load_settings(folder.settings)
    with locked(folder):
        with open_store(folder) as store:
            say(withdraw(store, folder, args.file))
        return update(folder)
