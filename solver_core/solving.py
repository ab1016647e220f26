"""The front door: a day in, a verified plan out."""

import math
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from solver_core.engines.outcome import Outcome
from solver_core.engines.selection import engine_for
from solver_core.finish import finish, valid_booking
from solver_core.model.budget import Budget
from solver_core.model.cost import cost_of, plain_number
from solver_core.model.day import Day
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan
from solver_core.model.sessions import as_planned
from solver_core.model.shifts import staff
from solver_core.model.validation import validate


class Solved(NamedTuple):
    """A day's plan, with what the frontier and a re-plan need to go on under the same deadline."""

    plan: Plan
    outcome: Outcome
    budget: Budget


def solve(day: Day, options: Options = DEFAULT_OPTIONS) -> Plan:
    """The cheapest plan found and, at that cost, the least disruptive; or that of least expected cost.

    A valid booked plan comes back untouched unless a cheaper one is found. Rules in conflict give a
    plan with no rooms and a `reason`. Raises InvalidDayError for a malformed day or option,
    UnsupportedRuleError for a rule or objective that the engine cannot honour, and VerificationError for a
    fault in orsched.
    """
    return solved(day, options).plan


def solved(day: Day, options: Options) -> Solved:
    validate(day, options)
    day = as_planned(day, options)
    if not day.cases:
        nothing = Outcome((), 0, least_staffed=0, proposals=None if day.max_proposal_surgeons is None else ())
        return Solved(finish(day, options, staff(day, options, {}), nothing), nothing, Budget(options))
    engine = engine_for(day, options)
    began, budget = perf_counter(), Budget(options)
    outcome = engine(day, options, budget)
    rooms = outcome.rooms
    # Proposals are made only where they gain on the booked plan.
    if outcome.proposals is None:
        rooms = (
            valid_booking(day, options, math.inf if rooms is None else cost_of(day, options, rooms)) or rooms
        )
    plan = finish(day, options, rooms, outcome) if rooms else _no_plan(day, options, outcome, budget)
    return Solved(replace(plan, seconds=perf_counter() - began), outcome, budget)


def warm_up(options: Options = DEFAULT_OPTIONS) -> None:
    """Import and compile the engine now, which the first `solve` would otherwise do.

    Compiled code is kept on disk, so one call before starting workers spares each of them the work.
    The search for days with optional rules is compiled when the first such day comes.
    """
    day = Day("warm-up", (1,), ())
    validate(day, options)
    if options.engine == "auto" or not options.plans_for_risk:
        engine_for(day, options)


def _no_plan(day: Day, options: Options, outcome: Outcome, budget: Budget) -> Plan:
    from solver_core.engines.auto.relaxation import too_few_minutes
    from solver_core.exact.conflicts import explain_conflict, explain_unknown

    proved = math.isinf(outcome.lower_bound)
    reason, conflict = (
        explain_conflict(day, options, budget, too_few_minutes) if proved else (explain_unknown(day), ())
    )
    return Plan(
        name=day.name,
        rooms=(),
        staffed_minutes=0,
        overtime_minutes=0,
        cost=0,
        lower_bound=0 if proved else plain_number(outcome.lower_bound),
        status="infeasible" if proved else "unknown",
        overlong=tuple(day.overlong_surgeons()),
        reason=reason,
        conflict=conflict,
    )
