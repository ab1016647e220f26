"""What people have told today's board. Each day's notes are a file, so pressing a button needs no lock."""

from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from pydantic import BaseModel

from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.days.record import MINUTE, Booking, DayRecord
from pipelines.days.requests import Place
from pipelines.decisions.files import day_file, read_records


class RoomTimes(NamedTuple):
    """When a patient went into the room and came out, as far as that was recorded on the board."""

    room: str
    went_in: datetime | None
    came_out: datetime | None
    noted_at: datetime
    by: str = ""


class MadeMove(NamedTuple):
    old: dict[str, Place]
    new: dict[str, Place]
    by: str
    at: datetime


class BoardNotes(BaseModel):
    times: dict[str, RoomTimes] = {}
    moves: list[MadeMove] = []
    declined: list[tuple[str, str]] = []
    """Each case that is not to be offered a room again, with that room."""
    paid: dict[str, tuple[tuple[datetime, datetime], ...]] = {}
    """The rooms' staffed hours before the first move, which no move changes."""


class Offers(BaseModel):
    """The proposals that were last shown. They are kept, so that the advice does not flicker."""

    moves: list[dict[str, Place]] = []


def read_notes(folder: DataFolder, hospital: str, day: date) -> BoardNotes:
    file, remedy = day_file(folder, "boards", hospital, day), "Record that day's times again."
    return next(read_records([file], BoardNotes, "A board's notes", remedy), BoardNotes())


def write_notes(folder: DataFolder, hospital: str, day: date, notes: BoardNotes) -> None:
    write_atomically(day_file(folder, "boards", hospital, day), notes.model_dump_json())


def read_offers(folder: DataFolder, hospital: str, day: date) -> Offers:
    file, remedy = day_file(folder, "offers", hospital, day), "They are worked out again."
    return next(read_records([file], Offers, "A board's proposals", remedy), Offers())


def write_offers(folder: DataFolder, hospital: str, day: date, offers: Offers) -> None:
    write_atomically(day_file(folder, "offers", hospital, day), offers.model_dump_json())


def with_room_times(day: DayRecord, times: dict[str, RoomTimes]) -> DayRecord:
    """With the board's times where the extracts have none. It is the same object if there are none."""
    bookings = {i: _with_times(own, times[i]) if i in times else own for i, own in day.bookings.items()}
    return day if bookings == day.bookings else replace(day, bookings=bookings)


def _with_times(booking: Booking, times: RoomTimes) -> Booking:
    start, end = booking.actual_start or times.went_in, booking.actual_end or times.came_out
    if booking.actual_minutes is not None or start is None:
        return booking
    minutes = (end - start) // MINUTE if end and end >= start else None
    return booking._replace(actual_start=start, actual_minutes=minutes)
