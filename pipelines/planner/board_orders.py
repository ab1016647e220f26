"""What can be done on today's board: recording a case's times, and answering a proposal."""

from datetime import datetime, time, timedelta
from typing import Annotated, Literal

from pydantic import BaseModel, Field, NaiveDatetime

from pipelines.days.record import MINUTE, Fixed
from pipelines.days.requests import Places
from pipelines.decisions.board_notes import MadeMove, RoomTimes, read_notes, write_notes
from pipelines.decisions.submissions import RefusedError, discard, submit_moves
from pipelines.live.board import Board
from pipelines.live.facts import State
from pipelines.live.moves import MOST_MINUTES_MOVED, Proposal
from pipelines.live.words import BoardWords
from pipelines.planner.slot_page import MAY_BE_BLANK
from solver_core import Case

MOST_SLIP = 10 * MINUTE
"""A proposal's start follows the clock, so it may be this much later than on the page that was answered."""


class BoardOrder(BaseModel):
    action: Literal["in", "out", "times", "accept", "decline", "move_back"]
    cases: list[str] = Field(min_length=1)
    room: str = ""
    start: NaiveDatetime | None = None
    went_in: Annotated[time | None, MAY_BE_BLANK] = None
    came_out: Annotated[time | None, MAY_BE_BLANK] = None
    name: str = Field(default="", max_length=200)


def carry_out_on_board(board: Board, order: BoardOrder, by: str) -> str:
    """Returns what was done, in words. Raises RefusedError, having changed nothing."""
    if order.action in ("in", "out", "times"):
        return _record_times(board, order, by)
    if order.action == "decline":
        declined = [*board.notes.declined, *((id_, order.room) for id_ in order.cases)]
        _note(board, declined=declined)
        return "That move will not be offered again today."
    if not by.strip():
        raise RefusedError("Give your name, which is stored with the move.")
    if order.action == "move_back":
        return _move_back(board, order, by.strip())
    proposal = _proposal(board, order)
    places = board.day.places(proposal.moves)
    made = MadeMove({id_: board.day.standing[id_] for id_ in places}, places, by.strip(), board.now)
    _submit(board, places, made.by, moves=[*board.notes.moves, made])
    return f"Accepted by {made.by}. {BoardWords(board).proposal(proposal)}"


def _proposal(board: Board, order: BoardOrder) -> Proposal:
    for own in board.proposals:
        is_same = ([*own.moves], own.room) == (order.cases, order.room)
        if is_same and order.start and abs(board.day.moment(own.start) - order.start) <= MOST_SLIP:
            return own
    raise RefusedError("The day has moved on, and that proposal no longer holds. Nothing was changed.")


def can_move_back(board: Board, move: MadeMove) -> bool:
    cases = (board.day.cases.get(id_) for id_ in move.new)
    return all(
        case and case.fixed is Fixed.MOVED_ON_DAY and board.live.state(case.id) is State.WAITING
        for case in cases
    )


def _move_back(board: Board, order: BoardOrder, by: str) -> str:
    move = next((own for own in board.notes.moves if [*own.new] == order.cases), None)
    if move is None or not can_move_back(board, move):
        raise RefusedError("That case has begun or was rebooked, so its move cannot be taken back.")
    _submit(board, move.old, by, moves=[own for own in board.notes.moves if own is not move])
    return f"Moved back by {by}. The board will not offer to move it again."


def _submit(board: Board, places: Places, by: str, moves: list[MadeMove]) -> None:
    day = board.day
    paid = {
        room: tuple((day.moment(a), day.moment(b)) for a, b in own) for room, own in board.live.paid.items()
    }
    _note(board, moves=moves, paid=paid)
    submit_moves(board.folder, day, places, by)
    for refused in (own for own in board.unsaved if own.refusal):
        discard(board.folder, refused)


def _record_times(board: Board, order: BoardOrder, by: str) -> str:
    live, now, words = board.live, board.now, BoardWords(board)
    case = next((case for case in live.rules.cases if case.id == order.cases[0]), None)
    record = board.record_of(order.cases[0])
    if case is None or case.id not in record.bookings:
        raise RefusedError("That case is no longer on today's list.")
    if board.has_own_times(case.id):
        raise RefusedError("The hospital's own system has that case's times. Correct them there.")
    if order.action == "times":
        went_in, came_out = (
            _latest(now, clock, record is board.eve) for clock in (order.went_in, order.came_out)
        )
    else:
        went_in, came_out = _pressed(board, case, order.action)
    began = record.bookings[case.id].actual_start or went_in
    if max(went_in or now, came_out or now) > now:
        raise RefusedError(f"It is only {now:%H:%M}, so that time has not come yet.")
    if came_out and (began is None or came_out < began):
        raise RefusedError("A time out needs a time in that comes before it.")
    key = board.folder, record.hospital, record.date
    notes = read_notes(*key)
    notes.times = {id_: own for id_, own in notes.times.items() if id_ != case.id}
    if went_in or came_out:
        notes.times[case.id] = RoomTimes(case.room or "", went_in, came_out, now, by)
    write_notes(*key, notes)
    done = (
        f"came out at {came_out:%H:%M}"
        if came_out
        else f"went in at {began:%H:%M}"
        if began
        else "is waiting"
    )
    return f"In {case.room}, {words.name(case)} {done}."


def _pressed(board: Board, case: Case, action: str) -> tuple[datetime, datetime | None]:
    live, state = board.live, board.live.state(case.id)
    if state is not (State.WAITING if action == "in" else State.RUNNING):
        raise RefusedError(f"That case is {state}. Nothing was changed.")
    if action == "out":
        return board.day.moment(live.actuals[case.id].start), board.now
    if (case.start or 0) - live.now > MOST_MINUTES_MOVED:
        raise RefusedError(
            "That case is not due for over two hours. If it really has begun, use Record or correct a time."
        )
    if any(live.state(other.id) is State.RUNNING for other in board.outlook.in_room[case.room or ""]):
        raise RefusedError(f"{case.room} is still in a case. Record that one out first.")
    return board.now, None


def _latest(now: datetime, clock: time | None, may_be_yesterday: bool) -> datetime | None:
    if clock is None:
        return None
    moment = datetime.combine(now, clock.replace(second=0, microsecond=0, tzinfo=None))
    return moment - timedelta(days=may_be_yesterday and moment > now)


def _note(board: Board, **changes: object) -> None:
    write_notes(board.folder, board.day.hospital, board.day.date, board.notes.model_copy(update=changes))
