"""The frontier: from the best plan up to the booked staffing, plans that cost more and ask less."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from solver_core.engines.outcome import Outcome
from solver_core.finish import finish, valid_booking
from solver_core.model.asks import asks_of
from solver_core.model.cost import staffed_minutes
from solver_core.model.day import Day
from solver_core.model.errors import InvalidDayError
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan, placement_of, with_moves
from solver_core.model.sessions import as_planned
from solver_core.model.shifts import booked_placement, staff
from solver_core.solving import solved
from solver_core.verifier import obeys

_GENTLER_SHARE = 0.75
"""Under `expected_cost`, a choice must retime less than this share of the cases that the one before does."""


def frontier(day: Day, options: Options = DEFAULT_OPTIONS, *, ceiling: int | None = None) -> list[Plan]:
    """Verified plans of rising cost and falling disruption. The first is the one that `solve` gives.

    Under `expected_cost` it is the number of cases retimed that falls. The others staff at most `ceiling`
    minutes, by default what the booked rooms need. Only the first comes back for a day with no plan, with
    `cost_only`, or from an engine other than `auto`. With `max_proposal_surgeons`, the others are the
    first so many of its proposals, and have no ceiling unless one is given. Raises what `solve` raises.
    """
    if ceiling is not None and not ceiling >= 0:
        raise InvalidDayError(f"day {day.name}: ceiling must be zero or more, not {ceiling!r}")
    best, outcome, _ = solved(day, options)
    if best.proposals and not options.cost_only:
        return [best, *_fewer_proposals(day, options, outcome, ceiling)]
    if options.engine != "auto" or options.cost_only or not best.disruption:
        return [best]
    day, began = as_planned(day, options), perf_counter()
    if ceiling is None:
        booked = booked_placement(day)
        ceiling = 0 if booked is None else staffed_minutes(staff(day, options, booked))
    # The booked plan comes first, so that it wins a tie.
    choices = [valid_booking(day, options), *(outcome.dearer(ceiling) if outcome.dearer else ())]
    found = [
        finish(day, options, rooms, outcome)
        for rooms in choices
        if rooms and staffed_minutes(rooms) <= ceiling
    ]
    seconds = perf_counter() - began

    def burden(plan: Plan) -> float:
        if not options.plans_for_risk:
            return plan.disruption
        return asks_of(day, placement_of(plan.rooms)).retimed

    plans, share = [best], _GENTLER_SHARE if options.plans_for_risk else 1
    for plan in sorted(found, key=lambda plan: (plan.cost, burden(plan))):
        if plan.cost > plans[-1].cost and burden(plan) < share * burden(plans[-1]):
            plans.append(replace(plan, seconds=seconds))
    return plans


def _fewer_proposals(day: Day, options: Options, outcome: Outcome, ceiling: int | None) -> Iterator[Plan]:
    """The first so many proposals, down to none. Those that break a rule without the rest are left out."""
    proposals, began = outcome.proposals or (), perf_counter()
    booked = {c.id: (c.room, c.start) for c in day.cases if c.room is not None and c.start is not None}
    for count in reversed(range(len(proposals))):
        if len(placement := with_moves(booked, proposals[:count])) < len(day.cases):
            return
        rooms = staff(day, options, placement)
        if (ceiling is None or staffed_minutes(rooms) <= ceiling) and obeys(day, rooms, options):
            plan = finish(day, options, rooms, replace(outcome, proposals=proposals[:count]))
            yield replace(plan, seconds=perf_counter() - began)
