"""The board's cases, proposals and warnings in a charge nurse's words. They hold no patient's details."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from pipelines.days.record import MINUTE
from pipelines.days.requests import Place
from pipelines.days.reserved import is_reserved
from pipelines.days.sessions import session_at
from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.live.board import Board
from pipelines.live.facts import Doubt
from pipelines.live.moves import MARK_MINUTES, Proposal
from pipelines.live.urgent import UrgentSlot
from pipelines.wording.formatting import clock, count, duration, listed, natural_order
from solver_core import Case

# The surgeon that a case is given where the extract names none.
_UNNAMED = "list of "


@dataclass(frozen=True)
class BoardWords:
    board: Board

    def clock(self, minute: int) -> str:
        return clock(self.board.day.moment(minute), self.board.day.date)

    def chance(self, share: float) -> str:
        """No forecast is certain."""
        return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"

    def between(self, first: int, last: int) -> str:
        return f"{self.clock(first)} and {self.clock(last)}" if first < last else ""

    def surgeon(self, case: Case) -> str:
        return "" if case.surgeon.startswith(_UNNAMED) else case.surgeon

    def name(self, *cases: Case) -> str:
        """Of one surgeon's cases, by the times at which they stand."""
        times, surgeon = listed([self.clock(case.start or 0) for case in cases]), self.surgeon(cases[0])
        kind = "held slot" if is_reserved(cases[0].id) else "case" + "s" * (len(cases) > 1)
        return f"the {times} {kind}" + f" ({surgeon})" * bool(surgeon)

    def proposal(self, own: Proposal) -> str:
        cases, after, start = own.cases, own.after, self.clock(own.start)
        saving = f"It saves about {_roughly(own.saved_minutes)} minutes of overtime."
        starts = listed([self.clock(minute) for _, minute in own.moves.values()])
        if own.room == cases[0].room:
            return f"Bring {self.name(*cases)} in {own.room} forward to {starts}. {saving}"
        ahead = list(takewhile(lambda case: case.id != cases[0].id, after.in_room[own.room]))
        free = after.ready_after(ahead)
        move = f"Move {self.name(*cases)} from {cases[0].room} to {own.room}"
        if own.start - free < MARK_MINUTES and len(cases) == 1:
            return f"{move}, which is free from {start}. {saving}"
        is_free = "is free" if free <= after.live.now else f"is free from {self.clock(free)}"
        return f"{move}, which {is_free}, to start at {starts}. {saving}"

    def effects(self, own: Proposal) -> Iterator[str]:
        day, before, first = self.board.day, self.board.outlook, own.cases[0]
        for room in dict.fromkeys([first.room or "", own.room]):
            old, new = before.finish(room), own.after.finish(room)
            instead = f", instead of {self.clock(old.likely)}" if old else ""
            yield (
                f"{room} would finish at {self.clock(new.likely)}{instead}."
                if new
                else f"{room} would be free."
            )
        if owner := day.others_session(first.id, Place(own.room, day.moment(own.start))):
            yield f"That session belongs to {owner}."
        if not first.is_usual(own.room):
            yield f"{own.room} is not a usual room for it."

    def slot(self, slot: UrgentSlot) -> str:
        day, delays = self.board.day, slot.delays.values()
        overtime = _roughly(slot.added_overtime)
        parts = [
            f"It delays {count(len(delays), 'case')} by up to {duration(max(delays))}"
            if delays
            else "It delays nobody",
            f"adds about {overtime} minutes of overtime" if overtime else "adds no overtime",
        ]
        session = session_at(day.sessions, slot.room, slot.start)
        is_staffed = any(
            since <= slot.start < until for since, until in self.board.live.paid.get(slot.room, ())
        )
        owner = f" That session belongs to {session.owner}." if session and session.owner else ""
        return ", and ".join(parts) + "." + (owner if is_staffed else " The room is not staffed then.")

    @property
    def age(self) -> str:
        board = self.board
        heard = (
            ("Bookings and times were last read", board.fresh and board.fresh.at),
            (
                "A time was last recorded here",
                board.last_press,
            ),
        )
        return " ".join(
            f"{what} at {clock(at, board.day.date)}, {duration(max(0, (board.now - at) // MINUTE))} ago."
            for what, at in heard
            if at
        )

    @property
    def basis(self) -> str:
        day, rules = self.board.day, self.board.live.rules
        lengths = "their forecast lengths"
        if not any(case.history_cases for case in day.cases.values()):
            why = (
                "no earlier case has actual times"
                if day.options.plans_for_risk
                else "the objective is staffing"
            )
            lengths = f"their booked lengths, give or take {PRIOR_LOG_SD:.0%}, because {why}"
        turnover = max(0, rules.turnover + rules.extra_turnover)
        return f"Cases are taken at {lengths}. A turnover is taken as {turnover} minutes."

    def warnings(self) -> Iterator[str]:
        live = self.board.live
        if self.board.is_stale:
            yield "The facts are stale, so the times here may be wrong. Check the feed, or record the times."
        for doubt in Doubt:
            cases = sorted((case for case, own in live.doubts if own is doubt), key=_by_room)
            if doubt in (Doubt.OVERDUE, Doubt.UNTIMED) and len(cases) > 1:
                yield f"In each of {self._rooms(cases)}, a case {doubt}."
            else:
                yield from (f"In {case.room}, {self.name(case)} {doubt}." for case in cases)
        for submission in self.board.unsaved:
            if submission.refusal:
                yield f"The move that {submission.by} accepted was not saved, because {submission.refusal}."

    def _rooms(self, cases: Sequence[Case]) -> str:
        return listed(list(dict.fromkeys(case.room or "" for case in cases)))


def _by_room(case: Case) -> tuple[list[str], str]:
    return natural_order(case.room or "")


def _roughly(minutes: float) -> int:
    return MARK_MINUTES * round(minutes / MARK_MINUTES)
