"""`orsched export`."""

import argparse
from pathlib import Path

from pipelines.cli.arguments import add_dir, folder_to_view


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tables", nargs="*", metavar="TABLE", help="default: all")
    add_dir(parser)
    parser.add_argument("--format", choices=["parquet", "csv"], default="parquet", help="default: parquet")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: exports/ in the data folder")


def run(args: argparse.Namespace) -> int:
    from pipelines.warehouse.export import export

    folder = folder_to_view(args)
    for path in export(folder, args.tables, args.format, args.out or folder.root / "exports"):
        print(path)
    return 0
