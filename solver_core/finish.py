"""Turns what an engine found into a named, priced and verified plan."""

from solver_core.model.cost import (
    cost_of,
    disruption,
    overtime_minutes,
    plain_number,
    staffed_minutes,
    staffing_cost,
)
from solver_core.model.day import Day
from solver_core.model.errors import VerificationError
from solver_core.model.options import Options
from solver_core.model.plan import Plan, Room, starts_of
from solver_core.model.shifts import booked_placement, staff
from solver_core.verifier import obeys, verify


def finish(day: Day, options: Options, rooms: tuple[Room, ...], lower_bound: float) -> Plan:
    """Names the rooms unless all have names. Raises VerificationError if the plan is wrong in any way."""
    if not all(room.room for room in rooms):
        from solver_core.model.naming import name_rooms

        rooms = name_rooms(day, rooms) or rooms
    staffed = staffed_minutes(rooms)
    try:
        overtime, disturbed = overtime_minutes(day, rooms), disruption(day, options, starts_of(rooms))
    except (KeyError, ValueError):
        # A case is missing or a room is empty, which the verifier will say.
        overtime, disturbed = 0, 0
    cost = staffing_cost(day, options, staffed, overtime)
    plan = Plan(
        name=day.name,
        rooms=rooms,
        staffed_minutes=staffed,
        overtime_minutes=overtime,
        cost=cost,
        lower_bound=plain_number(lower_bound),
        status="optimal" if lower_bound == cost else "feasible",
        disruption=disturbed,
        overlong=tuple(day.overlong_surgeons()),
    )
    if faults := verify(day, plan, options):
        raise VerificationError(f"day {day.name}: the {options.engine} engine's plan is wrong: {faults[:5]}")
    return plan


def valid_booking(day: Day, options: Options, most_cost: float) -> tuple[Room, ...] | None:
    """The booked plan, if there is one that obeys every rule and costs no more than `most_cost`."""
    if len({case.room for case in day.cases}) * min(day.shifts) > most_cost:
        return None
    placement = booked_placement(day)
    if placement is None:
        return None
    rooms = staff(day, options, placement)
    return rooms if cost_of(day, options, rooms) <= most_cost and obeys(day, rooms) else None
