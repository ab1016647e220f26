"""The `auto` engine under `expected_cost`."""

import math
from collections.abc import Callable
from dataclasses import replace

from solver_core.engines.auto.needless_changes import without_needless_changes
from solver_core.engines.auto.relaxation import too_few_minutes
from solver_core.engines.auto.room_race import Candidate, RoomRace
from solver_core.engines.auto.small_proposals import SmallProposals
from solver_core.engines.outcome import Outcome
from solver_core.model.bookings import tolerated_bookings
from solver_core.model.budget import Budget
from solver_core.model.cost import staffed_minutes
from solver_core.model.day import Case, Day
from solver_core.model.instance import Instance
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Placement, Room, placement_of, with_moves
from solver_core.model.sessions import on_shifts
from solver_core.model.shifts import booked_placement, staff
from solver_core.search import Search
from solver_core.verifier import obeys

Staffing = Callable[[Day, Options, Budget], Outcome]
_FIRST_PLAN_WORK = 2.0


def solve_for_risk(day: Day, options: Options, budget: Budget, staffing: Staffing) -> Outcome:
    """The least expected cost found, with the least staffing that `staffing` proves as its yardstick."""
    instance = Instance(day, options)
    if instance.plainly_infeasible():
        return Outcome(None, math.inf)
    for_staffing = replace(options, objective="staffing", cost_only=True)
    most = day.max_proposal_surgeons
    # Small proposals take less time to find than the yardstick would under the rules.
    leanest, bound = _yardstick(
        on_shifts(day) if most is None else _without_rules(day), for_staffing, budget, staffing
    )
    budget.reseed()
    if most is not None and _stands_as_booked(day, options):
        return _in_proposals(instance, budget, {}, most, Outcome(None, bound, None, staffed_minutes(leanest)))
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
    outcome = Outcome(rooms, bound, gentler, staffed_minutes(leanest))
    if most is None:
        return outcome
    return _in_proposals(instance, budget, _forced_moves(day, options, budget, rooms), most, outcome)


def _stands_as_booked(day: Day, options: Options) -> bool:
    booked = booked_placement(day)
    # With no more long shifts than the cases force, which spares a simulation.
    return booked is not None and obeys(day, staff(replace(day, max_long_rooms=0), options, booked), options)


def _forced_moves(day: Day, options: Options, budget: Budget, valid: tuple[Room, ...]) -> Placement:
    """The fewest moves found that make the bookings a valid plan."""
    from solver_core.engines.auto.repair import repair

    booked = {c.id: (c.room, c.start) for c in day.cases if c.room is not None and c.start is not None}
    mended = repair(day, options, budget, booked, valid) if booked else None
    return {id_: place for id_, place in placement_of(mended or valid).items() if place != booked.get(id_)}


def _in_proposals(
    instance: Instance, budget: Budget, forced: Placement, most: int, proved: Outcome
) -> Outcome:
    search = Search(instance, budget, more_rooms=[room for room, _ in forced.values()])
    proposals = (*([forced] if forced else []), *SmallProposals(search, forced, most).find())
    rooms = staff(instance.day, instance.options, with_moves(search.booked, proposals))
    return replace(proved, rooms=rooms, dearer=None, proposals=proposals)


def _yardstick(
    day: Day, options: Options, budget: Budget, staffing: Staffing
) -> tuple[tuple[Room, ...], float]:
    """The cheapest rooms with no overtime, and their bound. Rules that allow no such plan are left out."""
    tolerated = tolerated_bookings(day)
    unlocked = tuple(replace(case, locked=False) if case.id in tolerated else case for case in day.cases)
    # The limits on postponing are about the bookings, and would keep most days from the quick base model.
    day = replace(day, major_case_minutes=None, latest_postponed_end=None)
    outcome = staffing(
        replace(day, cases=unlocked, max_overtime=None, tolerate_booked=False), options, budget
    )
    if outcome.rooms is None:
        outcome = staffing(_without_rules(day), options, budget)
    return outcome.rooms or (), outcome.lower_bound


def _without_rules(day: Day) -> Day:
    cases = tuple(Case(case.id, case.surgeon, case.minutes, case.start, case.room) for case in day.cases)
    return Day(day.name, day.shifts, cases, day.turnover)


def _first_plan(race: RoomRace, instance: Instance, budget: Budget) -> tuple[list[Candidate], bool]:
    """A valid candidate from CP-SAT if it finds one, and whether it is proved that there is none."""
    from solver_core.exact.improvement import any_plan
    from solver_core.exact.infeasibility import infeasible_part

    if too_few_minutes(instance, budget) or infeasible_part(instance, budget):
        return [], True
    placement, infeasible = any_plan(instance, budget, _FIRST_PLAN_WORK)
    return [race.settle(placement)] if placement else [], infeasible
