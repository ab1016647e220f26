"""What a set of rooms costs under each objective: the one definition that every engine is judged by."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from solver_core.model.asks import asks_of
from solver_core.model.day import Case, Day
from solver_core.model.options import DEFAULT_OPTIONS, Options, prices_overtime
from solver_core.model.plan import Room, placement_of, starts_of


class Terms(NamedTuple):
    """The quantities that a cost is made of, or the weight of each."""

    staffed: float = 0
    overtime: float = 0
    delay: float = 0
    retimed: float = 0
    """Cases whose start changes."""
    room_changes: float = 0
    moved: float = 0
    """Minutes that starts move."""
    added_spread: float = 0
    calls: float = 0
    """Surgeons with a retimed case."""
    broken_links: float = 0
    far_minutes: float = 0
    """Minutes that starts move, beyond the near minutes of each."""
    unusual_rooms: float = 0
    """Cases in a room that is not usual for them."""
    late_rooms: float = 0
    """The sum of the rooms' chances of ending late."""

    def weighed(self, weights: "Terms") -> float:
        return sum(value * weight for value, weight in zip(self, weights, strict=True))


def disruption_weights(options: Options, scale: float = 1) -> Terms:
    return Terms(moved=scale, added_spread=scale * options.spread_weight)


def expected_cost_weights(options: Options) -> Terms:
    return disruption_weights(options, options.disruption_weight)._replace(
        staffed=1,
        overtime=options.overtime_ratio,
        delay=options.delay_weight,
        retimed=options.retime_weight,
        room_changes=options.room_change_weight,
        calls=options.call_weight,
        broken_links=options.break_weight,
        far_minutes=options.far_move_weight,
        unusual_rooms=options.unusual_room_weight,
        late_rooms=options.late_room_weight,
    )


def expected_terms(day: Day, options: Options, rooms: Sequence[Room]) -> Terms:
    """Overtime and delay are expected ones. The rooms must hold each case once, and need not be valid."""
    from solver_core.model.evaluator import Evaluation

    placement = placement_of(rooms)
    run, asks = Evaluation(day, options, placement, "forecast"), asks_of(day, placement)
    return _disruption_terms(day, starts_of(rooms))._replace(
        staffed=staffed_minutes(rooms),
        overtime=sum(run.overtime(room.room, room.shift) for room in rooms),
        delay=run.delay_minutes(),
        retimed=asks.retimed,
        room_changes=asks.room_changes,
        calls=asks.calls,
        broken_links=asks.broken_links,
        far_minutes=asks.far_minutes,
        unusual_rooms=asks.unusual_rooms,
        late_rooms=sum(run.late_chance(room.room, room.shift) for room in rooms),
    )


def cost_of(day: Day, options: Options, rooms: Sequence[Room]) -> float:
    """The objective, in staffed minutes. Under `staffing`, disruption comes second and is no part of it."""
    if options.plans_for_risk:
        return expected_terms(day, options, rooms).weighed(expected_cost_weights(options))
    overtime = overtime_minutes(day, rooms, options) if prices_overtime(day, options) else 0
    return staffing_cost(day, options, staffed_minutes(rooms), overtime)


def staffing_cost(day: Day, options: Options, staffed: int, overtime: int) -> float:
    """Overtime counts only on a day with `max_overtime`, `tolerate_booked` or sessions."""
    if not prices_overtime(day, options):
        return staffed
    return plain_number(staffed + exact_ratio(options.overtime_ratio) * overtime)


def staffed_minutes(rooms: Iterable[Room]) -> int:
    return sum(room.shift for room in rooms)


def overtime_minutes(day: Day, rooms: Sequence[Room], options: Options = DEFAULT_OPTIONS) -> int:
    """The minutes by which rooms end after their shifts or, with a case left as booked, start before them."""
    if day.sessions is not None:
        from solver_core.model.evaluator import Evaluation

        run = Evaluation(day, options, placement_of(rooms), "booked")
        return round(sum(run.overtime(room.room, room.shift) for room in rooms))
    minutes = {case.id: case.minutes for case in day.cases}
    total = 0
    for room in rooms:
        end = max([slot.start + minutes[slot.id] for slot in room.cases])
        total += max(0, end - room.shift) + max(0, -room.cases[0].start)
    return total


def disruption(day: Day, options: Options, starts: Mapping[str, int]) -> float:
    """The minutes that booked starts move, plus the weighted minutes by which booked spreads grow."""
    return plain_number(_disruption_terms(day, starts).weighed(disruption_weights(options)))


def _disruption_terms(day: Day, starts: Mapping[str, int]) -> Terms:
    moved = sum([abs(starts[case.id] - case.start) for case in day.cases if case.start is not None])
    added = 0
    for own in day.lists().values():
        if len(own) > 1 and (booked := booked_spread(own)) is not None:
            end = max([starts[case.id] + case.minutes for case in own])
            added += max(0, end - min([starts[case.id] for case in own]) - booked)
    return Terms(moved=moved, added_spread=added)


def booked_spread(own: Sequence[Case]) -> int | None:
    """From a list's first booked start to its last booked end; None if a case has no booked start."""
    spans = [(case.start, case.start + case.minutes) for case in own if case.start is not None]
    return max(end for _, end in spans) - min(spans)[0] if len(spans) == len(own) else None


@lru_cache(maxsize=16)
def exact_ratio(overtime_ratio: float) -> Fraction:
    """The ratio as a fraction, so that costs and bounds are compared without rounding."""
    return Fraction(overtime_ratio).limit_denominator(1_000_000)


def plain_number(value: float | Fraction) -> float:
    """An int where the value is whole, so that it prints without a decimal point."""
    return int(value) if value == int(value) else float(value)
