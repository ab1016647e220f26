"""`orsched today`."""

import argparse
from typing import TYPE_CHECKING

from pipelines.cli.arguments import add_dir, folder_to_view
from pipelines.cli.output import add_format, print_rows, print_table

if TYPE_CHECKING:
    from pipelines.live.board import Board

COLUMNS = ("case_id", "room", "surgeon", "state", "planned_start", "likely_start", "likely_end", "late_end")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hospital", metavar="NAME", help="needed where the folder has several")
    add_dir(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    from pipelines.common.clock import rehearsal_notice
    from pipelines.common.console import say, warn
    from pipelines.days.reserved import is_reserved
    from pipelines.live.board import NoBookingsError, read_board
    from pipelines.live.words import BoardWords
    from pipelines.planner.drafts import drafted_requests
    from pipelines.warehouse.publish import publish_if_older
    from pipelines.wording.formatting import long_date

    folder = folder_to_view(args)
    publish_if_older(folder)
    if notice := rehearsal_notice():
        say(notice)
    try:
        board = read_board(folder, args.hospital, drafted_requests)
    except NoBookingsError as error:
        say(str(error))
        if args.format != "table":
            print_rows(COLUMNS, [], args.format)
        return 0
    outlook, words = board.outlook, BoardWords(board)
    say(f"{board.day.hospital} at {board.now:%H:%M} on {long_date(board.now)}. {words.age}")
    say(f"Assumed: {words.basis}")
    for warning in words.warnings():
        warn(warning)
    shown = words.clock if args.format == "table" else board.day.moment
    rows = [
        (
            *(case.id, room, case.surgeon, board.live.state(case.id).value),
            *map(shown, (case.start or 0, *outlook.likely(case.id), outlook.late_end(case.id))),
        )
        for room, cases in outlook.in_room.items()
        for case in cases
        if not is_reserved(case.id)
    ]
    print_rows(COLUMNS, rows, args.format)
    if args.format == "table":
        _print_rooms(board)
        for proposal in board.proposals:
            say(f"\n{words.proposal(proposal)}\n{' '.join(words.effects(proposal))}")
    return 0


def _print_rooms(board: "Board") -> None:
    from pipelines.live.words import BoardWords

    outlook, clock = board.outlook, BoardWords(board).clock
    rows = [
        (
            *(room, outlook.state(room).value, clock(finish.likely), clock(finish.late)),
            *("" if finish.closes is None else clock(finish.closes), f"{finish.overrun_chance:.0%}"),
        )
        for room in outlook.in_room
        if (finish := outlook.finish(room))
    ]
    print()
    print_table(("room", "state", "likely_finish", "late_finish", "staffed_until", "overrun_chance"), rows)
