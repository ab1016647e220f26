"""A synthetic hospital's weekly rota, and the rooms of it that a day's lists are booked in."""

import math
from collections import Counter
from functools import cache
from typing import NamedTuple

from pipelines.demo.bookings import SyntheticCase
from pipelines.demo.hospitals import SERVICES, Hospital

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")
# Rooms rostered for each that an average day uses, so that nearly every day fits.
MARGIN = 1.25
LONG_ROOMS = 2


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

    return "room,weekday,start,end,owner\n" + "".join(
        f'{room_name(block.room)},{name},{clock(0)},{clock(block.minutes)},"{block.service}"\n'
        for weekday, name in enumerate(WEEKDAYS)
        for block in blocks(hospital, weekday)
    )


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
