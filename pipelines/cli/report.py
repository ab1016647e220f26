"""`orsched report`."""

import argparse

from pipelines.cli.arguments import add_dir, add_range, day, folder_to_view
from pipelines.common.errors import UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("day", nargs="?", type=day, metavar="DAY", help="one day, as YYYY-MM-DD")
    add_dir(parser)
    parser.add_argument("--hospital", metavar="NAME", help="default: every hospital")
    add_range(parser)
    parser.add_argument("--force", action="store_true", help="rewrite files that look up to date too")


def run(args: argparse.Namespace) -> int:
    from pipelines.reports.build import build_reports
    from pipelines.reports.paths import day_files, hospital_page
    from pipelines.store.connection import open_warehouse
    from pipelines.warehouse.publish import publish_if_older

    if args.day and (args.first_day or args.last_day):
        raise UsageError("Give either a day, or --from and --to.")
    first, last = args.day or args.first_day, args.day or args.last_day
    if first and last and first > last:
        raise UsageError(f"--from {first} is after --to {last}.")

    folder = folder_to_view(args)
    publish_if_older(folder)
    with open_warehouse(folder) as warehouse:
        known = [name for (name,) in warehouse.execute("SELECT hospital FROM hospitals").fetchall()]
        planned = warehouse.execute("SELECT hospital, surgery_date FROM daily_efficiency").fetchall()
    if args.hospital not in (None, *known):
        raise UsageError(
            f"There is no hospital {args.hospital!r}. The results have: {', '.join(known) or 'none'}."
        )
    hospitals = [name for name in known if args.hospital in (None, name)]
    planned = [(name, date) for name, date in planned if name in hospitals]
    days = [(name, date) for name, date in planned if (first or date) <= date <= (last or date)]
    if (first or last) and not days:
        dates = [date for _, date in planned]
        hint = f" The planned days run from {min(dates)} to {max(dates)}." if dates else ""
        raise UsageError(
            f"There is no planned day {f'on {args.day}' if args.day else 'in that range'}.{hint}"
        )

    index = build_reports(folder, first_day=first, last_day=last, hospital=args.hospital, force=args.force)
    if first or last:
        names = [file for name, date in days for file in day_files(name, date)]
    else:
        names = [index.name] * (args.hospital is None) + [hospital_page(name) for name in hospitals]
    for name in names:
        print(folder.reports / name)
    return 0
