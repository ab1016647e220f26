"""Acceptances on their way to the store. Each is a file, so sending one needs no lock and outlasts a kill."""

import time
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path

from duckdb import DuckDBPyConnection
from pydantic import AliasChoices, BaseModel, Field

from pipelines.common.clock import wall_time
from pipelines.common.errors import OrschedError
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.days.loading import load_day
from pipelines.days.record import DayRecord, Stage
from pipelines.days.requests import Place, Places, Requests
from pipelines.days.staging import stage_cases
from pipelines.decisions.acceptances import add_acceptance, revoke
from pipelines.decisions.answers import store_answers
from pipelines.decisions.files import read_records
from pipelines.decisions.reserved_slots import store_reserved_slots
from pipelines.pricing.judging import Judgement, judge
from pipelines.settings import Settings
from pipelines.store.connection import transaction
from solver_core import Room
from solver_core.interface import placement_of


class RefusedError(OrschedError):
    """What was asked makes no sense for this day. The message is for the manager."""


class Submission(BaseModel):
    # It only orders the files, so it is by the machine's own clock.
    id: str = Field(default_factory=lambda: f"{time.time_ns():020d}")
    hospital: str
    surgery_date: date
    by: str
    at: datetime
    """On the hospital's clock."""
    rooms: tuple[Room, ...]
    """Empty to take the acceptance back, or where `moves` says what changes."""
    moves: dict[str, tuple[Place, Place]] = {}
    """The old and the new place of each case that is moved on its day. The rest stays as it stands."""
    requests: Requests = Field(default=Requests(), validation_alias=AliasChoices("requests", "pins"))
    digest: str
    """Of the bookings and rules that the manager saw."""
    replaces: int | None
    """The acceptance that the manager saw in force."""
    follows: list[str] = []
    """Earlier submissions of the same draft, which it may replace too."""
    refusal: str | None = None

    @property
    def takes_back(self) -> bool:
        return not (self.rooms or self.moves)


def submit(
    folder: DataFolder, day: DayRecord, plan: Judgement | None, by: str, follows: Sequence[str] = ()
) -> Submission:
    """Accept the plan, or with None take the acceptance back. Raises RefusedError.

    `store_submissions` verifies it once more, against the bookings and rules as they are by then.
    """
    if plan:
        check_acceptable(plan)
    submission = Submission(
        hospital=day.hospital,
        surgery_date=day.date,
        by=by,
        at=wall_time(day.timezone),
        rooms=plan.plan.rooms if plan else (),
        requests=plan.requests if plan else Requests(),
        digest=day.digest,
        replaces=day.acceptance and day.acceptance.number,
        follows=list(follows),
    )
    write_submission(folder, submission)
    return submission


def submit_moves(folder: DataFolder, day: DayRecord, places: Places, by: str) -> Submission:
    """Accept today as it stands, with those cases moved.

    Booked lengths no longer describe such a day, so the board verifies the moves, at the likely times.
    """
    submission = Submission(
        hospital=day.hospital,
        surgery_date=day.date,
        by=by,
        at=wall_time(day.timezone),
        rooms=(),
        moves={id_: (day.standing[id_], place) for id_, place in places.items()},
        digest=day.digest,
        replaces=day.acceptance and day.acceptance.number,
    )
    write_submission(folder, submission)
    return submission


def with_moves(day: DayRecord | None, submission: Submission) -> DayRecord:
    """The day once the submission's moves are made. Raises RefusedError, which completes "because"."""
    then = day and day.at(submission.at)
    if then is None or any(then.standing.get(id_) not in own for id_, own in submission.moves.items()):
        raise RefusedError("the case was rebooked or cancelled before its move could be saved")
    for id_, (_, new) in submission.moves.items():
        booking = then.bookings[id_]
        if booking.actual_start and booking.actual_start < submission.at and booking.place.room != new.room:
            raise RefusedError("the case had already begun")
    return then.with_moves_on_day({id_: new for id_, (_, new) in submission.moves.items()})


def check_acceptable(plan: Judgement) -> None:
    if plan.day.stage is Stage.CARRIED_OUT:
        raise RefusedError("This day has been carried out, so its plan can no longer be changed.")
    if plan.problems:
        raise RefusedError("A plan that breaks a rule cannot be accepted. Move the marked cases, or re-plan.")


def write_submission(folder: DataFolder, submission: Submission) -> None:
    write_atomically(_file(folder, submission), submission.model_dump_json())


def discard(folder: DataFolder, submission: Submission) -> None:
    _file(folder, submission).unlink(missing_ok=True)


def submissions(folder: DataFolder) -> list[Submission]:
    """Oldest first, with those that were refused."""
    files = sorted((folder.planner / "submissions").glob("[0-9]*.json"))
    return list(read_records(files, Submission, "An acceptance", "Accept that day again."))


def store_submissions(folder: DataFolder, store: DuckDBPyConnection, settings: Settings) -> list[Submission]:
    """Store or refuse each waiting one, and copy the reserved slots and the answers.

    The submissions' files stay until they are published.
    """
    store_reserved_slots(folder, store)
    waiting = [submission for submission in submissions(folder) if submission.refusal is None]
    for submission in waiting:
        stage_cases(store, settings)
        if not store.execute("FROM accepted_cases WHERE submission = ?", [submission.id]).fetchall():
            try:
                _store(store, submission)
            except RefusedError as error:
                submission.refusal = str(error)
                write_submission(folder, submission)
    stage_cases(store, settings)
    store_answers(folder, store)
    return waiting


def verified(day: DayRecord | None, submission: Submission) -> Judgement:
    """The submitted plan on the day as it is now. Raises RefusedError, which completes "because"."""
    if submission.moves:
        day = with_moves(day, submission)
        return judge(day, day.standing)
    placement = placement_of(submission.rooms)
    if day is None or not day.has_digest(submission.digest) or placement.keys() != day.cases.keys():
        raise RefusedError("the day's bookings or rules changed before it could be saved")
    # A case that has begun while the submission waited was free to move when the manager accepted.
    day = day.at(submission.at)
    plan = judge(day, day.places(placement), submission.requests)
    if plan.problems:
        raise RefusedError("it breaks one of the day's rules, as the bookings are now")
    return plan


def _store(store: DuckDBPyConnection, submission: Submission) -> None:
    key = submission.hospital, submission.surgery_date
    query = """SELECT acceptance, submission FROM accepted_cases
               WHERE hospital = ? AND surgery_date = ? AND revoked_at IS NULL ORDER BY 1 DESC LIMIT 1"""
    in_force, sender = store.execute(query, key).fetchone() or (None, None)
    if submission.takes_back and in_force is None:
        return
    if in_force != submission.replaces and sender not in submission.follows and not submission.moves:
        raise RefusedError(
            "another plan was accepted first" if in_force else "the accepted plan was taken back meanwhile"
        )
    if submission.takes_back:
        revoke(store, *key, submission.at)
        return
    plan = verified(load_day(store, *key), submission)
    with transaction(store):
        add_acceptance(store, plan, submission.by, submission.at, submission.id)


def _file(folder: DataFolder, submission: Submission) -> Path:
    return folder.planner / "submissions" / f"{submission.id}.json"
