"""What the searches on one day share: the problem, the bounds, the starting points and the best plan."""

import math
from collections.abc import Iterable

from solver_core.model.budget import Deadline
from solver_core.model.cost import disruption
from solver_core.model.plan import Placement, Room, starts_of
from solver_core.model.shifts import staff
from solver_core.rules.mixes import Mix, Mixes, mix_of
from solver_core.rules.problem import Problem
from solver_core.rules.search.blueprint import Blueprint
from solver_core.verifier import obeys

_FULL_EFFORT_CASES = 200


class Workbench:
    def __init__(self, problem: Problem, more_rooms: Iterable[str] = ()) -> None:
        self.problem, self.deadline, self.mixes = problem, Deadline(problem.options), Mixes(problem)
        self.blueprint = Blueprint(problem, self.deadline, more_rooms)
        self.booked: Placement = {
            case.id: (case.room or f"\0{case.surgeon}", case.start or 0) for case in problem.day.cases
        }
        """The booked plan, with a room for each surgeon where it names none."""
        self.best: tuple[Room, ...] | None = None
        self.units: float = math.inf
        self.disruption = math.inf

    def offer(self, rooms: tuple[Room, ...] | None) -> None:
        """Keeps a valid plan if it is cheaper than the best, or as cheap and no more disruptive."""
        if rooms is not None:
            problem = self.problem
            score = problem.units_of(rooms), disruption(problem.day, problem.options, starts_of(rooms))
            if score <= (self.units, self.disruption):
                self.best, (self.units, self.disruption) = rooms, score

    def offer_guess(self, placement: Placement) -> bool:
        """Offers a placement if it obeys the rules, and says whether it is now the best."""
        rooms = staff(self.problem.day, self.problem.options, placement)
        if obeys(self.problem.day, rooms):
            self.offer(rooms)
        return self.best is rooms

    def steps(self, per_case: float) -> int:
        """A work limit that grows with the day, more slowly on a very large one."""
        cases = len(self.problem.jobs)
        size = min(cases, cases * cases / 20, math.sqrt(cases * _FULL_EFFORT_CASES))
        return math.ceil(per_case * size * self.problem.options.effort)

    def nearest(self, mixes: list[Mix], rooms: tuple[Room, ...], how_many: int) -> list[Mix]:
        """The mixes closest to that of the rooms, in long rooms and in staffed minutes."""
        problem, have = self.problem, mix_of(self.problem, rooms)

        def distance(mix: Mix) -> float:
            return (
                abs(mix.long - have.long)
                + 3 * abs(mix.staffed(problem) - have.staffed(problem)) / problem.short
            )

        return sorted(mixes, key=distance)[:how_many]
