"""What the page "Today's board" shows."""

from typing import Annotated

from pydantic import BaseModel

from pipelines.common.errors import UsageError
from pipelines.live.board import NoBookingsError, read_board
from pipelines.live.words import BoardWords
from pipelines.planner.board_orders import can_move_back
from pipelines.planner.open_days import OpenDays
from pipelines.planner.slot_page import MAY_BE_BLANK


class UrgentCase(BaseModel):
    surgeon: str = ""
    minutes: Annotated[int | None, MAY_BE_BLANK] = None
    service: str = ""
    case: str = ""
    """A booked one, which stands in for the rest."""


def board_values(days: OpenDays, hospital: str, urgent: UrgentCase) -> dict[str, object]:
    """A board with no bookings says so and goes on asking, as it may be left on overnight."""
    try:
        board = read_board(days.folder, hospital)
    except NoBookingsError as error:
        return {"hospital": hospital, "board": None, "message": str(error)}
    day = board.day
    moves = [
        (move, can_move_back(board, move))
        for move in board.notes.moves
        if all(id_ in day.bookings and day.standing.get(id_) == place for id_, place in move.new.items())
    ]
    values = {"hospital": day.hospital, "board": board, "words": BoardWords(board), "moves": moves}
    values["watcher"] = days.watcher
    if urgent.minutes is not None or urgent.case:
        try:
            values["urgent"] = board.slots_for(urgent.surgeon, urgent.minutes, urgent.service, urgent.case)
        except UsageError as error:
            values["fault"] = str(error)
    return values
