"""Staffs a placement, beside the booked day. A room that it does not touch keeps its staff."""

from dataclasses import replace

from pipelines.pricing.comparison import PricedPlan
from solver_core import Day, Room
from solver_core.interface import Placement, staff


def staffed(booked: PricedPlan, placement: Placement, *, tolerates_booked: bool) -> PricedPlan:
    """Unless bookings are tolerated, a room that runs too far past its shift gets the long one all the same.

    An untouched room loses its long shift only where another must have it and `max_long_rooms` is reached.
    """
    day, options = booked.day, booked.options
    tolerates_booked |= day.tolerate_booked
    rules = replace(day, tolerate_booked=tolerates_booked)
    rooms, before = staff(rules, options, placement), {room.room: room for room in booked.rooms}
    shifts = {room.room: room.shift for room in rooms}
    untouched = [
        room.room for room in rooms if room.room in before and _has_same_cases(room, before[room.room])
    ]
    for name in untouched:
        is_kept = tolerates_booked or day.sessions is not None
        shifts[name] = before[name].shift if is_kept else max(before[name].shift, shifts[name])
    if day.max_long_rooms is not None and day.sessions is None:
        short = min(day.shifts)
        needed = {
            room.room: room.shift for room in staff(replace(rules, max_long_rooms=0), options, placement)
        }
        optional = [name for name in shifts if name not in untouched and shifts[name] > needed[name]]
        while optional and sum(shift > short for shift in shifts.values()) > day.max_long_rooms:
            shifts[optional.pop()] = short
        if sum(shift > short for shift in shifts.values()) > (most_long_rooms(booked, day) or 0):
            return PricedPlan(day, options, rooms)
    return PricedPlan(day, options, tuple(replace(room, shift=shifts[room.room]) for room in rooms))


def most_long_rooms(booked: PricedPlan, day: Day) -> int | None:
    """Bookings that need more long shifts than `max_long_rooms` are the hospital's own doing."""
    if day.max_long_rooms is None:
        return None
    return max(day.max_long_rooms, sum(room.shift > min(day.shifts) for room in booked.rooms))


def _has_same_cases(first: Room, second: Room) -> bool:
    return set(first.cases) == set(second.cases)
