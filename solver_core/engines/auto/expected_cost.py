"""The `auto` engine under `expected_cost`."""

import math
from collections.abc import Callable
from dataclasses import replace

from solver_core.engines.auto.needless_changes import without_needless_changes
from solver_core.engines.auto.relaxation import too_few_minutes
from solver_core.engines.auto.room_race import Candidate, RoomRace
from solver_core.engines.outcome import Outcome
from solver_core.model.bookings import tolerated_bookings
from solver_core.model.budget import Budget
from solver_core.model.cost import staffed_minutes
from solver_core.model.day import Case, Day
from solver_core.model.instance import Instance
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Room, placement_of
from solver_core.model.sessions import on_shifts
from solver_core.search import Search

Staffing = Callable[[Day, Options, Budget], Outcome]
_FIRST_PLAN_WORK = 2.0


def solve_for_risk(day: Day, options: Options, budget: Budget, staffing: Staffing) -> Outcome:
    """The least expected cost found, with the least staffing that `staffing` proves as its yardstick."""
    instance = Instance(day, options)
    if instance.plainly_infeasible():
        return Outcome(None, math.inf)
    for_staffing = replace(options, objective="staffing", cost_only=True)
    leanest, bound = _yardstick(on_shifts(day), for_staffing, budget, staffing)
    budget.reseed()
    race = RoomRace(Search(instance, budget))
    field = race.sketches()
    if field[0].cost == math.inf and (named := name_rooms(on_shifts(day), leanest)):
        field.append(race.settle(placement_of(named)))
    if all(each.cost == math.inf for each in field):
        first, infeasible = _first_plan(race, instance, budget)
        if infeasible:
            return Outcome(None, math.inf)
        field += first
    best = race.finish(field)
    if best.cost == math.inf:
        return Outcome(None, bound)

    def gentler(_ceiling: int) -> list[tuple[Room, ...]]:
        return [without_needless_changes(day, options, placement) for placement in race.gentler(best)]

    rooms = without_needless_changes(day, options, best.placement)
    return Outcome(rooms, bound, gentler, staffed_minutes(leanest))


def _yardstick(
    day: Day, options: Options, budget: Budget, staffing: Staffing
) -> tuple[tuple[Room, ...], float]:
    """The cheapest rooms with no overtime, and their bound. Rules that allow no such plan are left out."""
    tolerated = tolerated_bookings(day)
    unlocked = tuple(replace(case, locked=False) if case.id in tolerated else case for case in day.cases)
    outcome = staffing(
        replace(day, cases=unlocked, max_overtime=None, tolerate_booked=False), options, budget
    )
    if outcome.rooms is None:
        cases = tuple(Case(case.id, case.surgeon, case.minutes, case.start, case.room) for case in day.cases)
        outcome = staffing(Day(day.name, day.shifts, cases, day.turnover), options, budget)
    return outcome.rooms or (), outcome.lower_bound


def _first_plan(race: RoomRace, instance: Instance, budget: Budget) -> tuple[list[Candidate], bool]:
    """A valid candidate from CP-SAT if it finds one, and whether it is proved that there is none."""
    from solver_core.exact.improvement import any_plan
    from solver_core.exact.infeasibility import infeasible_part

    if too_few_minutes(instance, budget) or infeasible_part(instance, budget):
        return [], True
    placement, infeasible = any_plan(instance, budget, _FIRST_PLAN_WORK)
    return [race.settle(placement)] if placement else [], infeasible
