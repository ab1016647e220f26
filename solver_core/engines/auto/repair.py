"""Repairs an accepted placement after the day has changed, freeing ever more of its cases."""

from dataclasses import replace

from solver_core.bounds.counting import CountingBound
from solver_core.engines.auto.broken_groups import broken_groups, fewest_changes
from solver_core.exact.repair import repair_exactly, wished_starts
from solver_core.model.bookings import is_as_booked, tolerated_bookings
from solver_core.model.budget import Budget
from solver_core.model.cost import Terms, cost_of, expected_cost_weights
from solver_core.model.day import Day
from solver_core.model.instance import Instance
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.overlong_choices import overlong_choices
from solver_core.model.plan import Placement, Room, placement_of
from solver_core.model.shifts import staff
from solver_core.search import Aim, Cooling, Search

_MOST_CASES_WITHOUT_ANNEALING = 12
_SPARE_ROOMS = 4
_MS_A_CASE = 2
_DRAWS = 128
_CHANGE_WEIGHT = 4
"""In long shifts, so that no saving is worth a change."""


def repair(
    day: Day, options: Options, budget: Budget, accepted: Placement, afresh: tuple[Room, ...]
) -> tuple[Room, ...] | None:
    """The plan closest to the accepted one that was found. `afresh` is any valid plan, or empty."""
    found = [_closest(each, options, budget, accepted, afresh) for each in overlong_choices(day, options)[0]]
    return min(found, key=lambda closest: closest.distance).rooms


def _closest(
    day: Day, options: Options, budget: Budget, accepted: Placement, afresh: tuple[Room, ...]
) -> "_Closest":
    groups = broken_groups(Instance(day, options), accepted)
    violating = set().union(*groups)
    closest = _Closest(day, options, budget, accepted)
    closest.offer(afresh)
    closest.free(violating)
    # With one change a group, every changed case is a violating one, so freeing others cannot help.
    if not closest.rooms or len(closest.changed) > fewest_changes(groups):
        if len(day.cases) > _MOST_CASES_WITHOUT_ANNEALING:
            closest.offer(repair_by_annealing(Instance(day, options), budget, accepted))
            closest.free(violating | closest.changed)
            closest.free(violating | closest.changed | _colleagues(day, accepted, violating))
        closest.free(set(accepted))
    if closest.rooms and options.plans_for_risk:
        # CP-SAT knows only booked lengths, so it leaves the cases that it places no margin.
        closest.offer(
            repair_by_annealing(Instance(day, options), budget, accepted, placement_of(closest.rooms))
        )
    return closest


def repair_by_annealing(
    instance: Instance, budget: Budget, accepted: Placement, seed: Placement | None = None
) -> tuple[Room, ...] | None:
    """Few changes first, then a low cost, with long shifts and spare rooms where the rules allow.

    It polishes a `seed`, and without one starts hot from the accepted placement.
    """
    options, in_use = instance.options, list(dict.fromkeys(name for name, _ in (seed or accepted).values()))
    search = Search(instance, budget, accepted, [*in_use, *(name for name, _ in accepted.values())])
    roomiest = CountingBound(instance).roomiest(
        len(in_use) + len(instance.cases) - len(accepted) + _SPARE_ROOMS
    )
    weights = Terms(staffed=1, overtime=options.overtime_ratio, moved=0.05)
    if options.plans_for_risk:
        weights = expected_cost_weights(options)
    change = _CHANGE_WEIGHT * instance.long
    aim = Aim(weights, changed=change, draws=_DRAWS if options.plans_for_risk else 1)
    cooling = (
        Cooling(50, 1, 1e5, 1e5) if seed else Cooling(change / 4, change / 100, change / 50, change / 200)
    )
    work = budget.work(_MS_A_CASE * len(instance.cases))
    best = search.run(seed or {**search.booked, **accepted}, roomiest, aim, cooling, work).best
    return staff(instance.day, options, best) if best else None


class _Closest:
    """The best repair so far."""

    def __init__(self, day: Day, options: Options, budget: Budget, accepted: Placement) -> None:
        self._day, self._options, self._accepted = day, options, accepted
        self._budget, self._wished = budget, wished_starts(day, accepted)
        self._tried: list[set[str]] = []
        self.distance = (len(accepted) + 1, 0.0, 0)
        self.rooms: tuple[Room, ...] | None = None
        self.changed = set(accepted)

    def offer(self, rooms: tuple[Room, ...] | None) -> None:
        if not rooms:
            return
        rooms = _renamed(self._day, self._accepted, rooms)
        placement = placement_of(rooms)
        if self._day.tolerate_booked:
            # Whether a case stands as booked, and so which shifts will do, depends on its room's name.
            rooms = staff(self._day, self._options, placement)
        changed = {id_ for id_, place in self._accepted.items() if placement[id_] != place}
        moved = sum(abs(placement[id_][1] - start) for id_, start in self._wished.items())
        distance = (len(changed), cost_of(self._day, self._options, rooms), moved)
        if distance <= self.distance:
            self.rooms, self.changed, self.distance = rooms, changed, distance

    def free(self, free: set[str]) -> None:
        """Lets CP-SAT move these cases, and the new ones."""
        if free not in self._tried:
            self._tried.append(free)
            instance = Instance(self._day, self._options)
            self.offer(repair_exactly(instance, self._accepted, free, len(self.changed), self._budget))


def _colleagues(day: Day, accepted: Placement, violating: set[str]) -> set[str]:
    """The accepted cases that share a surgeon or a room with a violating or new one."""
    surgeons = {case.surgeon for case in day.cases if case.id in violating or case.id not in accepted}
    rooms = {accepted[id_][0] for id_ in violating}
    return {
        c.id for c in day.cases if c.id in accepted and (c.surgeon in surgeons or accepted[c.id][0] in rooms)
    }


def _renamed(day: Day, accepted: Placement, rooms: tuple[Room, ...]) -> tuple[Room, ...]:
    """Names for the rooms that leave the most cases unchanged, and a room opened for a new case as booked."""
    placement, kept = placement_of(rooms), day.overlong_surgeons() if day.keep_overlong else ()
    tolerated, cases = tolerated_bookings(day), []
    if day.tolerate_booked:
        tolerated |= {case.id for surgeon in day.overlong_surgeons() for case in day.lists()[surgeon]}
    for case in day.cases:
        if case.id in tolerated and is_as_booked(case, placement):
            case = replace(case, locked=True)
        elif case.id in accepted and not case.locked and case.surgeon not in kept:
            unchanged = placement[case.id] == accepted[case.id]
            case = replace(case, room=accepted[case.id][0], locked=unchanged)
        cases.append(case)
    return name_rooms(replace(day, cases=tuple(cases), tolerate_booked=False), rooms) or rooms
