"""What became of a synthetic day's bookings: cancellations, lateness and actual times."""

import math
from dataclasses import replace
from datetime import date
from random import Random
from statistics import NormalDist

from pipelines.demo.bookings import SyntheticCase, book_day, office_time
from pipelines.demo.hospitals import Hospital
from pipelines.demo.procedures import draw_overrun, draw_procedure

# The paper's: 222 of 10,191 cases at its first hospital, and 68 to 70% at all three.
CANCELLED_ON_THE_DAY_SHARE = 0.022
WITHIN_BOOKING_SHARE = 0.69
CANCELLED_EARLIER_SHARE = 0.03
LATE_SURGEON_SHARE, MEAN_LATE_MINUTES = 0.25, 15
LONGEST_OVERRUN = 240
BOOKING_MARGIN = NormalDist().inv_cdf(WITHIN_BOOKING_SHARE)


def day_history(hospital: Hospital, day: date, seed: int) -> list[SyntheticCase]:
    """The day's cases in order of booked start. They depend on nothing but the arguments."""
    random = Random(f"{hospital.name} {seed} {day}")
    bookings = sorted(book_day(hospital, day, random), key=lambda booking: (booking.start, booking.room))
    withdrawn = [
        _earlier_holder(hospital, booking, random)
        for booking in bookings
        if not booking.is_urgent and random.random() < CANCELLED_EARLIER_SHARE
    ]
    for booking in bookings + withdrawn:
        booking.procedure = draw_procedure(booking.surgeon, booking.minutes, random)
    _operate(hospital, bookings, random)
    return sorted(bookings + withdrawn, key=lambda booking: booking.start)


def _earlier_holder(hospital: Hospital, booking: SyntheticCase, random: Random) -> SyntheticCase:
    """A case that was cancelled in time for its slot to go to `booking`."""
    days_before = 1 - (booking.booked_at + hospital.day_start) // (24 * 60)
    return replace(
        booking,
        cancelled_at=office_time(hospital, days_before, random),
        booked_at=office_time(hospital, days_before + random.randrange(1, 30), random),
    )


def _operate(hospital: Hospital, bookings: list[SyntheticCase], random: Random) -> None:
    room_free: dict[int, int] = {}
    surgeon_free: dict[str, int] = {}
    for booking in bookings:
        if random.random() < CANCELLED_ON_THE_DAY_SHARE:
            booking.cancelled_at = max(booking.booked_at + 5, booking.start - random.randrange(10, 120))
            continue
        surgeon = booking.surgeon.code
        is_late = surgeon not in surgeon_free and random.random() < LATE_SURGEON_SHARE
        late = booking.surgeon_late_minutes = (
            round(random.expovariate(1 / MEAN_LATE_MINUTES)) if is_late else 0
        )
        start = max(booking.start + late, room_free.get(booking.room, 0), surgeon_free.get(surgeon, 0))
        end = start + _actual_length(hospital, booking, random)
        booking.actual_start, booking.actual_end = start, end
        surgeon_free[surgeon], room_free[booking.room] = end, end + hospital.turnover


def _actual_length(hospital: Hospital, booking: SyntheticCase, random: Random) -> int:
    """It does not depend on the case's place in the day."""
    overrun = draw_overrun(booking.procedure, booking.surgeon, random) - BOOKING_MARGIN
    minutes = round(booking.minutes * math.exp(hospital.duration_sigma * overrun))
    return max(5, min(booking.minutes + LONGEST_OVERRUN, minutes))
