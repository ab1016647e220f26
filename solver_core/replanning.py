"""Plans a day again after its bookings have changed, staying close to a plan already accepted."""

from dataclasses import replace
from time import perf_counter

from solver_core.finish import finish
from solver_core.model.day import Day
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan, placement_of
from solver_core.model.sessions import as_planned
from solver_core.model.shifts import staff
from solver_core.solving import solved
from solver_core.verifier import obeys


def replan(day: Day, accepted: Plan, options: Options = DEFAULT_OPTIONS) -> Plan:
    """The plan that changes the fewest cases' start or room, then costs least, then moves them least.

    `accepted` was made for an earlier version of the day, and only its `rooms` matter. `lower_bound`
    bounds every plan for the day, so under `staffing` the status is `optimal` only if planning afresh would
    save nothing. It ignores `max_proposal_surgeons`. Raises what `solve` raises.
    """
    day = replace(day, max_proposal_surgeons=None)
    afresh, outcome, budget = solved(day, replace(options, cost_only=True))
    if afresh.status == "infeasible" or not day.cases:
        return afresh
    day, began, places = as_planned(day, options), perf_counter(), placement_of(accepted.rooms)
    places = {case.id: places[case.id] for case in day.cases if case.id in places}
    rooms = staff(day, options, places) if len(places) == len(day.cases) else None
    if rooms is None or not obeys(day, rooms, options):
        from solver_core.engines.auto.repair import repair

        rooms = repair(day, options, budget, places, afresh.rooms)
    if rooms is None:
        return afresh
    return replace(finish(day, options, rooms, outcome), seconds=afresh.seconds + perf_counter() - began)
