"""Turns cases with starts and rooms into staffed rooms, on the cheapest shifts that hold them."""

import math
from collections.abc import Callable

from solver_core.model.cost import staffing_cost
from solver_core.model.day import Day
from solver_core.model.options import Options
from solver_core.model.plan import Placement, Room, Slot


def staff(day: Day, options: Options, placement: Placement) -> tuple[Room, ...]:
    """The rooms of a placement. Whether they obey the rules is for the verifier to say."""
    short, long = min(day.shifts), max(day.shifts)
    short_close = short + overtime_cap(day, options)
    overlong = set(day.overlong_surgeons())
    slots: dict[str, list[Slot]] = {}
    ends: dict[str, int] = {}
    uncapped, uncounted = set[str](), set[str]()
    for case in sorted(day.cases, key=lambda case: placement[case.id][1]):
        name, start = placement[case.id]
        slots.setdefault(name, []).append(Slot(case.id, start))
        ends[name] = max(ends.get(name, 0), start + case.minutes)
        if options.plans_for_risk:
            uncapped = uncapped | {name} if case.surgeon in overlong else uncapped - {name}
        elif case.surgeon in overlong and (not day.keep_overlong or start + case.minutes > short_close):
            uncounted.add(name)
    on_long = {name for name, end in ends.items() if end > short_close} - uncapped | uncounted
    cost = _room_cost(day, options, placement, ends)
    saving = {name: cost(name, short) - cost(name, long) for name in ends if name not in on_long}
    spare = len(ends) if day.max_long_rooms is None else max(0, day.max_long_rooms - len(on_long - uncounted))
    on_long.update(sorted((name for name in saving if saving[name] > 0), key=lambda n: -saving[n])[:spare])
    names = dict.fromkeys(placement[case.id][0] for case in day.cases)
    return tuple(Room(name, long if name in on_long else short, tuple(slots[name])) for name in names)


def overtime_cap(day: Day, options: Options) -> float:
    """The minutes by which a room may be planned past its shift."""
    if day.max_overtime is not None:
        return day.max_overtime
    return math.inf if options.plans_for_risk else 0


def _room_cost(
    day: Day, options: Options, placement: Placement, ends: dict[str, int]
) -> Callable[[str, int], float]:
    if not options.plans_for_risk:
        return lambda name, shift: staffing_cost(day, options, shift, max(0, ends[name] - shift))
    from solver_core.model.evaluator import Evaluation

    run = Evaluation(day, options, placement, "forecast")
    return lambda name, shift: shift + options.overtime_ratio * run.overtime(name, shift)


def booked_placement(day: Day) -> Placement | None:
    """None unless every case has a booked room and start."""
    placement = {c.id: (c.room, c.start) for c in day.cases if c.room is not None and c.start is not None}
    return placement if len(placement) == len(day.cases) else None


def anonymous(rooms: tuple[Room, ...]) -> tuple[Room, ...]:
    """Without their names, so that they are given the best ones."""
    return tuple(Room("", room.shift, room.cases) for room in rooms)
