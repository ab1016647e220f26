"""Turns what an engine found into a named, costed and verified plan."""

import math
from dataclasses import replace

from solver_core.engines.outcome import Outcome
from solver_core.model.cost import (
    cost_of,
    disruption,
    expected_cost_weights,
    expected_terms,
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
from solver_core.verifier import obeys, verify, violations


def finish(day: Day, options: Options, rooms: tuple[Room, ...], proved: Outcome) -> Plan:
    """Names the rooms unless all have names. Raises VerificationError if the plan is wrong in any way."""
    if not all(room.room for room in rooms):
        from solver_core.model.naming import name_rooms

        rooms = name_rooms(day, rooms) or rooms
    try:
        plan = _with_figures(day, options, rooms, proved)
        faults = verify(day, plan, options)
    except (KeyError, ValueError):
        # A case is missing or a room is empty, which the verifier will say.
        if not (faults := list(violations(day, rooms, options))):
            raise
    if faults:
        raise VerificationError(f"day {day.name}: the {options.engine} engine's plan is wrong: {faults[:5]}")
    return plan


def _with_figures(day: Day, options: Options, rooms: tuple[Room, ...], proved: Outcome) -> Plan:
    staffed, overtime = staffed_minutes(rooms), overtime_minutes(day, rooms, options)
    cost = staffing_cost(day, options, staffed, overtime)
    bounded = proved.least_staffed if options.plans_for_risk else cost
    plan = Plan(
        name=day.name,
        rooms=rooms,
        staffed_minutes=staffed,
        overtime_minutes=overtime,
        cost=cost,
        lower_bound=plain_number(proved.lower_bound),
        status="optimal" if proved.lower_bound == bounded else "feasible",
        disruption=disruption(day, options, starts_of(rooms)),
        overlong=tuple(day.overlong_surgeons()),
    )
    if not options.plans_for_risk:
        return plan
    terms = expected_terms(day, options, rooms)
    return replace(
        plan,
        cost=round(terms.weighed(expected_cost_weights(options)), 2),
        least_staffed_minutes=proved.least_staffed,
        proposals=None if proved.proposals is None else tuple(map(tuple, proved.proposals)),
        expected_overtime_minutes=round(terms.overtime, 2),
        expected_delay_minutes=round(terms.delay, 2),
    )


def valid_booking(day: Day, options: Options, most_cost: float = math.inf) -> tuple[Room, ...] | None:
    """The booked plan, if there is one that obeys every rule and costs no more than `most_cost`."""
    if day.sessions is None and len({case.room for case in day.cases}) * min(day.shifts) > most_cost:
        return None
    placement = booked_placement(day)
    if placement is None:
        return None
    rooms = staff(day, options, placement)
    return rooms if cost_of(day, options, rooms) <= most_cost and obeys(day, rooms, options) else None
