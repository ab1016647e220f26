"""What a set of rooms costs, and how far it disturbs the booked day."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from solver_core.day import Case, Day
from solver_core.options import Options
from solver_core.plan import Room


@lru_cache(maxsize=16)
def exact_ratio(overtime_ratio: float) -> Fraction:
    """The ratio as a fraction, so that costs and bounds are compared without rounding."""
    return Fraction(overtime_ratio).limit_denominator(1_000_000)


def price(day: Day, options: Options, staffed: int, overtime: int) -> float:
    """The cost in staffed minutes. Overtime counts only on a day with `max_overtime`."""
    if day.max_overtime is None:
        return staffed
    return plain_number(staffed + exact_ratio(options.overtime_ratio) * overtime)


def plain_number(value: float | Fraction) -> float:
    """An int where the value is whole, so that it prints without a decimal point."""
    return int(value) if value == int(value) else float(value)


def staffed_minutes(rooms: Iterable[Room]) -> int:
    return sum(room.shift for room in rooms)


def overtime_minutes(day: Day, rooms: Iterable[Room]) -> int:
    """The minutes by which rooms end after their shifts or, with a kept list, start before them."""
    minutes = {case.id: case.minutes for case in day.cases}
    total = 0
    for room in rooms:
        end = max([slot.start + minutes[slot.id] for slot in room.cases])
        total += max(0, end - room.shift) + max(0, -room.cases[0].start)
    return total


def cost_of(day: Day, options: Options, rooms: Sequence[Room]) -> float:
    overtime = 0 if day.max_overtime is None else overtime_minutes(day, rooms)
    return price(day, options, staffed_minutes(rooms), overtime)


def starts_of(rooms: Iterable[Room]) -> dict[str, int]:
    return {slot.id: slot.start for room in rooms for slot in room.cases}


def booked_spread(own: Sequence[Case]) -> int | None:
    """From a list's first booked start to its last booked end; None if a case has no booked start."""
    spans = [(case.start, case.start + case.minutes) for case in own if case.start is not None]
    return max(end for _, end in spans) - min(spans)[0] if len(spans) == len(own) else None


def disruption(day: Day, options: Options, starts: Mapping[str, int]) -> float:
    """The minutes that booked starts move, plus the weighted minutes by which booked spreads grow."""
    moved = sum([abs(starts[case.id] - case.start) for case in day.cases if case.start is not None])
    added = 0
    for own in day.lists().values():
        if len(own) > 1 and (booked := booked_spread(own)) is not None:
            end = max([starts[case.id] + case.minutes for case in own])
            added += max(0, end - min([starts[case.id] for case in own]) - booked)
    return plain_number(moved + options.spread_weight * added)


def turnover_after(day: Day, case: Case) -> int:
    return day.turnover if case.turnover is None else case.turnover


def in_booked_order(own: Iterable[Case]) -> list[Case]:
    """By booked start; ties keep the day's order, and cases with no booked start come last."""
    return sorted(own, key=lambda case: (case.start is None, case.start or 0))
