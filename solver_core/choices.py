"""The frontier: for each cost from the cheapest up to the booked staffing, the least disruption."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from solver_core.engines import split_overlong
from solver_core.finish import finish, valid_booking
from solver_core.model.cost import staffed_minutes
from solver_core.model.day import Day
from solver_core.model.errors import InvalidDayError
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan, Room
from solver_core.model.rules_in_force import rules_in_force
from solver_core.model.shifts import booked_placement, staff
from solver_core.solving import solve


def frontier(day: Day, options: Options = DEFAULT_OPTIONS, *, ceiling: int | None = None) -> list[Plan]:
    """Verified plans of rising cost and falling disruption. The first is the one that `solve` gives.

    The others staff at most `ceiling` minutes, by default what the booked rooms need. Only the first
    comes back for a day with no plan, with `cost_only`, or from an engine other than `auto`. Raises
    what `solve` raises.
    """
    if ceiling is not None and not ceiling >= 0:
        raise InvalidDayError(f"day {day.name}: ceiling must be zero or more, not {ceiling!r}")
    cheapest = solve(day, options)
    if options.engine != "auto" or options.cost_only or not cheapest.disruption:
        return [cheapest]
    began = perf_counter()
    if ceiling is None:
        booked = booked_placement(day)
        ceiling = 0 if booked is None else staffed_minutes(staff(day, options, booked))
    found = [
        finish(day, options, rooms, cheapest.lower_bound)
        for rooms in _dearer_rooms(day, options, cheapest, ceiling)
        if staffed_minutes(rooms) <= ceiling
    ]
    seconds = perf_counter() - began
    plans = [cheapest]
    for plan in sorted(found, key=lambda plan: (plan.cost, plan.disruption)):
        if plan.cost > plans[-1].cost and plan.disruption < plans[-1].disruption:
            plans.append(replace(plan, seconds=seconds))
    return plans


def _dearer_rooms(day: Day, options: Options, cheapest: Plan, ceiling: int) -> Iterator[tuple[Room, ...]]:
    # The booked plan comes first, so that it wins a tie.
    if booked := valid_booking(day, options, float("inf")):
        yield booked
    if ceiling <= cheapest.staffed_minutes:
        return
    if rules_in_force(day):
        from solver_core.rules.engine import dearer_with_rules

        yield from dearer_with_rules(day, options, cheapest.rooms, ceiling)
        return
    from solver_core.auto import dearer_plans

    rest, own_rooms = split_overlong(day, options)
    ids = {case.id for case in rest.cases}
    shared = tuple(replace(room, room="") for room in cheapest.rooms if room.cases[0].id in ids)
    if shared:
        for rooms in dearer_plans(rest, options, shared, ceiling - staffed_minutes(own_rooms)):
            yield (*rooms, *own_rooms)
