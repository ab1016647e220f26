"""The board's cases, proposals and warnings in a charge nurse's words. They hold no patient's details."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from pipelines.days.record import MINUTE, Fixed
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
_HALF_A_DAY = 720


@dataclass(frozen=True)
class BoardWords:
    board: Board

    def clock(self, minute: int) -> str:
        """The date is left out within half a day of now, as it is plain at night too."""
        day, moment = self.board.day, self.board.day.moment(minute)
        return clock(moment, moment.date() if abs(minute - self.board.live.now) < _HALF_A_DAY else day.date)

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
        cases, after = own.cases, own.after
        saving = f"It saves about {_roughly(own.saved_minutes)} minutes of overtime."
        starts = listed([self.clock(minute) for _, minute in own.moves.values()])
        if own.room == cases[0].room:
            return f"Bring {self.name(*cases)} in {own.room} forward to {starts}. {saving}"
        ahead = list(takewhile(lambda case: case.id != cases[0].id, after.in_room[own.room]))
        free = after.ready_after(ahead)
        move = f"Move {self.name(*cases)} from {cases[0].room} to {own.room}"
        is_free = "is free" if free <= after.live.now else f"is free from {self.clock(free)}"
        return f"{move}, which {is_free}, to start at {starts}. {saving}"

    def effects(self, own: Proposal) -> Iterator[str]:
        day, before, first = self.board.day, self.board.outlook, own.cases[0]
        called, instead = (self.clock(outlook.likely(first.id)[0]) for outlook in (own.after, before))
        yield f"The {'first ' * (len(own.cases) > 1)}patient is called at {called}, instead of {instead}."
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
        return ", and ".join(parts) + "." + (owner if is_staffed else " It needs a team to be called in.")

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
        said = f"Cases are taken at {lengths}. A turnover is taken as {turnover} minutes."
        if not all(map(self.surgeon, rules.cases)):
            said += " Where no surgeon is named, a room's cases are taken to have the same one."
        return said

    def warnings(self) -> Iterator[str]:
        live = self.board.live
        if self.board.is_stale:
            yield "The facts are stale, so the times here may be wrong. Check the feed, or record the times."
        for doubt in Doubt:
            cases = sorted((case for case, own in live.doubts if own is doubt), key=_by_room)
            if doubt in (Doubt.OVERDUE, Doubt.UNTIMED, Doubt.LEFT_WAITING) and len(cases) > 1:
                yield f"In each of {self._rooms(cases)}, a case {doubt}."
            else:
                yield from (f"In {case.room}, {self.name(case)} {doubt}." for case in cases)
        yield from self._unentered_moves()
        for submission in self.board.unsaved:
            if submission.refusal:
                yield f"The move that {submission.by} accepted was not saved, because {submission.refusal}."

    def _unentered_moves(self) -> Iterator[str]:
        day, live = self.board.day, self.board.live
        waiting = [c for c in live.rules.cases if c.id in day.cases and c.id not in live.actuals]
        if due := [case for case in waiting if day.standing[case.id] != day.booked_now[case.id]]:
            moves = listed([f"{self.name(case)} in {case.room}" for case in due])
            can_lapse = any(day.cases[case.id].fixed is None for case in due)
            lapses = (
                " A move of the day's plan lapses if it is not entered 15 minutes before its booked time."
            )
            yield f"Still to be entered in the booking system: {moves}.{lapses * can_lapse}"
        for case in waiting:
            agreed = day.cases[case.id].agreed_place
            if day.fixed.get(case.id) is Fixed.BEGUN and agreed != day.standing[case.id]:
                yield (
                    f"The accepted move of {self.name(case)} to {clock(agreed.start, day.date)} in "
                    f"{agreed.room} was not entered in time, so it is back in {case.room}, as booked."
                )

    def _rooms(self, cases: Sequence[Case]) -> str:
        return listed(list(dict.fromkeys(case.room or "" for case in cases)))


def _by_room(case: Case) -> tuple[list[str], str]:
    return natural_order(case.room or "")


def _roughly(minutes: float) -> int:
    return MARK_MINUTES * round(minutes / MARK_MINUTES)
