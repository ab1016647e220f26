"""`orsched accept`."""

import argparse
from typing import TYPE_CHECKING

from pipelines.cli.arguments import add_dir, day, positive
from pipelines.cli.run import update
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("day", type=day, metavar="DAY", help="as YYYY-MM-DD")
    add_dir(parser)
    parser.add_argument("--hospital", metavar="NAME", help="default: every hospital with a plan that day")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--choice", type=positive, metavar="N", help="accept this choice from the day's report")
    what.add_argument(
        "--revoke", action="store_true", help="take the acceptance back, and plan the day afresh"
    )


def run(args: argparse.Namespace) -> int:
    from pipelines.settings import load_settings
    from pipelines.store.access import open_store
    from pipelines.store.connection import open_warehouse, transaction
    from pipelines.warehouse.publish import publish_if_older

    folder = DataFolder.locate(args.dir)
    load_settings(folder.settings)
    publish_if_older(folder)
    # Opened before waiting for any other run, so that what is accepted is what the manager saw.
    with open_warehouse(folder) as warehouse, open_store(folder) as store, transaction(store):
        done = _revoke(store, args) if args.revoke else _accept(store, warehouse, args)
    print("\n".join(done))
    return update(folder, first_day=args.day, last_day=args.day)


def _accept(
    store: "DuckDBPyConnection", warehouse: "DuckDBPyConnection", args: argparse.Namespace
) -> list[str]:
    from pipelines.common.console import warn
    from pipelines.decisions.acceptances import accept

    plans = warehouse.execute(
        """SELECT hospital, status, reason FROM daily_efficiency
           WHERE surgery_date = $day AND hospital = coalesce($hospital, hospital) ORDER BY hospital""",
        {"day": args.day, "hospital": args.hospital},
    ).fetchall()
    if args.choice and len(plans) > 1:
        names = ", ".join(hospital for hospital, *_ in plans)
        raise UsageError(f"Each hospital has its own choices. Name one with --hospital: {names}.")
    what = f"choice {args.choice}" if args.choice else "the plan"
    done = []
    for hospital, status, reason in plans:
        if status in ("optimal", "feasible"):
            number = accept(store, warehouse, hospital, args.day, args.choice)
            done.append(f"Accepted {what} of {hospital} for {args.day}, as its acceptance {number}.")
        else:
            warn(f"{hospital} keeps its booked plan on {args.day}: {reason}")
    if not done:
        raise UsageError(f"{args.hospital or 'This folder'} has no new plan for {args.day} to accept.")
    return done


def _revoke(store: "DuckDBPyConnection", args: argparse.Namespace) -> list[str]:
    from pipelines.decisions.acceptances import acceptances_in_force, revoke

    in_force = acceptances_in_force(store)
    hospitals = [name for name, date in in_force if date == args.day and args.hospital in (None, name)]
    if not hospitals:
        raise UsageError(f"{args.hospital or 'This folder'} has no accepted plan for {args.day}.")
    for hospital in hospitals:
        revoke(store, hospital, args.day)
    return [f"Revoked the accepted plan of {hospital} for {args.day}." for hospital in hospitals]
