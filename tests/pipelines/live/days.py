"""Days under way, made in memory. They are staffed from 08:00 to 16:00, and turn over in 20 minutes."""

from dataclasses import replace

from pipelines.days.record import Booking
from pipelines.live.facts import live_day
from pipelines.live.outlook import Outlook
from solver_core import Case
from tests.records import at, record

SURE = 1e-9
"""A spread with which a case takes exactly its length."""


def minute(clock):
    return int((at(clock) - at("08:00")).total_seconds() // 60)


def case(id_, room, start, minutes, surgeon=None, **rules):
    return Case(id_, surgeon or id_.upper(), minutes, minute(start), room, **{"log_sd": SURE, **rules})


def day_of(*cases, times=None, progress=None, **rules):
    """`times` has each begun case's time in, and its time out if it has one."""
    day, bookings = record(*cases, turnover=20, **rules), {}
    for own in cases:
        start, end = [*map(at, (times or {}).get(own.id, "").split()), None, None][:2]
        minutes = int((end - start).total_seconds() // 60) if end else None
        booking = Booking(own.id, own.surgeon, own.minutes, day.current[own.id], actual_start=start)
        bookings[own.id] = booking._replace(actual_minutes=minutes, progress=(progress or {}).get(own.id))
    return replace(day, bookings=bookings, real_rooms=tuple(sorted({own.room for own in cases})))


def outlook(day, now, **given):
    return Outlook(live_day(day, at(now), **given))


def clocks(outlook, *minutes):
    return " ".join(f"{outlook.live.record.moment(own):%H:%M}" for own in minutes)
