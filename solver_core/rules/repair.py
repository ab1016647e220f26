"""Mends an accepted placement after the day has changed, freeing ever more of its cases."""

from dataclasses import replace

from solver_core.model.budget import Deadline
from solver_core.model.cost import cost_of
from solver_core.model.day import Day
from solver_core.model.naming import name_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Placement, Room, placement_of
from solver_core.model.shifts import staff
from solver_core.rules.mending import mend_exactly, mend_roughly, wished_starts
from solver_core.rules.problem import Problem
from solver_core.rules.troubles import broken_groups, fewest_changes
from solver_core.verifier import obeys

_MOST_CASES_WITHOUT_ANNEALING = 12


def repair(
    day: Day, options: Options, accepted: Placement, afresh: tuple[Room, ...]
) -> tuple[Room, ...] | None:
    """The plan closest to the accepted one that was found. `afresh` is any valid plan, or empty."""
    accepted = {case.id: accepted[case.id] for case in day.cases if case.id in accepted}
    if len(accepted) == len(day.cases) and obeys(day, rooms := staff(day, options, accepted)):
        return rooms
    groups = broken_groups(Problem(day, options), accepted)
    troubled = set().union(*groups)
    closest = _Closest(day, options, accepted)
    closest.offer(afresh)
    closest.mend(troubled)
    # With one change a group, every changed case is a troubled one, so freeing others cannot help.
    if closest.rooms and len(closest.changed) == fewest_changes(groups):
        return closest.rooms
    if len(day.cases) > _MOST_CASES_WITHOUT_ANNEALING:
        closest.offer(mend_roughly(Problem(day, options), accepted))
        closest.mend(troubled | closest.changed)
        closest.mend(troubled | closest.changed | _colleagues(day, accepted, troubled))
    closest.mend(set(accepted))
    return closest.rooms


class _Closest:
    """The best repair so far."""

    def __init__(self, day: Day, options: Options, accepted: Placement) -> None:
        self._day, self._options, self._accepted = day, options, accepted
        self._deadline, self._wished = Deadline(options), wished_starts(day, accepted)
        self._tried: list[set[str]] = []
        self._distance = (len(accepted) + 1, 0.0, 0)
        self.rooms: tuple[Room, ...] | None = None
        self.changed = set(accepted)

    def offer(self, rooms: tuple[Room, ...] | None) -> None:
        if not rooms:
            return
        rooms = _renamed(self._day, self._accepted, rooms)
        placement = placement_of(rooms)
        changed = {id_ for id_, place in self._accepted.items() if placement[id_] != place}
        moved = sum(abs(placement[id_][1] - start) for id_, start in self._wished.items())
        distance = (len(changed), cost_of(self._day, self._options, rooms), moved)
        if distance <= self._distance:
            self.rooms, self.changed, self._distance = rooms, changed, distance

    def mend(self, free: set[str]) -> None:
        if free not in self._tried:
            self._tried.append(free)
            problem = Problem(self._day, self._options)
            self.offer(mend_exactly(problem, self._accepted, free, len(self.changed), self._deadline))


def _colleagues(day: Day, accepted: Placement, troubled: set[str]) -> set[str]:
    """The accepted cases that share a surgeon or a room with a troubled or new one."""
    surgeons = {case.surgeon for case in day.cases if case.id in troubled or case.id not in accepted}
    rooms = {accepted[id_][0] for id_ in troubled}
    return {
        c.id for c in day.cases if c.id in accepted and (c.surgeon in surgeons or accepted[c.id][0] in rooms)
    }


def _renamed(day: Day, accepted: Placement, rooms: tuple[Room, ...]) -> tuple[Room, ...]:
    """Names for the rooms that leave the most cases unchanged, and a room opened for a new case as booked."""
    placement, kept = placement_of(rooms), day.overlong_surgeons() if day.keep_overlong else ()
    cases = []
    for case in day.cases:
        if case.id in accepted and not case.locked and case.surgeon not in kept:
            unchanged = placement[case.id] == accepted[case.id]
            case = replace(case, room=accepted[case.id][0], locked=unchanged)
        cases.append(case)
    return name_rooms(replace(day, cases=tuple(cases)), rooms) or rooms
