"""`staffing` on a day with at least one case, no optional rule and no overlong list."""

from functools import partial

from solver_core.construction.fitting import Fitter
from solver_core.construction.min_staffing import min_staffing
from solver_core.engines.auto.dearer import dearer_plans
from solver_core.engines.auto.incumbent import Incumbent
from solver_core.engines.auto.min_disruption import full_work, min_disruption, regroup
from solver_core.engines.auto.ranking import by_shortfall
from solver_core.engines.outcome import Outcome
from solver_core.model.budget import Budget
from solver_core.model.day import Day
from solver_core.model.instance import Instance, Mix
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Placement, placement_of
from solver_core.model.shifts import anonymous
from solver_core.model.timetable import Timetable
from solver_core.search import Search


def solve_base(day: Day, options: Options, budget: Budget) -> Outcome:
    """The cheapest staffing found with its proved bound, and the least disruption found at that cost.

    The rooms are unnamed, and never cost more than a valid booked plan.
    """
    instance = Instance(day, options)
    fitter = Fitter(instance, budget)
    cheapest = min_staffing(fitter)
    booked = (case.start is not None or case.room is not None for case in day.cases)
    if options.cost_only or not (len(instance.list_minutes) < len(day.cases) or any(booked)):
        return Outcome(cheapest.rooms(instance), fitter.open.bound())
    search, best = Search(instance, budget), Incumbent(instance, _named(instance, cheapest))
    if best.disruption:
        min_disruption(search, best, _equal_mixes(fitter, best))
    best.offer(placement_of(name_rooms(day, best.rooms) or best.rooms))
    regroup(search, best)
    return Outcome(
        anonymous(day, options, best.rooms), fitter.open.bound(), partial(dearer_plans, search, best)
    )


def _named(instance: Instance, timetable: Timetable) -> Placement:
    return placement_of(name_rooms(instance.day, timetable.rooms(instance)) or ())


def _equal_mixes(fitter: Fitter, best: Incumbent) -> dict[Mix, tuple[Placement, bool]]:
    """The most promising mixes of the cheapest cost that are found to fit, each with a valid placement."""
    instance, shortfall = fitter.instance, by_shortfall(fitter.instance)
    work, placements = full_work(instance, fitter.budget) // 10, {best.mix: placement_of(best.rooms)}
    # On a large day the shortfall ranks mixes better than a short run does.
    most = max(2, 200 // len(instance.cases))
    found = failures = skip = 0
    for mix in sorted(fitter.open.costing(instance.staffed(best.mix)), key=shortfall):
        if found == most or fitter.budget.out_of_time():
            break
        if mix not in placements and mix in fitter.open:
            if skip:
                skip -= 1
                continue
            if timetable := fitter.attempt(mix, work, thorough=True):
                placements[mix] = dict(_named(instance, timetable))
            elif mix in fitter.open:
                skip, failures = 2**failures // 2, failures + 1
        found += mix in placements
    return {mix: (placements[mix], True) for mix in sorted(placements, key=shortfall)[:most]}
