"""What the page "Today's board" shows."""

from dataclasses import replace
from typing import Annotated

from pydantic import BaseModel

from pipelines.common.errors import UsageError
from pipelines.live.board import Board, NoBookingsError, read_board
from pipelines.live.urgent import UrgentSlot, urgent_slots
from pipelines.live.words import BoardWords
from pipelines.planner.board_orders import can_move_back
from pipelines.planner.drafts import drafted_requests
from pipelines.planner.open_days import OpenDays
from pipelines.planner.slot_page import MAY_BE_BLANK
from pipelines.slots.new_case import NewCase
from pipelines.slots.read_days import under_rules
from pipelines.slots.schedule import open_schedule

_URGENT_ID = "the urgent case"


class UrgentCase(BaseModel):
    surgeon: str = ""
    minutes: Annotated[int | None, MAY_BE_BLANK] = None
    service: str = ""
    case: str = ""
    """A booked one, which stands in for the rest."""


def board_values(days: OpenDays, hospital: str, urgent: UrgentCase) -> dict[str, object]:
    """A board with no bookings says so and goes on asking, as it may be left on overnight."""
    try:
        board = read_board(days.folder, hospital, drafted_requests)
    except NoBookingsError as error:
        return {"hospital": hospital, "board": None, "message": str(error)}
    day = board.day
    moves = [
        (move, can_move_back(board, move))
        for move in board.notes.moves
        if all(id_ in day.bookings and day.standing.get(id_) == place for id_, place in move.new.items())
    ]
    values = {"hospital": day.hospital, "board": board, "words": BoardWords(board), "moves": moves}
    values |= {"watcher": days.watcher, "is_booked": bool(urgent.case)}
    if urgent.minutes is not None or urgent.case:
        try:
            values["urgent"] = _urgent_slots(
                board, urgent.surgeon, urgent.minutes, urgent.service, urgent.case
            )
        except UsageError as error:
            values["fault"] = str(error)
    return values


def _urgent_slots(
    board: Board, surgeon: str, minutes: int | None, service: str, booked: str
) -> tuple[NewCase, list[UrgentSlot]]:
    """For a new urgent case, or for the `booked` one. Raises UsageError for a name that is unknown."""
    day = board.day
    with open_schedule(board.folder, day.hospital, day.date, day.date) as schedule:
        book = schedule.casebook
        if booked:
            case = book.booked_case(booked)
        elif surgeon:
            case = replace(book.one_case(surgeon, minutes, None, service), id=_URGENT_ID)
        elif not minutes:
            raise UsageError("Give the case's length in minutes.")
        else:
            known = book.services.known(service) if service else None
            [case] = book.with_forecasts([NewCase(_URGENT_ID, "", minutes, known)])
        wanted, plain = (under_rules(schedule, own, day) for own in (case, NewCase("", "", 1)))
    [own] = wanted.cases
    # Urgent rooms may be reserved against planned cases. Only a service's own limit keeps this one out.
    if own.rooms is not None and set(own.rooms).issuperset(plain.cases[0].rooms or [None]):
        own = replace(own, rooms=(*own.rooms, *day.urgent_rooms))
    own = replace(own, usual_rooms=(*case.usual_rooms, *day.urgent_rooms))
    return case, urgent_slots(board.live, replace(wanted, cases=(own,)), board.notice)
