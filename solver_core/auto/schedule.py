"""The state that the search for least disruption works on, as record arrays for compiled code."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.auto.compiled import NEVER, Ints, Records
from solver_core.auto.problem import Layout, Mix, Problem

CASE = np.dtype(
    [
        ("minutes", np.int64),
        ("size", np.int64),
        ("surgeon", np.int64),
        ("booked", np.int64),
        ("pull", np.int64),  # 1 if the case has a booked start, else 0
        ("room", np.int64),
        ("start", np.int64),
        ("packed", np.int64),  # its start if its room had no gaps, when last timed
        ("earliest", np.int64),  # scratch for untangling, as is each "edge"
        ("kept_room", np.int64),  # where it was before the move on trial
        ("kept_start", np.int64),
        ("best_room", np.int64),
        ("best_start", np.int64),
    ]
)
SURGEON = np.dtype(
    [
        ("first", np.int64),
        ("stop", np.int64),
        ("booked_spread", np.int64),
        ("growth", np.int64),
        ("clash", np.int64),  # minutes spent in two places
        ("is_split", np.int64),  # over rooms, when last measured
        ("price", np.float64),  # of a minute of clash
        ("trial", np.int64),  # the last move that touched this surgeon
        ("trial_side", np.int64),
        ("edge", np.int64),
        ("trial_growth", np.int64),
        ("trial_clash", np.int64),
    ]
)
ROOM = np.dtype(
    [
        ("capacity", np.int64),
        ("load", np.int64),
        ("count", np.int64),
        ("edge", np.int64),
        ("price", np.float64),  # of a minute of overflow
    ]
)


class Schedule(NamedTuple):
    """Rooms may overflow and surgeons may clash, at a price. Cases in one room never overlap."""

    cases: Records
    surgeons: Records
    rooms: Records
    lineup: Ints
    """Each room's cases in order. Two more rows hold the move on trial."""


class Booking:
    """The booked starts that disruption is measured from."""

    def __init__(self, problem: Problem, spread_weight: float) -> None:
        self.problem, self.spread_weight = problem, float(spread_weight)
        self.start = np.array([case.start or 0 for case in problem.cases], dtype=np.int64)
        self.pull = np.array([case.start is not None for case in problem.cases], dtype=np.int64)
        complete = np.minimum.reduceat(self.pull, problem.first_case[:-1])
        self.spread = np.where(complete, self._spreads(self.start), NEVER)

    def _spreads(self, start: Ints) -> Ints:
        firsts = self.problem.first_case[:-1]
        return np.maximum.reduceat(start + self.problem.minutes, firsts) - np.minimum.reduceat(start, firsts)

    def disruption(self, layout: Layout) -> float:
        moved = np.abs(layout.start - self.start) @ self.pull
        return float(
            moved + self.spread_weight * np.maximum(0, self._spreads(layout.start) - self.spread).sum()
        )

    def shortfall(self, mix: Mix) -> int:
        """The booked room-minutes for which the mix has no room open: a quick guide to its disruption."""
        minutes, in_use = self._rooms_in_use
        is_open = np.where(minutes[:-1] < self.problem.short, sum(mix), mix.longs)
        return int(np.maximum(0, in_use - is_open) @ np.diff(minutes))

    @cached_property
    def _rooms_in_use(self) -> tuple[Ints, Ints]:
        """The minutes at which the booked day changes, and the rooms in use from each to the next."""
        problem, booked = self.problem, self.pull > 0
        starts, ends = np.sort(self.start[booked]), np.sort((self.start + problem.minutes)[booked])
        minutes = np.unique(np.clip([*starts, *ends, problem.short, problem.long], 0, problem.long))
        return minutes, (starts.searchsorted(minutes, "right") - ends.searchsorted(minutes, "right"))[:-1]

    def schedule(self, mix: Mix, layout: Layout) -> Schedule:
        """The layout in the mix's rooms, long ones first. It need not fit them."""
        problem = self.problem
        cases = np.zeros(len(problem.cases), CASE)
        cases["minutes"], cases["size"], cases["surgeon"] = problem.minutes, problem.size, problem.surgeon
        cases["booked"], cases["pull"] = self.start, self.pull
        cases["room"], cases["start"] = layout
        surgeons = np.zeros(len(self.spread), SURGEON)
        surgeons["first"], surgeons["stop"] = problem.first_case[:-1], problem.first_case[1:]
        surgeons["booked_spread"] = self.spread
        rooms = np.zeros(sum(mix), ROOM)
        rooms["capacity"] = problem.capacities(mix)
        return Schedule(cases, surgeons, rooms, np.empty((len(rooms) + 2, len(cases)), dtype=np.int64))
