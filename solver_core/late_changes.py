"""Plans a day again after its bookings have changed, staying close to a plan already accepted."""

from dataclasses import replace
from time import perf_counter

from solver_core.finish import finish
from solver_core.model.day import Day
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan, placement_of
from solver_core.solving import solve


def replan(day: Day, accepted: Plan, options: Options = DEFAULT_OPTIONS) -> Plan:
    """The plan that changes the fewest cases' start or room, then costs least, then moves them least.

    `accepted` was made for an earlier version of the day, and only its `rooms` matter. `lower_bound`
    bounds every plan for the day, so the status is `optimal` only if planning afresh would save
    nothing. Raises what `solve` raises.
    """
    afresh = solve(day, replace(options, cost_only=True))
    if afresh.status == "infeasible" or not day.cases:
        return afresh
    from solver_core.rules.repair import repair

    began = perf_counter()
    rooms = repair(day, options, placement_of(accepted.rooms), afresh.rooms)
    if rooms is None:
        return afresh
    plan = finish(day, options, rooms, afresh.lower_bound)
    return replace(plan, seconds=afresh.seconds + perf_counter() - began)
