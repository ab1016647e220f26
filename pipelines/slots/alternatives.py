"""What a clerk can offer when a case has no slot: a shorter case, or a later day."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Stay
from pipelines.slots.read_days import DraftedRequests, read_days
from pipelines.slots.schedule import Schedule
from pipelines.slots.search import first_free
from pipelines.wording.formatting import duration, short_date

LATER_RANGES = 6
"""The search for a later day goes on for so many ranges of 20 working days."""


def alternatives(
    schedule: Schedule, open_times: Sequence[OpenTime], case: NewCase, drafted: DraftedRequests
) -> str:
    return " ".join(filter(None, [longest_gap(open_times, case), _next_date(schedule, case, drafted)]))


def longest_gap(open_times: Sequence[OpenTime], case: NewCase) -> str:
    """The longest case like this one that would have a slot, in words. Empty if none would."""

    def place(minutes: int) -> tuple[OpenTime, Stay] | None:
        days = (
            replace(own, wanted={case.id: replace(own.wanted[case.id], minutes=minutes)})
            for own in open_times
        )
        return first_free(days, case)

    minutes = bisect_left(range(1, case.minutes), True, key=lambda minutes: place(minutes) is None)
    if not (found := place(minutes) if minutes else None):
        return ""
    open_time, stay = found
    when = f"{short_date(open_time.date)} at {open_time.moment(stay.start):%H:%M}"
    return f"A shorter case, of up to {duration(minutes)}, would fit on {when} in {stay.room}."


def _next_date(schedule: Schedule, case: NewCase, drafted: DraftedRequests) -> str:
    last = None
    for _ in range(LATER_RANGES):
        first = schedule.last + timedelta(bool(schedule.days))
        schedule = Schedule(schedule.folder, schedule.warehouse, schedule.hospital, first, None)
        if not schedule.days:
            break
        if found := first_free(read_days(schedule, [case], drafted), case):
            return f"The next date with a slot is {short_date(found[0].date)}."
        last = schedule.last
    if last is None:
        return "Later days were not searched, because the bookings go no further."
    return f"The later days, up to {short_date(last)}, have no slot of {duration(case.minutes)} either."
