"""The numbers of short and long rooms that a day might fit into, and the bound that follows from them."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from solver_core.model.plan import Room
from solver_core.rules.problem import Problem, SurgeonList


class Mix(NamedTuple):
    """Overlong lists' own rooms are not counted. With one shift length, every room is long."""

    short: int
    long: int

    @property
    def rooms(self) -> int:
        return self.short + self.long

    def staffed(self, problem: Problem) -> int:
        return self.short * problem.short + self.long * problem.long


def mix_of(problem: Problem, rooms: tuple[Room, ...]) -> Mix:
    long = sum(room.shift == problem.long for room in rooms)
    return Mix(len(rooms) - long, long - len(problem.alone))


def _earliest_end(own: SurgeonList) -> int:
    whole = min(job.earliest for job in own.jobs) + own.minutes
    return max(whole, *(job.earliest + job.case.minutes for job in own.jobs))


def _work_after(own: SurgeonList, minute: int) -> int:
    """The minutes of a list that cannot be done before the given one."""
    whole = own.minutes - max(0, minute - min(job.earliest for job in own.jobs))
    return max(whole, sum(max(0, job.case.minutes - max(0, minute - job.earliest)) for job in own.jobs))


class Mixes:
    """Rules out mixes by counting minutes. The public attributes take bounds proved elsewhere."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.least_units: float = 0
        """No plan costs less."""
        self.least_staffed = 0
        """No plan without overtime staffs fewer minutes."""
        self.least_stretched = 0
        """No plan staffs fewer minutes, counting every room as if it used all of `max_overtime`."""
        movable = [job for job in problem.shared if not job.kept]
        self._work = sum(job.case.minutes + job.turnover for job in movable)
        for name in problem.kept:
            # Overtime that kept cases cause is counted apart, and others may use its gaps for nothing.
            close = max(problem.long, min(problem.kept_end(name), problem.long + problem.max_overtime))
            self._work += sum(max(0, min(b.end, close) - max(b.start, 0)) for b in problem.kept_blocks(name))
            self._work -= close - problem.long
        # Each room is spared one turnover, after its last case.
        self._spared = list(accumulate(sorted((job.turnover for job in movable), reverse=True), initial=0))
        free_lists = [own for own in problem.lists if not (own.kept or own.alone)]
        self._latest_end = max(map(_earliest_end, free_lists), default=0)
        self._late_work = sum(_work_after(own, problem.short) for own in free_lists)
        self._kept_overtime = sum(max(0, problem.kept_end(name) - problem.long) for name in problem.kept)
        self._least_long = sum(problem.least_shift(name) > problem.short for name in problem.kept)
        self._least_rooms = len(
            {name for job in problem.shared if job.rooms and len(job.rooms) == 1 for name in job.rooms}
        )
        self._most_rooms = len(problem.shared)
        if problem.day.rooms is not None:
            self._most_rooms = min(self._most_rooms, len(problem.day.rooms) - len(problem.alone))
        self._most_long = self._most_rooms
        if problem.max_long_rooms is not None:
            self._most_long = min(self._most_rooms, problem.max_long_rooms + self._least_long)

    def lower_bound(self) -> float:
        """In units; infinite if no mix can hold the day."""
        problem, best = self._problem, math.inf
        for long in range(self._least_long, self._most_long + 1):
            for mix in self._rising(long):
                if problem.fixed_units + problem.units(mix.staffed(problem), 0) >= best:
                    break
                best = min(best, self.least_cost(mix))
        return best

    def least_cost(self, mix: Mix) -> float:
        """The fewest units that a plan with exactly these rooms can cost; infinite if there is none."""
        problem, staffed = self._problem, mix.staffed(self._problem)
        stretch = mix.rooms * problem.max_overtime
        excess = max(0, self._work - staffed - self._spared[min(mix.rooms, len(self._spared) - 1)])
        late_excess = self._late_work - mix.long * (problem.long - problem.short)
        overtime = max(excess, late_excess, staffed < self.least_staffed)
        too_short = mix.long == 0 and self._latest_end > problem.short + problem.max_overtime
        if overtime > stretch or too_short or staffed + stretch < self.least_stretched:
            return math.inf
        units = problem.fixed_units + problem.units(staffed, max(overtime, excess + self._kept_overtime))
        if units >= self.least_units:
            return units
        return self.least_units if problem.overtime_price and problem.max_overtime else math.inf

    def within(self, units: int) -> list[Mix]:
        """The mixes worth trying for a plan of at most this cost."""
        problem = self._problem
        found = []
        for long in range(self._least_long, self._most_long + 1):
            for mix in self._rising(long):
                if problem.fixed_units + problem.units(mix.staffed(problem), 0) > units:
                    break
                if self.least_cost(mix) <= units:
                    found.append(mix)
        if problem.overtime_price and problem.max_overtime:
            return found
        # A further room, or a longer shift, can only help.
        bettered = {Mix(short - 1, long) for short, long in found}
        bettered |= {Mix(short + 1, long - 1) for short, long in found}
        bettered |= {Mix(short, long - 1) for short, long in found}
        return [mix for mix in found if mix not in bettered]

    def roomiest(self) -> Mix:
        """As many rooms and long shifts as the rules allow, within reason."""
        rooms = min(self._most_rooms, 2 * len(self._problem.lists) + self._least_rooms + 2)
        return Mix(rooms - min(rooms, self._most_long), min(rooms, self._most_long))

    def _rising(self, long: int) -> Iterator[Mix]:
        """The mixes with this many long rooms, from about the fewest short ones that have the minutes."""
        problem = self._problem
        extra = problem.max_overtime + (self._spared[1] if len(self._spared) > 1 else 0)
        fewest = (self._work - long * (problem.long + extra)) // (problem.short + extra)
        most = self._most_rooms - long if problem.short < problem.long else 0
        return (Mix(short, long) for short in range(max(0, fewest, self._least_rooms - long), most + 1))
