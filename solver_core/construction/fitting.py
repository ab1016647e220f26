"""One attempt on one mix of rooms: fit the day into it, or prove that it cannot."""

from functools import cached_property

import numpy as np

from solver_core.bounds.exact_packing import cannot_pack
from solver_core.bounds.exact_schedule import decide
from solver_core.bounds.late_lists import late_lists_exclude
from solver_core.bounds.open_mixes import OpenMixes
from solver_core.bounds.patterns import Items, group_items, relax
from solver_core.construction.diving import dive
from solver_core.construction.ordering import order
from solver_core.construction.packing import pack
from solver_core.kernels import Ints
from solver_core.model.budget import Budget
from solver_core.model.instance import Instance, Mix
from solver_core.model.timetable import Timetable

_ALL_RELAXATIONS_MS = 6_000
_MOST_CASES_FOR_EXACT_PACKING = 80
_MOST_CASES_FOR_EXACT_SCHEDULE = 40


class Fitter:
    """Remembers what its attempts have proved; `open` holds the mixes that may still fit."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.open = OpenMixes(instance)
        self._packings: dict[Mix, Ints] = {}
        self._relaxed: set[Mix] = set()
        self._relaxation_work = budget.work(_ALL_RELAXATIONS_MS)

    @cached_property
    def _items(self) -> Items:
        instance = self.instance
        capacities = instance.short + instance.turnover, instance.long + instance.turnover
        return group_items(instance.size, *capacities, round_up=False)[0]

    @cached_property
    def _pieces(self) -> tuple[Ints, Ints]:
        """The pieces' sizes, and each case's piece: its whole list if that fits a room, else itself."""
        instance, firsts = self.instance, self.instance.first_case[:-1]
        begins = instance.splits_list[instance.surgeon]
        begins[firsts] = True
        return np.add.reduceat(instance.size, np.flatnonzero(begins)), begins.cumsum() - 1

    def lower_bound(self) -> int:
        """From counting and the pattern relaxation, with no search."""
        return next(cost for cost, mixes in self.open.levels() if any(map(self.survives_relaxation, mixes)))

    def survives_relaxation(self, mix: Mix) -> bool:
        is_new = mix in self.open and mix not in self._relaxed and mix not in self._packings
        if is_new and self._relaxation_work > 0:
            relaxation = relax(self._items, mix, self._relaxation_work)
            self._relaxed.add(mix)
            self._relaxation_work -= relaxation.work
            self.open.apply(relaxation.cut)
        return mix in self.open

    def attempt(self, mix: Mix, work: int, *, thorough: bool) -> Timetable | None:
        """A timetable, or None after about this much work. Only a thorough one dives or searches exactly."""
        instance, cases = self.instance, len(self.instance.cases)
        if thorough and late_lists_exclude(instance, mix, work // 4):
            self.open.exclude(mix)
            return None
        room = self._pack(mix, work // 8)
        if room is None and self.survives_relaxation(mix) and thorough:
            room = self._packings.get(mix)
            if room is None:
                room = dive(instance, instance.size, mix, self.budget, work)
            if (
                room is None
                and cases <= _MOST_CASES_FOR_EXACT_PACKING
                and cannot_pack(self._items, mix, work // 4)
            ):
                self.open.exclude(mix)
        if room is not None:
            self._packings[mix] = room
            if timetable := order(instance, instance.capacities(mix), room, self.budget.rng, work * 3 // 4):
                return timetable
        if thorough and mix in self.open and cases <= _MOST_CASES_FOR_EXACT_SCHEDULE:
            # The smaller the day, the likelier that the exact search ends.
            timetable, infeasible = decide(instance, mix, work if cases <= 20 else work // 8)
            if infeasible:
                self.open.exclude(mix)
            return timetable
        return None

    def _pack(self, mix: Mix, work: int) -> Ints | None:
        """Each case's room. Whole lists come first, because they need no ordering."""
        sizes, piece_of = self._pieces
        capacities = self.instance.capacities(mix)
        room = np.full(len(sizes), -1, dtype=np.int64)
        packed = pack(sizes, capacities, room, self.budget.rng, work // 2)
        room = room[piece_of]
        return room if packed or pack(self.instance.size, capacities, room, self.budget.rng, work) else None
