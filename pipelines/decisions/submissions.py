"""Acceptances on their way to the store. Each is a file, so sending one needs no lock and outlasts a kill."""

import time
from datetime import date, datetime
from pathlib import Path

from duckdb import DuckDBPyConnection
from pydantic import BaseModel, Field

from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.days.plan_inputs import PlanInputs
from pipelines.days.requests import Pins
from pipelines.days.staging import stage_cases
from pipelines.days.task_builder import TaskBuilder
from pipelines.decisions.acceptances import accept_rooms, acceptances_in_force, revoke
from pipelines.decisions.files import read_records
from pipelines.decisions.reserved_slots import store_holds
from pipelines.settings import Settings
from pipelines.store.connection import transaction
from solver_core import Room
from solver_core.interface import obeys


class Submission(BaseModel):
    id: str = Field(default_factory=lambda: f"{time.time_ns():020d}")
    hospital: str
    surgery_date: date
    by: str
    at: datetime = Field(default_factory=datetime.now)
    rooms: tuple[Room, ...]
    """Empty to take the acceptance back."""
    pins: Pins = Pins()
    digest: str
    """Of the bookings and rules that the manager saw."""
    replaces: int | None
    """The acceptance that the manager saw in force."""
    follows: list[str] = []
    """Earlier submissions of the same draft, which it may replace too."""
    refusal: str | None = None


def send(folder: DataFolder, submission: Submission) -> None:
    write_atomically(_file(folder, submission), submission.model_dump_json())


def discard(folder: DataFolder, submission: Submission) -> None:
    _file(folder, submission).unlink(missing_ok=True)


def submissions(folder: DataFolder) -> list[Submission]:
    """Oldest first, with those that were refused."""
    files = sorted((folder.planner / "submissions").glob("[0-9]*.json"))
    return list(read_records(files, Submission, "An acceptance", "Accept that day again."))


def store_submissions(folder: DataFolder, store: DuckDBPyConnection, settings: Settings) -> list[Submission]:
    """Store the holds, and store or refuse each waiting one. Their files stay until they are published."""
    store_holds(folder, store)
    waiting = [own for own in submissions(folder) if own.refusal is None]
    for own in waiting:
        stage_cases(store, settings)
        if not store.execute("FROM accepted_cases WHERE submission = ?", [own.id]).fetchall():
            own.refusal = _store(store, settings, own)
            if own.refusal:
                send(folder, own)
    stage_cases(store, settings)
    return waiting


def _store(store: DuckDBPyConnection, settings: Settings, own: Submission) -> str | None:
    """Returns why it was refused, if it was."""
    key = own.hospital, own.surgery_date
    in_force = acceptances_in_force(store).get(key)
    if not own.rooms and in_force is None:
        return None
    query = "SELECT submission FROM accepted_cases WHERE hospital = ? AND surgery_date = ? AND acceptance = ?"
    senders = {id_ for (id_,) in store.execute(query, [*key, in_force]).fetchall()}
    if in_force != own.replaces and senders.isdisjoint(own.follows):
        return "another plan was accepted first" if in_force else "the accepted plan was taken back meanwhile"
    if not own.rooms:
        revoke(store, *key)
        return None
    task = TaskBuilder(store, settings).task(*key)
    if task is None or (inputs := PlanInputs.of(task)).digest != own.digest:
        return "the day's bookings or rules changed before it could be saved"
    if any(room.room not in inputs.rooms for room in own.rooms):
        return "it needs a room that the hospital does not have"
    day = own.pins.bind(inputs.day, inputs.day_start, inputs.real_rooms)
    if not obeys(day, own.rooms, inputs.options):
        return "it breaks one of the day's rules"
    with transaction(store):
        accept_rooms(store, own.hospital, inputs, own.rooms, own.pins, own.by, own.at, own.id)
    return None


def _file(folder: DataFolder, submission: Submission) -> Path:
    return folder.planner / "submissions" / f"{submission.id}.json"
