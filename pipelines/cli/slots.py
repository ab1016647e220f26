"""`orsched slots`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipelines.cli.arguments import add_dir, add_range, check_range, folder_to_view, positive
from pipelines.cli.output import add_format, print_rows
from pipelines.common.errors import UsageError

if TYPE_CHECKING:
    from pipelines.slots.schedule import Schedule

Table = tuple[tuple[str, ...], list[list[Any]]]
FAULTS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--surgeon", metavar="NAME", help="find slots for one case of this surgeon's")
    what.add_argument("--waiting", type=Path, metavar="FILE", help="fill staffed time from this waiting list")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--minutes", type=positive, metavar="N", help="the case's length")
    length.add_argument("--procedure", metavar="NAME", help="its procedure, whose length is forecast")
    parser.add_argument(
        "--service", metavar="NAME", help="its service, which a new surgeon needs (default: the usual one)"
    )
    parser.add_argument(
        "--priority-order",
        metavar="LIST",
        help="the waiting list's priorities, the most urgent first, such as 3,2,1 or highest-first",
    )
    add_range(parser)
    parser.add_argument("--hospital", metavar="NAME", help="needed where the folder has several")
    add_dir(parser)
    add_format(parser)
    parser.add_argument("--out", type=Path, metavar="FILE.xlsx", help="also write the rows as a spreadsheet")


def run(args: argparse.Namespace) -> int:
    check_range(args)
    if args.waiting and (args.minutes or args.procedure or args.service):
        raise UsageError(
            "--minutes, --procedure and --service go with --surgeon. A waiting list has its own."
        )
    if args.priority_order and not args.waiting:
        raise UsageError("--priority-order goes with --waiting.")
    if not (args.waiting or args.minutes or args.procedure):
        raise UsageError("Give the case's length with --minutes, or its procedure with --procedure.")
    if args.out and (
        args.out.suffix.lower() != ".xlsx" or (args.waiting and args.out.resolve() == args.waiting.resolve())
    ):
        raise UsageError("--out must name an .xlsx file, and not the waiting list itself.")

    from pipelines.common.files import write_atomically
    from pipelines.reports.workbook import workbook
    from pipelines.slots.schedule import open_schedule
    from pipelines.warehouse.publish import publish_if_older

    folder = folder_to_view(args)
    publish_if_older(folder)
    with open_schedule(folder, args.hospital, args.first_day, args.last_day, args.surgeon) as schedule:
        columns, rows = _fill(schedule, args) if args.waiting else _find(schedule, args)
    if args.out:
        write_atomically(args.out, workbook("Slots, not booked", schedule.hospital, columns, rows))
    if args.format == "table":
        columns, rows = _for_the_screen(columns, rows)
    if rows or args.format != "table":
        print_rows(columns, rows, args.format)
    return 0


def _find(schedule: "Schedule", args: argparse.Namespace) -> Table:
    from pipelines.common.console import say
    from pipelines.planner.drafts import drafted_requests
    from pipelines.slots.alternatives import alternatives
    from pipelines.slots.read_days import read_days
    from pipelines.slots.reasons import why_no_slot
    from pipelines.slots.search import best_slots
    from pipelines.slots.tables import SLOT_COLUMNS, slot_row

    case = schedule.casebook.one_case(args.surgeon, args.minutes, args.procedure, args.service)
    open_times = read_days(schedule, [case], drafted_requests)
    offers = best_slots(open_times, case)
    say(f"{case.in_words}, {schedule.in_words}.")
    if not offers:
        say(f"There is no slot: {why_no_slot(open_times, case)}.")
        say(alternatives(schedule, open_times, case, drafted_requests))
    return SLOT_COLUMNS, [slot_row(offer) for offer in offers]


def _fill(schedule: "Schedule", args: argparse.Namespace) -> Table:
    from pipelines.common.console import say, warn
    from pipelines.planner.drafts import drafted_requests
    from pipelines.slots.fill import fill
    from pipelines.slots.read_days import read_days
    from pipelines.slots.tables import WAITING_COLUMNS, waiting_rows
    from pipelines.slots.waiting_list import read_waiting_list
    from pipelines.wording.formatting import count, money

    order = [text.strip() for text in (args.priority_order or "").split(",") if text.strip()]
    rows = read_waiting_list(args.waiting, schedule.settings, schedule.casebook, order)
    if faults := [row.fault for row in rows if row.fault]:
        said = f"{count(len(faults), 'row')} could not be used, so a less urgent case may get the time:"
        rest = ["The rest have their reasons in the table."] * (len(faults) > FAULTS_SHOWN)
        warn("\n  ".join([said, *faults[:FAULTS_SHOWN], *rest]))
    if barred := sum(bool(row.barred) for row in rows):
        say(f"{count(barred, 'row')} may not be placed, and each has its reason.")
    open_times = read_days(schedule, [row.case for row in rows if row.case], drafted_requests)
    offers = fill(open_times, rows)
    hours = sum(offer.stay.case.minutes for offer in offers.values()) / 60
    say(f"{len(offers):,} of {count(len(rows), 'case')} fit into staffed time {schedule.in_words}.")
    cost = money(sum(offer.cost for offer in offers.values()), schedule.settings.currency)
    say(f"That gains {hours:,.1f} hours of surgery, for {cost} in overtime and delay. Nothing is booked.")
    if to_read := [f"{row.id}: {row.to_read}" for row in rows if row.to_read and row.id in offers]:
        said = f"orsched cannot understand comments. Read these in {args.waiting.name} before you book:"
        rest = ["The rest are noted in the table."] * (len(to_read) > FAULTS_SHOWN)
        warn("\n  ".join([said, *to_read[:FAULTS_SHOWN], *rest]))
    return WAITING_COLUMNS, waiting_rows(open_times, rows, offers)


def _for_the_screen(columns: tuple[str, ...], rows: list[list[Any]]) -> Table:
    """With short headings, and without the columns that are empty, so that a row fits on a line."""
    kept = [at for at in range(len(columns)) if any(row[at] is not None for row in rows)]

    def cell(name: str, value: Any) -> Any:
        forms = {"start": "%a %Y-%m-%d %H:%M", "added_cost": ",.0f", "late_chance": ".0%"}
        return "" if value is None else format(value, forms.get(name, ".0f" if "minutes" in name else ""))

    headings = (columns[at].removeprefix("added_").removesuffix("_minutes") for at in kept)
    names = tuple(
        f"+{name}" if columns[at].startswith("added_") else name
        for at, name in zip(kept, headings, strict=True)
    )
    return names, [[cell(columns[at], row[at]) for at in kept] for row in rows]
