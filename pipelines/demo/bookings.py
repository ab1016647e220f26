"""Books one synthetic day. Times are minutes from that day's start of shifts."""

import math
from dataclasses import dataclass
from datetime import date
from random import Random

from pipelines.demo.hospitals import SERVICES, Hospital, Surgeon

DAY_MINUTES = 24 * 60
SHORTEST_CASE, LONGEST_CASE, LONGEST_LIST = 10, 540, 750
LAST_ELECTIVE_END, LAST_URGENT_END = 780, 900
CASE_LENGTH_SIGMA = 0.33
LIST_SHORTENING = 0.45
"""The cases of a list of n are shorter than a lone case by a factor of n to this power."""
ROOM_CHANGE_SHARE = 0.3
LATE_OPENING_SHARE = 0.3
WEEKEND_ROOMS = 2


@dataclass(slots=True)
class SyntheticCase:
    surgeon: Surgeon
    room: int
    start: int
    minutes: int
    booked_at: int
    is_urgent: bool = False
    cancelled_at: int | None = None
    surgeon_late_minutes: int | None = None
    actual_start: int | None = None
    actual_end: int | None = None
    procedure: str = ""


def book_day(hospital: Hospital, day: date, random: Random) -> list[SyntheticCase]:
    """Non-urgent lists on weekdays, then urgent cases in the time left open. Nothing overlaps."""
    bookings = _book_lists(hospital, _draw_lists(hospital, random), random) if day.weekday() < 5 else []
    _add_urgent(hospital, bookings, random)
    return bookings


def office_time(hospital: Hospital, days_before: int, random: Random) -> int:
    """A moment from 08:00 to 17:00 on an earlier day."""
    return 8 * 60 + int(9 * 60 * random.random()) - hospital.day_start - days_before * DAY_MINUTES


def _draw_lists(hospital: Hospital, random: Random) -> list[tuple[Surgeon, list[int]]]:
    count = max(2, round(random.gauss(hospital.surgeons_a_day, hospital.surgeons_a_day_sd)))
    sizes = sorted((_list_size(hospital, random) for _ in range(count)), reverse=True)
    # Services with short cases tend to get the lists of many cases.
    surgeons = random.sample(hospital.roster, count)
    surgeons.sort(key=lambda surgeon: SERVICES[surgeon.service] + random.random())
    lists = []
    for surgeon, size in zip(surgeons, sizes, strict=True):
        lengths = [_case_length(hospital, surgeon, size, random) for _ in range(size)]
        while sum(lengths) + hospital.turnover * len(lengths) > LONGEST_LIST:
            lengths.pop()
        lists.append((surgeon, lengths))
    return lists


def _list_size(hospital: Hospital, random: Random) -> int:
    if random.random() >= hospital.multi_case_surgeons_a_day / hospital.surgeons_a_day:
        return 1
    mean, variance = hospital.multi_case_list - 2, hospital.multi_case_list_sd**2
    # Adding a uniform number rounds without changing the mean.
    return 2 + int(random.gammavariate(mean**2 / variance, variance / mean) + random.random())


def _case_length(hospital: Hospital, surgeon: Surgeon, list_size: int, random: Random) -> int:
    median = hospital.single_case_minutes * SERVICES[surgeon.service] / list_size**LIST_SHORTENING
    steps = round(median * random.lognormvariate(0, CASE_LENGTH_SIGMA) / hospital.length_step)
    return min(LONGEST_CASE, max(SHORTEST_CASE, steps * hospital.length_step))


def _book_lists(
    hospital: Hospital, lists: list[tuple[Surgeon, list[int]]], random: Random
) -> list[SyntheticCase]:
    # Rooms vary less from day to day than surgeons do.
    wanted = hospital.rooms_a_day * math.sqrt(len(lists) / hospital.surgeons_a_day) + random.random()
    free_from = dict.fromkeys(random.sample(range(hospital.rooms), min(hospital.rooms, int(wanted))), 0)
    bookings = []
    for surgeon, lengths in sorted(lists, key=lambda own: -sum(own[1]) * (0.5 + random.random())):
        changes_room = len(lengths) > 1 and random.random() < ROOM_CHANGE_SHARE
        change_at = random.randrange(1, len(lengths)) if changes_room else None
        room = min(free_from, key=free_from.__getitem__)
        clock = free_from[room]
        if clock or random.random() < LATE_OPENING_SHARE:
            clock = _round_up(clock + random.expovariate(1 / hospital.mean_gap_minutes), 15)
        for position, minutes in enumerate(lengths):
            if position == change_at:
                room = min(free_from, key=free_from.__getitem__)
            start = _round_up(max(clock, free_from[room]), 5)
            if start + minutes > LAST_ELECTIVE_END:
                break
            booked_at = office_time(hospital, 3 + int(random.expovariate(1 / 16)), random)
            bookings.append(SyntheticCase(surgeon, room, start, minutes, booked_at))
            clock = start + minutes
            free_from[room] = clock + hospital.turnover
    return bookings


def _add_urgent(hospital: Hospital, bookings: list[SyntheticCase], random: Random) -> None:
    rooms: dict[int, list[SyntheticCase]] = {}
    for booking in bookings:
        rooms.setdefault(booking.room, []).append(booking)
    rooms = rooms or {room: [] for room in range(WEEKEND_ROOMS)}
    working = {booking.surgeon.code for booking in bookings}
    on_call = [surgeon for surgeon in hospital.roster if surgeon.code not in working]
    count = max(0, round(random.gauss(hospital.urgent_a_day, math.sqrt(hospital.urgent_a_day))))
    for surgeon in random.sample(on_call, count):
        minutes = _case_length(hospital, surgeon, 3, random)
        came_yesterday = random.random() < 0.4
        booked_at = office_time(hospital, 1, random) if came_yesterday else random.randrange(-120, 600)
        ready = _round_up(max(0, booked_at + 45), 15)
        start, room = min(
            (_first_opening(hospital, own, ready, minutes), room) for room, own in rooms.items()
        )
        if start + minutes <= LAST_URGENT_END:
            bookings.append(SyntheticCase(surgeon, room, start, minutes, booked_at, is_urgent=True))
            rooms[room].append(bookings[-1])
            rooms[room].sort(key=lambda booking: booking.start)


def _first_opening(hospital: Hospital, room: list[SyntheticCase], start: int, minutes: int) -> int:
    for booking in room:
        if start + minutes + hospital.turnover <= booking.start:
            break
        start = max(start, _round_up(booking.start + booking.minutes + hospital.turnover, 5))
    return start


def _round_up(minutes: float, step: int) -> int:
    return step * math.ceil(minutes / step)
