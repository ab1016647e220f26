"""The search for the least disruption within a cost, over several mixes of rooms."""

import math
from collections.abc import Mapping

from solver_core.engines.auto.incumbent import Incumbent
from solver_core.model.budget import TYPICAL_CASES, Budget
from solver_core.model.cost import Terms, disruption_weights
from solver_core.model.instance import Instance, Mix
from solver_core.model.plan import Placement
from solver_core.search import Aim, Cooling, Run, Search

_TYPICAL_MS, _LEAST_MS, _MOST_MS = 150, 2, 6_000
_TYPICAL_SHIFT = 600
_TIGHT_LOAD, _MOST_TIGHT_MS = 0.99, 900
_FEW_CASES = 12
_EXPLORE = Cooling(hot=50, cold=10, first_penalty=4, least_penalty=4)
_REPAIR = Cooling(hot=50, cold=50, first_penalty=20, least_penalty=20)
STAY_VALID = Cooling(hot=50, cold=10, first_penalty=1e5, least_penalty=1e5)
"""For days so tight that a search which leaves the valid plans does not find its way back."""
_SHAKES = [Cooling(hot, 20, penalty, penalty) for hot, penalty in ((150, 2), (400, 10), (100, 1), (600, 50))]
"""The few valid plans of a small day lie far apart, so short hot runs find more than one long run does."""
_SETTLE = STAY_VALID._replace(hot=10, cold=1)
_POLISH = Cooling(hot=25, cold=4, first_penalty=10, least_penalty=4)
_REGROUP = Aim(Terms(room_changes=4), room_visits=1, holds_starts=True)
"""A case in its booked room is worth four rooms that a surgeon is spared."""
_REGROUP_COOLING, _REGROUP_MS_A_CASE = STAY_VALID._replace(hot=1.5, cold=0.15), 0.12


def full_work(instance: Instance, budget: Budget) -> int:
    """Small days have few plans to choose from, and very large ones must still end in seconds."""
    scale = len(instance.cases) / TYPICAL_CASES
    return budget.work(max(_LEAST_MS, min(_TYPICAL_MS * scale ** (3 if scale < 1 else 1.5), _MOST_MS)))


def reduce_disruption(
    search: Search, seed: Placement, mix: Mix, units: float, cooling: Cooling, work: int, goal: float = 0
) -> Run:
    """One run. `cooling` is stated for a typical shift and the default weight of spread."""
    options = search.instance.options
    minute, dearness = search.instance.long / _TYPICAL_SHIFT, max(1.0, options.spread_weight / 4)
    scaled = Cooling(*(minute * each for each in cooling[:2]), *(dearness * each for each in cooling[2:]))
    return search.run(seed, mix, Aim(disruption_weights(options), most_units=units, goal=goal), scaled, work)


def min_disruption(search: Search, best: Incumbent, seeds: Mapping[Mix, tuple[Placement, bool]]) -> None:
    """Improves `best` at no more cost. Each mix has a placement to start from, and whether that is valid."""
    instance, budget = search.instance, search.budget
    work = full_work(instance, budget)
    # With almost no idle minutes, valid plans are rare and far apart, and more work still pays.
    if sum(job.size for job in instance.shared) > _TIGHT_LOAD * instance.capacities(best.mix).sum():
        work = max(work, min(3 * work, budget.work(_MOST_TIGHT_MS)))
    contenders = [_Contender(search, mix, best.units, *seed) for mix, seed in seeds.items()]
    # Each heat drops the worse half of the mixes.
    heats = max(2, (len(contenders) - 1).bit_length())
    for _ in range(heats):
        for contender in contenders:
            contender.explore(work * 2 // (3 * heats * len(contenders)))
        contenders.sort(key=lambda contender: contender.best.score)
        del contenders[(len(contenders) + 1) // 2 :]
    contenders[0].polish(work // 3)
    best.offer(contenders[0].best.placement)


def regroup(search: Search, best: Incumbent) -> None:
    """With every start and the cost held, puts cases back in their booked rooms and surgeons in one room."""
    if best.placement is not None:
        work = search.budget.work(_REGROUP_MS_A_CASE * len(best.placement))
        aim = _REGROUP._replace(most_units=best.units)
        best.offer(search.run(best.placement, best.mix, aim, _REGROUP_COOLING, work).best)


class _Contender:
    """A mix, and the best plan known for it."""

    def __init__(self, search: Search, mix: Mix, units: float, seed: Placement, is_valid: bool) -> None:
        self._search, self._mix, self._units, self._seed = search, mix, units, seed
        self.best = Incumbent(search.instance, seed if is_valid else None)
        self._explored = self._gets_lost = False

    def explore(self, work: int) -> None:
        """A new run from high temperature."""
        if len(self._search.instance.cases) <= _FEW_CASES:
            work //= 2
            for cooling in _SHAKES:
                self._improve(cooling, work // len(_SHAKES) * 2)
        if not self._gets_lost:
            improved = self._improve(_EXPLORE, work)
            self._gets_lost, self._explored = not (improved or self._explored), True
        if self._gets_lost and self.best.placement and not self._is_done():
            sketch = self._run(self.best.placement, _EXPLORE, work // 8).last
            self._improve(STAY_VALID, work, self._run(sketch, _REPAIR, work, math.inf).best)

    def polish(self, work: int) -> None:
        tight = self._gets_lost or self._search.instance.splits_list.any()
        self._improve(_POLISH, work // 4 if tight else work)
        self._improve(STAY_VALID if tight else _SETTLE, work if tight else work // 8)

    def _is_done(self) -> bool:
        return self.best.disruption == 0 or self._search.budget.out_of_time()

    def _run(self, seed: Placement, cooling: Cooling, work: int, goal: float = 0) -> Run:
        return reduce_disruption(self._search, seed, self._mix, self._units, cooling, work, goal)

    def _improve(self, cooling: Cooling, work: int, seed: Placement | None = None) -> bool:
        """Says whether the run gave a better plan."""
        if self._is_done():
            return False
        before = self.best.score
        self.best.offer(self._run(seed or self.best.placement or self._seed, cooling, work).best)
        return self.best.score < before
