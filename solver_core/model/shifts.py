"""Turns cases with starts and rooms into staffed rooms, on the cheapest shifts or sessions."""

import math
from collections.abc import Callable

from solver_core.model.bookings import is_as_booked
from solver_core.model.cost import staffing_cost
from solver_core.model.day import Day
from solver_core.model.options import Options
from solver_core.model.plan import Placement, Room, Slot, placement_of


def staff(day: Day, options: Options, placement: Placement) -> tuple[Room, ...]:
    """The rooms of a placement. Whether they obey the rules is for the verifier to say.

    With sessions, the rooms that are always paid for are among them, even with no case.
    """
    slots: dict[str, list[Slot]] = {placement[case.id][0]: [] for case in day.cases}
    slots |= {name: [] for name in day.always_paid}
    for case in sorted(day.cases, key=lambda case: placement[case.id][1]):
        name, start = placement[case.id]
        slots[name].append(Slot(case.id, start))
    if day.sessions is None:
        on_long = _on_long_shift(day, options, placement)
        shifts = {name: max(day.shifts) if name in on_long else min(day.shifts) for name in slots}
    else:
        from solver_core.model.evaluator import Evaluation

        run = Evaluation(day, options, placement, "forecast" if options.plans_for_risk else "booked")
        shifts = {name: run.cheapest_way(name).minutes for name in slots}
    return tuple(Room(name, shifts[name], tuple(slots[name])) for name in slots)


def _on_long_shift(day: Day, options: Options, placement: Placement) -> set[str]:
    short, long = min(day.shifts), max(day.shifts)
    short_close = short + overtime_cap(day, options)
    overlong = set(day.overlong_surgeons())
    moved = {case.id for case in day.cases if not (day.tolerate_booked and is_as_booked(case, placement))}
    moved_lists = {case.surgeon for case in day.cases if case.id in moved}
    ends: dict[str, int] = {}
    too_late, uncapped, uncounted = set[str](), set[str](), set[str]()
    for case in sorted(day.cases, key=lambda case: placement[case.id][1]):
        name, start = placement[case.id]
        ends[name] = max(ends.get(name, 0), start + case.minutes)
        is_late, is_overlong = start + case.minutes > short_close, case.surgeon in overlong
        if is_late and case.id in moved and not is_overlong:
            too_late.add(name)
        if options.plans_for_risk:
            uncapped = uncapped | {name} if is_overlong else uncapped - {name}
        elif is_overlong and case.surgeon in moved_lists and (is_late or not day.keep_overlong):
            uncounted.add(name)
    on_long = too_late - uncapped | uncounted
    spare = len(ends) if day.max_long_rooms is None else day.max_long_rooms - len(on_long - uncounted)
    if short < long and spare > 0:
        cost = _room_cost(day, options, placement, ends)
        saving = {name: cost(name, short) - cost(name, long) for name in ends if name not in on_long}
        on_long.update(
            sorted((name for name in saving if saving[name] > 0), key=lambda n: -saving[n])[:spare]
        )
    return on_long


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
    return lambda name, shift: (
        shift
        + options.overtime_ratio * run.overtime(name, shift)
        + options.late_room_weight * run.late_chance(name, shift)
    )


def booked_placement(day: Day) -> Placement | None:
    """None unless every case has a booked room and start."""
    placement = {c.id: (c.room, c.start) for c in day.cases if c.room is not None and c.start is not None}
    return placement if len(placement) == len(day.cases) else None


def anonymous(day: Day, options: Options, rooms: tuple[Room, ...]) -> tuple[Room, ...]:
    """Without their names, so that they are given the best ones. Tolerated bookings need theirs at once."""
    if day.tolerate_booked:
        from solver_core.model.naming import name_rooms

        return staff(day, options, placement_of(name_rooms(day, rooms) or rooms))
    return tuple(Room("", room.shift, room.cases) for room in rooms)
