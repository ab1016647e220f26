"""One attempt on one mix of rooms: fit the day into it, or refute it."""

from functools import cached_property

import numpy as np

from solver_core.auto.compiled import Ints
from solver_core.auto.diving import dive
from solver_core.auto.effort import Effort
from solver_core.auto.exact_packing import cannot_pack
from solver_core.auto.exact_schedule import decide
from solver_core.auto.late_lists import late_lists_refute
from solver_core.auto.mixes import OpenMixes
from solver_core.auto.ordering import order
from solver_core.auto.packing import pack
from solver_core.auto.patterns import Items, group_items, relax
from solver_core.auto.problem import Layout, Mix, Problem

_ALL_RELAXATIONS_MS = 6_000
_MOST_CASES_FOR_EXACT_PACKING = 80
_MOST_CASES_FOR_EXACT_SCHEDULE = 40


class Fitter:
    """Remembers what its attempts have proved; `open` holds the mixes that may still fit."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.open = OpenMixes(problem)
        self._packings: dict[Mix, Ints] = {}
        self._relaxed: set[Mix] = set()
        self._relaxation_work = effort.work(_ALL_RELAXATIONS_MS)

    @cached_property
    def _items(self) -> Items:
        problem = self.problem
        capacities = problem.short + problem.turnover, problem.long + problem.turnover
        return group_items(problem.size, *capacities, round_up=False)[0]

    def survives_relaxation(self, mix: Mix) -> bool:
        is_new = mix in self.open and mix not in self._relaxed and mix not in self._packings
        if is_new and self._relaxation_work > 0:
            relaxation = relax(self._items, mix, self._relaxation_work)
            self._relaxed.add(mix)
            self._relaxation_work -= relaxation.work
            self.open.apply(relaxation.cut)
        return mix in self.open

    def attempt(self, mix: Mix, work: int, *, thorough: bool) -> Layout | None:
        """A layout, or None after about this much work. Only a thorough attempt dives or searches exactly."""
        problem, cases = self.problem, len(self.problem.cases)
        if thorough and late_lists_refute(problem, mix, work // 4):
            self.open.refute(mix)
            return None
        room = self._pack(mix, work // 8)
        if room is None and self.survives_relaxation(mix) and thorough:
            room = self._packings.get(mix)
            if room is None:
                room = dive(problem, problem.size, mix, self.effort, work)
            if (
                room is None
                and cases <= _MOST_CASES_FOR_EXACT_PACKING
                and cannot_pack(self._items, mix, work // 4)
            ):
                self.open.refute(mix)
        if room is not None:
            self._packings[mix] = room
            if layout := order(problem, problem.capacities(mix), room, self.effort.rng, work * 3 // 4):
                return layout
        if thorough and mix in self.open and cases <= _MOST_CASES_FOR_EXACT_SCHEDULE:
            # The smaller the day, the likelier that the exact search ends.
            layout, refuted = decide(problem, mix, work if cases <= 20 else work // 8)
            if refuted:
                self.open.refute(mix)
            return layout
        return None

    def _pack(self, mix: Mix, work: int) -> Ints | None:
        """Each case's room. Whole lists come first, because they need no ordering."""
        sizes, piece_of = self.problem.pieces
        capacities = self.problem.capacities(mix)
        room = np.full(len(sizes), -1, dtype=np.int64)
        packed = pack(sizes, capacities, room, self.effort.rng, work // 2)
        room = room[piece_of]
        return room if packed or pack(self.problem.size, capacities, room, self.effort.rng, work) else None
