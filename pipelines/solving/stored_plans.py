"""Reads stored plans back."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from pipelines.days.packing import as_planned, unpacked
from pipelines.days.record import DayRecord
from pipelines.days.requests import Place, Places
from pipelines.pricing.day_rows import Rows, StoredPlan, day_rows
from solver_core import Room, Slot

ALL_PLACED = """(
    SELECT *, false AS is_held FROM schedule
    UNION ALL BY NAME
    SELECT
        * EXCLUDE (room, start), room AS booked_room, start AS booked_start, room AS new_room,
        start AS new_start, 0 AS moved_minutes, false AS is_moved, false AS is_overlong, true AS is_held
    FROM held_cases
)"""
"""The warehouse's `schedule`, with the add-ons in it too."""

PLANS_OF_DAYS = """
    FROM (
        SELECT
            hospital, surgery_date,
            list((new_room, shift_minutes, case_id, new_start) ORDER BY new_room, new_start, case_id)
                AS places
        FROM planned_cases SEMI JOIN days_read USING (hospital, surgery_date) GROUP BY ALL
    )
    LEFT JOIN (
        SELECT
            hospital, surgery_date, max(choice) FILTER (is_chosen) AS chosen,
            list((choice, case_id, new_room, new_start) ORDER BY choice) AS moves
        FROM plan_choices SEMI JOIN days_read USING (hospital, surgery_date)
        LEFT JOIN choice_moves USING (hospital, surgery_date, choice) GROUP BY ALL
    ) USING (hospital, surgery_date)"""
"""The plans of the days in the table `days_read`, in the columns that `StoredDay` ends with."""

MoveRow = tuple[int, str, str, datetime]
"""A choice, and a case that it moves with its new place. A choice that moves none has one row of NULLs."""


class StoredDay(NamedTuple):
    """A day as the store has it, still packed, for a worker to judge."""

    record: bytes
    record_as_planned: bytes | None
    """None, like the rest, for a day with no plan."""
    is_accepted: bool
    is_current: bool | None
    places: list[tuple[str, int | None, str, datetime]] | None
    chosen: int | None
    moves: list[MoveRow] | None


def stored_day_rows(stored: StoredDay) -> Rows:
    latest = unpacked(stored.record)
    if stored.record_as_planned is None:
        return day_rows(latest, None)
    day = latest
    if not stored.is_current:
        day = as_planned(latest, stored.record_as_planned, is_accepted=stored.is_accepted)
    placed = stored.places or []
    if stored.chosen is None and any(shift is None for _, shift, *_ in placed):
        day, placed = day.rebased({id_: Place(room, start) for room, _, id_, start in placed}), []
    rooms, choices = rooms_of(day, placed), choices_of(day, stored.moves or ())
    return day_rows(latest, StoredPlan(day, rooms, choices, stored.chosen, bool(stored.is_current)))


def rooms_of(day: DayRecord, rows: Iterable[tuple]) -> tuple[Room, ...]:
    """Each row is a room, its shift, a case and its start, in order of room and start."""
    rooms = [
        Room(room, shift, tuple(Slot(id_, day.minute(start)) for *_, id_, start in cases))
        for (room, shift), cases in groupby(rows, lambda row: row[:2])
    ]
    # An urgent room is paid for even if the plan empties it.
    emptied = sorted({*day.rules.always_paid} - {room.room for room in rooms}) if rooms else []
    rooms += [Room(name, sum(b - a for a, b in day.rules.sessions_of(name)), ()) for name in emptied]
    return tuple(rooms)


def choices_of(day: DayRecord, rows: Sequence[MoveRow]) -> Mapping[int, Places]:
    """By their numbers. A case that has left the day since is left out."""
    choices: dict[int, dict[str, Place]] = {}
    for choice, id_, room, start in rows:
        places = choices.setdefault(choice, dict(day.baseline))
        if id_ in places:
            places[id_] = Place(room, start)
    return choices
