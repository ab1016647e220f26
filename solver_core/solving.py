"""The front door: a day in, a verified plan out."""

import math
from dataclasses import replace
from time import perf_counter

from solver_core.engines import engine_for, load_engine
from solver_core.finish import finish, valid_booking
from solver_core.model.cost import cost_of, plain_number
from solver_core.model.day import Day
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Plan
from solver_core.model.validation import validate
from solver_core.outcome import Outcome


def solve(day: Day, options: Options = DEFAULT_OPTIONS) -> Plan:
    """The cheapest plan found and, at that cost, the least disruptive.

    A valid booked plan comes back untouched unless a cheaper one is found. Rules in conflict give a
    plan with no rooms and a `reason`. Raises InvalidDayError for a malformed day or option,
    UnsupportedRuleError for a rule that the engine cannot honour, and VerificationError for a fault
    in orsched.
    """
    validate(day, options)
    if not day.cases:
        return finish(day, options, (), 0)
    search = engine_for(day, options)
    began = perf_counter()
    outcome = search(day, options)
    cost = math.inf if outcome.rooms is None else cost_of(day, options, outcome.rooms)
    rooms = valid_booking(day, options, cost) or outcome.rooms
    plan = finish(day, options, rooms, outcome.lower_bound) if rooms else _no_plan(day, options, outcome)
    return replace(plan, seconds=perf_counter() - began)


def warm_up(options: Options = DEFAULT_OPTIONS) -> None:
    """Import and compile the engine now, which the first `solve` would otherwise do.

    Compiled code is kept on disk, so one call before starting workers spares each of them the work.
    The search for days with optional rules is compiled when the first such day comes.
    """
    validate(Day("warm-up", (1,), ()), options)
    load_engine(options.engine, False)


def _no_plan(day: Day, options: Options, outcome: Outcome) -> Plan:
    from solver_core.rules.conflicts import explain_conflict, explain_unknown

    proved = math.isinf(outcome.lower_bound)
    return Plan(
        name=day.name,
        rooms=(),
        staffed_minutes=0,
        overtime_minutes=0,
        cost=0,
        lower_bound=0 if proved else plain_number(outcome.lower_bound),
        status="infeasible" if proved else "unknown",
        overlong=tuple(day.overlong_surgeons()),
        reason=explain_conflict(day, options) if proved else explain_unknown(day),
    )
