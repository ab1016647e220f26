"""The day without its plan, which savings are measured against."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from pipelines.days.record import DayRecord
from pipelines.pricing.comparison import PricedPlan, price_booked
from solver_core import Case, Day
from solver_core.interface import Interval, stretches

# Each keeps its forecast's draws, so only a few are remembered.
DAYS_REMEMBERED = 4


@lru_cache(maxsize=DAYS_REMEMBERED)
def at_baseline(day: DayRecord) -> PricedPlan:
    """Every case at its baseline place."""
    return price_booked(day.priced_day, day.options)


@lru_cache(maxsize=DAYS_REMEMBERED)
def as_booked_now(day: DayRecord) -> PricedPlan:
    """Every case where the latest bookings have it."""
    return at_baseline(day.rebased(day.current))


@lru_cache(maxsize=DAYS_REMEMBERED)
def booked_side(day: DayRecord) -> PricedPlan:
    """The baseline, in which a case that came after the first acceptance opens a room only if it must.

    The office may have opened one only because the plan had filled the others.
    """
    rules, first = day.priced_day, day.acceptance.first_cases if day.acceptance else day.cases
    later = [case for case in rules.cases if case.id not in first and is_in_the_day(day, case)]
    counted = {case.id: case for case in rules.cases if case not in later}
    if not later or not counted:
        return at_baseline(day)
    for case in later:
        so_far = replace(rules, cases=tuple(counted.values()))
        paid = price_booked(so_far, day.options).paid
        usable = {room: own for room, own in paid.items() if room in day.real_rooms}
        counted[case.id] = case if case.room in paid else in_idle_time(so_far, usable, case)
    cases = tuple(counted[case.id] for case in rules.cases)
    return (
        at_baseline(day) if cases == rules.cases else price_booked(replace(rules, cases=cases), day.options)
    )


def is_in_the_day(day: DayRecord, case: Case) -> bool:
    """A case at night, or in a room that is kept for urgent cases, would have been there in any event."""
    hours = (
        ((0, max(day.rules.shifts)),)
        if day.rules.sessions is None
        else day.rules.sessions_of(case.room or "")
    )
    return case.room in day.real_rooms and any(since <= (case.start or 0) < until for since, until in hours)


def in_idle_time(day: Day, paid: Mapping[str, Sequence[Interval]], case: Case) -> Case:
    """The case in the staffed gap nearest to its own start, or as it is if no gap holds it."""
    wanted, found = case.start or 0, []
    for room in paid if case.rooms is None else paid.keys() & set(case.rooms):
        barred = []
        for other in day.cases:
            start = other.start or 0
            if other.room == room:
                before, after = day.turnover_after(case), day.turnover_after(other)
                barred.append((start - before - case.minutes, start + other.minutes + after))
            elif other.surgeon == case.surgeon:
                barred.append((start - day.busy_minutes(case), start + day.busy_minutes(other)))
        found += [
            (abs(start - wanted), start, room)
            for opens, closes in stretches(paid[room])
            for start in {wanted, opens, closes - case.minutes, *(edge for span in barred for edge in span)}
            if opens <= start <= closes - case.minutes
            and not any(since < start < until for since, until in barred)
        ]
    if not found:
        return case
    _, start, room = min(found)
    return replace(case, start=start, room=room)
