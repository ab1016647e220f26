"""The `auto` engine on a day with optional rules."""

import math
from collections.abc import Iterator

from solver_core.model.cost import disruption
from solver_core.model.day import Case, Day
from solver_core.model.options import Options
from solver_core.model.plan import Room, starts_of
from solver_core.model.rules_in_force import rules_in_force
from solver_core.model.shifts import anonymous, booked_placement
from solver_core.outcome import Outcome
from solver_core.rules import exact
from solver_core.rules.calmest import find_calmest, tidy
from solver_core.rules.cheapest import descend, find_cheapest
from solver_core.rules.mixes import Mix
from solver_core.rules.problem import Problem
from solver_core.rules.refuting import refuted_part
from solver_core.rules.relaxation import bound_by_base_model, calmest_without_rules
from solver_core.rules.search.trial import Trial
from solver_core.rules.workbench import Workbench

_PROOF_WORK = 0.25
_CASES_AT_FULL_PROOF_WORK = 30
"""On larger days a proof is less likely, and each unit of work takes longer."""
_FIRST_PLAN_WORK = 2.0
_POLISH_WORK = 0.02
_MOST_CASES_POLISHED = 10
_LARGE_DAY = 80
"""Past this many cases a search that cannot succeed is slow, and CP-SAT seldom proves the whole day."""
_CALM_STEPS = 24_000
_FRONTIER_STEPS = 3_000
_FRONTIER_LEVELS = 12
_CHANGE_THE_MODEL = {"max_overtime", "one_room_per_surgeon", "keep_overlong", "turnover"}


def solve_with_rules(day: Day, options: Options) -> Outcome:
    """Bounds from the base model, annealing for the cost, CP-SAT for a gap, then annealing for calm."""
    problem = Problem(day, options)
    if problem.plainly_impossible():
        return Outcome(None, math.inf)
    bench = Workbench(problem)
    relaxed = bound_by_base_model(problem, bench.mixes)
    if bench.mixes.lower_bound() == math.inf:
        return Outcome(None, math.inf)
    bench.offer_guess(relaxed)
    if (booked := booked_placement(day)) is not None:
        bench.offer_guess(booked)
    if bench.best is None and len(day.cases) > _LARGE_DAY and refuted_part(problem, bench.deadline):
        return Outcome(None, math.inf)
    find_cheapest(bench, relaxed)
    if bench.units > bench.mixes.lower_bound():
        before = bench.units
        work = _PROOF_WORK if bench.best else _FIRST_PLAN_WORK
        exact.close_gap(bench, work * min(1, _CASES_AT_FULL_PROOF_WORK / len(day.cases)))
        if bench.units < before:
            descend(bench)
    bound = problem.cost(bench.mixes.lower_bound())
    if not options.cost_only:
        _calm(bench)
    return Outcome(bench.best and anonymous(bench.best), bound)


def _calm(bench: Workbench) -> None:
    if bench.best is None or not bench.disruption:
        return
    problem, hints = bench.problem, []
    as_cheap = bench.units == problem.fixed_units + problem.units(bench.mixes.least_staffed, 0)
    if as_cheap and _CHANGE_THE_MODEL.isdisjoint(rules_in_force(problem.day)):
        hints.append(calmest_without_rules(problem, bench.deadline))
    # Rules that do not bind leave the plan as it is without them.
    if not (hints and bench.offer_guess(hints[0])):
        bench.offer(find_calmest(bench, bench.best, int(bench.units), _CALM_STEPS, hints))
    if len(problem.jobs) <= _MOST_CASES_POLISHED and (calmer := exact.calmer_plan(bench, _POLISH_WORK)):
        bench.offer(tidy(bench, calmer, _CALM_STEPS))


def dearer_with_rules(
    day: Day, options: Options, cheapest: tuple[Room, ...], ceiling: int
) -> Iterator[tuple[Room, ...]]:
    """The least disruptive plan found at each of several costs above the cheapest, up to the ceiling."""
    problem = Problem(day, options)
    bench = Workbench(problem)
    rooms = cheapest
    for units in _levels(problem, problem.units_of(cheapest), ceiling):
        rooms = find_calmest(bench, rooms, units, _FRONTIER_STEPS)
        yield anonymous(rooms)
        if not disruption(day, options, starts_of(rooms)):
            return


def _levels(problem: Problem, above: int, ceiling: int) -> list[int]:
    """A few of the costs that whole shifts add up to, in units: rising, evenly spaced, up to the top."""
    rooms = len(problem.jobs)
    staffed = {
        Mix(short, long).staffed(problem)
        for long in range(min(rooms, int(ceiling // problem.long)) + 1)
        for short in range(min(rooms - long, int((ceiling - long * problem.long) // problem.short)) + 1)
    }
    falling = [
        units for minutes in sorted(staffed, reverse=True) if (units := problem.units(minutes, 0)) > above
    ]
    return falling[:: max(1, math.ceil(len(falling) / _FRONTIER_LEVELS))][::-1]


def warm_up() -> None:
    """Compiles the search, or loads it from disk."""
    bench = Workbench(Problem(Day("warm-up", (1,), (Case("case", "surgeon", 1),)), Options()))
    Trial(bench.blueprint, bench.booked, Mix(0, 1)).run(1, 1, 1, calm=True)
