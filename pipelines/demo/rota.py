"""A synthetic hospital's weekly rota, and the rooms of it that a day's lists are booked in."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from pipelines.demo.bookings import SyntheticCase
from pipelines.demo.hospitals import SERVICES, Hospital

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")
# Rooms rostered for each that an average day uses, so that nearly every day fits.
MARGIN = 1.25
LONG_ROOMS = 2
EMERGENCY_ROOM, EMERGENCY_MINUTES = "Emergency", 720


class Block(NamedTuple):
    room: int
    minutes: int
    service: str


def room_name(index: int) -> str:
    return f"OR {index + 1:02}"


@cache
def blocks(hospital: Hospital, weekday: int) -> list[Block]:
    """The rooms take turns to close, and each belongs to one service."""
    staffed = min(hospital.rooms, math.ceil(MARGIN * hospital.rooms_a_day)) if weekday < 5 else 0
    rooms = sorted((weekday * staffed + number) % hospital.rooms for number in range(staffed))
    return [
        Block(room, hospital.shifts[-1 if place < LONG_ROOMS else 0], [*SERVICES][room % hospital.services])
        for place, room in enumerate(rooms)
    ]


def rota_text(hospital: Hospital) -> str:
    def clock(minutes: int) -> str:
        return "{:02}:{:02}".format(*divmod(hospital.day_start + minutes, 60))

    def sessions(weekday: int) -> Iterator[tuple[str, int, int, str]]:
        for room, minutes, service in blocks(hospital, weekday):
            edges = range(0, minutes + 1, minutes // 2 if hospital.has_half_days else minutes)
            yield from ((room_name(room), since, until, service) for since, until in pairwise(edges))
        if hospital.has_half_days:
            yield EMERGENCY_ROOM, 0, EMERGENCY_MINUTES, ""

    return "room,weekday,start,end,owner\n" + "".join(
        f'{room},{name},{clock(since)},{clock(until)},"{owner}"\n'
        for weekday, name in enumerate(WEEKDAYS)
        for room, since, until, owner in sessions(weekday)
    )


def in_emergency_room(hospital: Hospital, cases: list[SyntheticCase]) -> list[SyntheticCase]:
    """The urgent cases that find that room open and free."""
    taken, free = [], 0
    for case in sorted(cases, key=lambda case: case.start) if hospital.has_half_days else ():
        if case.is_urgent and free <= min(case.start, case.actual_start or case.start) < EMERGENCY_MINUTES:
            taken.append(case)
            free = max(case.start + case.minutes, case.actual_end or 0) + hospital.turnover
    return taken


def rooms_by_rota(hospital: Hospital, weekday: int, cases: list[SyntheticCase]) -> dict[int, int]:
    """A room of the rota for each room's cases: a long one if they need it, and then their service's."""
    minutes: Counter[tuple[int, str]] = Counter()
    ends: dict[int, int] = {}
    for case in cases:
        minutes[case.room, case.surgeon.service] += case.minutes
        ends[case.room] = max(ends.get(case.room, 0), 0 if case.is_urgent else case.start + case.minutes)
    middle = sum(hospital.shifts) / len(hospital.shifts)
    pairs = sorted(
        (min(end, block.minutes) <= middle, -minutes[drawn, block.service], block.room, drawn)
        for drawn, end in ends.items()
        for block in blocks(hospital, weekday)
    )
    rooms: dict[int, int] = {}
    for *_, room, drawn in [*pairs, *((room, drawn) for drawn in ends for room in range(hospital.rooms))]:
        if drawn not in rooms and room not in rooms.values():
            rooms[drawn] = room
    return rooms
