"""Chooses the engine for a day, and loads only that one."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from importlib import import_module

from solver_core.engines.outcome import Outcome
from solver_core.model.budget import Budget
from solver_core.model.cost import cost_of, disruption, staffed_minutes
from solver_core.model.day import Day
from solver_core.model.errors import UnsupportedRuleError
from solver_core.model.options import Engine, Options
from solver_core.model.overlong_choices import overlong_choices
from solver_core.model.plan import Room, starts_of
from solver_core.model.rules_in_force import rules_in_force

Solver = Callable[[Day, Options, Budget], Outcome]
_NOT_IN_YARDSTICK = {
    "max_overtime",
    "tolerate_booked",
    "sessions",
    "major_case_minutes",
    "latest_postponed_end",
}


def engine_for(day: Day, options: Options) -> Solver:
    """The engine for a valid day, imported and compiled. Raises UnsupportedRuleError."""
    if options.plans_for_risk and options.engine != "auto":
        raise UnsupportedRuleError(
            f"day {day.name}: the {options.engine} engine cannot plan for expected_cost; use auto"
        )
    rules = rules_in_force(day)
    # The paper has its own cap on long shifts, and no other rule.
    if options.engine == "paper" and (refused := [rule for rule in rules if rule != "max_long_rooms"]):
        raise UnsupportedRuleError(
            f"day {day.name}: the paper engine cannot honour {', '.join(refused)}; use auto or cpsat"
        )
    if options.plans_for_risk:
        return _expected_cost(day.max_proposal_surgeons is None and not _NOT_IN_YARDSTICK.issuperset(rules))
    return _staffing(options.engine, bool(rules), options.cost_only)


@cache
def _expected_cost(with_rules: bool) -> Solver:
    from solver_core.engines.auto import compilation
    from solver_core.engines.auto.expected_cost import solve_for_risk

    _staffing("auto", with_rules, True)
    compilation.load_search(with_scenarios=True)
    return lambda day, options, budget: solve_for_risk(day, options, budget, _staffing_for)


def _staffing_for(day: Day, options: Options, budget: Budget) -> Outcome:
    return engine_for(day, options)(day, options, budget)


@cache
def _staffing(engine: Engine, with_rules: bool, cost_only: bool) -> Solver:
    import_module("solver_core.model.naming")
    if engine == "cpsat":
        from solver_core.engines.cpsat import solve_exactly

        return _over_choices(solve_exactly) if with_rules else _around_overlong(solve_exactly)
    if engine == "paper":
        from solver_core.engines import paper

        return _around_overlong(paper.solve_base)
    from solver_core.engines.auto import base, compilation

    compilation.load_construction()
    if not cost_only:
        compilation.load_search()
    if not with_rules:
        return _around_overlong(base.solve_base)
    from solver_core.engines.auto.with_rules import solve_with_rules

    compilation.load_search(with_rules=True)
    return _over_choices(solve_with_rules)


def _over_choices(solve_one: Solver) -> Solver:
    """Solves the day for each choice of the overlong lists that stay as booked, and takes the best."""

    def solve(day: Day, options: Options, budget: Budget) -> Outcome:
        days, is_complete = overlong_choices(day, options)
        outcomes = [solve_one(each, options, budget) for each in days]
        if len(outcomes) == 1:
            return outcomes[0]
        bound = min(outcome.lower_bound for outcome in outcomes)
        if not is_complete:
            # Whatever the overlong lists do, the other cases cost at least this much.
            overlong = day.overlong_surgeons()
            rest = replace(day, cases=tuple(case for case in day.cases if case.surgeon not in overlong))
            bound = solve_one(rest, replace(options, cost_only=True), budget).lower_bound if rest.cases else 0

        def score(outcome: Outcome) -> tuple[float, float]:
            if outcome.rooms is None:
                return math.inf, 0
            return cost_of(day, options, outcome.rooms), disruption(day, options, starts_of(outcome.rooms))

        return replace(min(outcomes, key=score), lower_bound=bound)

    return solve


def _around_overlong(solve_base: Solver) -> Solver:
    """Gives overlong lists their own rooms, and solves the rest. It keeps no rule but `max_long_rooms`."""
    from solver_core.construction.overlong import own_room

    def solve(day: Day, options: Options, budget: Budget) -> Outcome:
        overlong = day.overlong_surgeons()
        own_rooms = tuple(own_room(day, day.lists()[surgeon], options) for surgeon in overlong)
        cases = tuple([case for case in day.cases if case.surgeon not in overlong])
        rest = Day(
            day.name, tuple(sorted(set(day.shifts))), cases, day.turnover, max_long_rooms=day.max_long_rooms
        )
        outcome = solve_base(rest, options, budget) if cases else Outcome((), 0)
        if not own_rooms:
            return outcome

        def dearer(ceiling: int) -> Iterable[tuple[Room, ...]]:
            plans = outcome.dearer(ceiling - staffed_minutes(own_rooms)) if outcome.dearer else ()
            return [(*rooms, *own_rooms) for rooms in plans]

        rooms = None if outcome.rooms is None else (*outcome.rooms, *own_rooms)
        return Outcome(rooms, outcome.lower_bound + staffed_minutes(own_rooms), dearer)

    return solve
