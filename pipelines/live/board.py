"""One hospital's board as it is now, from the warehouse and the planner's files. It needs no run."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache

from pipelines.common.clock import wall_time
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.days.loading import load_day
from pipelines.days.names import Names
from pipelines.days.record import MINUTE, Booking, DayRecord
from pipelines.days.requests import Requests
from pipelines.decisions.answers import read_answers, with_refusals
from pipelines.decisions.board_notes import (
    BoardNotes,
    Offers,
    read_notes,
    read_offers,
    with_room_times,
    write_offers,
)
from pipelines.decisions.submissions import RefusedError, Submission, submissions, with_moves
from pipelines.live.facts import LiveDay, State, live_day
from pipelines.live.freshness import Freshness, freshness
from pipelines.live.moves import Proposal, proposals
from pipelines.live.outlook import Outlook
from pipelines.settings import load_settings
from pipelines.store.connection import open_warehouse, warehouse_version
from pipelines.wording.formatting import long_date

STALE_MINUTES = 30
STALE_MINUTES_BY_HAND = 90
"""Buttons are pressed only when something happens, while a feed also shows that nothing has."""


class NoBookingsError(UsageError):
    """No extract covers today."""


@dataclass(frozen=True, eq=False)
class Board:
    folder: DataFolder
    now: datetime
    notice: int
    day: DayRecord
    """With the moves that are waiting to be saved, and without the board's own times."""
    eve: DayRecord | None
    live: LiveDay
    notes: BoardNotes
    fresh: Freshness | None
    unsaved: list[Submission]
    """The board's moves that are on their way to the store, or were refused there."""

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.live)

    @cached_property
    def proposals(self) -> list[Proposal]:
        day, key = self.day, (self.folder, self.day.hospital, self.day.date)
        shown = read_offers(*key)
        found = proposals(
            self.outlook, self.notice, list(map(day.placement, shown.moves)), self.notes.declined
        )
        if (offers := Offers(moves=[day.places(own.moves) for own in found])) != shown:
            with suppress(PermissionError):  # Someone who may only read the folder still gets advice.
                write_offers(*key, offers)
        return found

    def record_of(self, case_id: str) -> DayRecord:
        """Today's, or yesterday's for a case that ran past midnight."""
        return self.eve if self.eve and case_id not in self.day.bookings else self.day

    def has_own_times(self, case_id: str) -> bool:
        """Whether the hospital's own system has both, so that the board can change neither."""
        booking = self.record_of(case_id).bookings[case_id]
        return booking.actual_start is not None and booking.actual_minutes is not None

    def timed_booking(self, case_id: str) -> Booking:
        """With the times that were recorded on the board."""
        day = self.record_of(case_id)
        notes = self.notes if day is self.day else read_notes(self.folder, day.hospital, day.date)
        return with_room_times(day, notes.times).bookings[case_id]

    @property
    def last_press(self) -> datetime | None:
        return max((own.noted_at for own in self.notes.times.values()), default=None)

    @property
    def is_stale(self) -> bool:
        """Whether nothing has been heard for long, while cases are running or were due."""
        live, limit = self.live, self.live.now - STALE_MINUTES
        open_cases = (case for case in live.rules.cases if live.state(case.id) is not State.DONE)
        if not any(case.id in live.actuals or (case.start or 0) < limit for case in open_cases):
            return False
        heard = (self.fresh and self.fresh.at, STALE_MINUTES), (self.last_press, STALE_MINUTES_BY_HAND)
        return not any(at and self.now - at <= minutes * MINUTE for at, minutes in heard)


def read_board(
    folder: DataFolder, hospital: str | None, drafted: Callable[[DataFolder, str, date], Requests]
) -> Board:
    """With no hospital, it takes the only one. `drafted` gives a manager's requests. Raises UsageError."""
    # Read first: a submission's file goes only after the warehouse has it.
    sent = [own for own in submissions(folder) if own.moves]
    version = warehouse_version(folder)
    hospital = _known(_hospitals(folder, version), hospital)
    settings = load_settings(folder.settings).of(hospital)
    now = wall_time(settings.timezone).replace(second=0, microsecond=0)
    eve, today, stored = _days(folder, hospital, now.date(), version)
    nothing = NoBookingsError(f"{hospital} has no bookings for today, {long_date(now)}.")
    if (day := today or (eve and _empty_day_after(eve))) is None:
        raise nothing
    sent = [s for s in sent if (s.hospital, s.surgery_date) == (hospital, day.date) and s.id not in stored]
    for submission in (own for own in sent if own.refusal is None):
        with suppress(RefusedError):
            day = with_moves(day, submission)
    day, notes = day.at(now), read_notes(folder, hospital, day.date)
    timed_eve = eve and with_room_times(eve, read_notes(folder, hospital, eve.date).times)
    asked = Requests.from_rows([*day.requests.rows(), *drafted(folder, hospital, day.date).rows()])
    requests = with_refusals(day, asked, read_answers(folder, hospital, day.date))
    live, fresh = (
        live_day(day, now, notes, timed_eve, requests),
        freshness(folder, hospital, settings.timezone),
    )
    if today is None and not live.rules.cases:
        raise nothing
    return Board(folder, now, settings.notice_minutes, day, eve, live, notes, fresh, sent)


def _empty_day_after(eve: DayRecord) -> DayRecord:
    """A night's work may run into a day that no extract covers."""
    rules, day_start = (
        replace(eve.rules, cases=(), sessions=None, always_paid=()),
        eve.day_start + timedelta(1),
    )
    return replace(eve, day_start=day_start, rules=rules, cases={}, bookings={}, sessions={}, acceptance=None)


def _known(names: tuple[str, ...], hospital: str | None) -> str:
    if not names:
        raise NoBookingsError("There are no bookings yet.")
    if not hospital and len(names) > 1:
        raise UsageError(f"Name a hospital with --hospital: {', '.join(names)}.")
    return Names("hospital", names).known(hospital or names[0])


@lru_cache(maxsize=4)
def _hospitals(folder: DataFolder, _version: object) -> tuple[str, ...]:
    with open_warehouse(folder) as warehouse:
        query = "SELECT DISTINCT hospital FROM internal.day_records ORDER BY 1"
        return tuple(name for (name,) in warehouse.execute(query).fetchall())


@lru_cache(maxsize=16)
def _days(
    folder: DataFolder, hospital: str, today: date, _version: object
) -> tuple[DayRecord | None, DayRecord | None, set[str]]:
    """Yesterday, today, and the ids of today's stored submissions."""
    query = "SELECT submission FROM internal.acceptances WHERE hospital = ? AND surgery_date = ?"
    with open_warehouse(folder) as warehouse:
        eve, day = (load_day(warehouse, hospital, own) for own in (today - timedelta(1), today))
        return eve, day, {id_ for (id_,) in warehouse.execute(query, [hospital, today]).fetchall()}
