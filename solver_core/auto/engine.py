"""The engine's entry points. Days have at least one case, no optional rule and no overlong list."""

from solver_core.auto.calmest import calmest_layout
from solver_core.auto.cheapest import cheapest_layout
from solver_core.auto.effort import Effort
from solver_core.auto.exact_packing import cannot_pack
from solver_core.auto.exact_schedule import decide
from solver_core.auto.fitting import Fitter
from solver_core.auto.frontier import dearer_layouts
from solver_core.auto.patterns import group_items, relax
from solver_core.auto.problem import Mix, Problem
from solver_core.auto.regrouping import regroup
from solver_core.auto.schedule import Booking
from solver_core.model.day import Case, Day
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Room
from solver_core.outcome import Outcome


def solve_base(day: Day, options: Options) -> Outcome:
    """The cheapest staffing found with its proved bound, and the least disruption found at that cost.

    The rooms are unnamed, and never cost more than a valid booked plan.
    """
    if not day.cases:
        return Outcome((), 0)
    problem, effort = Problem(day), Effort(options)
    fitter = Fitter(problem, effort)
    layout = cheapest_layout(fitter)
    if not options.cost_only:
        if any(case.start is not None for case in day.cases):
            layout = calmest_layout(Booking(problem, options.spread_weight), fitter, layout)
        layout = regroup(problem, layout, effort.rng)
    return Outcome(problem.rooms(layout), fitter.open.bound())


def lower_bound(day: Day) -> int:
    """A proved bound on staffed minutes from counting and the pattern relaxation, with no search."""
    if not day.cases:
        return 0
    fitter = Fitter(Problem(day), Effort(DEFAULT_OPTIONS))
    return next(cost for cost, mixes in fitter.open.levels() if any(map(fitter.survives_relaxation, mixes)))


def dearer_plans(
    day: Day, options: Options, cheapest: tuple[Room, ...], ceiling: int
) -> list[tuple[Room, ...]]:
    """Up to twelve plans that staff at most `ceiling` minutes, each less disruptive than the one before."""
    if not day.cases:
        return []
    problem, effort = Problem(day), Effort(options)
    booking = Booking(problem, options.spread_weight)
    layouts = dearer_layouts(booking, effort, problem.layout(cheapest), ceiling)
    return [problem.rooms(regroup(problem, layout, effort.rng)) for layout in layouts]


def warm_up() -> None:
    """Compiles every kernel, or loads it from the cache."""
    day = Day("warm-up", (10,), (Case("a", "a", 7, 0), Case("b", "b", 7, 5)))
    solve_base(day, DEFAULT_OPTIONS)
    # Days reach the other kernels only when they are hard.
    problem, mix = Problem(day), Mix(0, 2)
    items, _ = group_items(problem.size, 10, 10, round_up=False)
    relax(items, mix, 1)
    cannot_pack(items, mix, 1)
    decide(problem, mix, 1)
