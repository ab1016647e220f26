"""The search for the least cost under rules."""

import math

from solver_core.bounds.counting import CountingBound
from solver_core.engines.auto.incumbent import Incumbent
from solver_core.engines.auto.ranking import by_distance
from solver_core.model.cost import Terms
from solver_core.model.instance import Mix
from solver_core.model.plan import Placement
from solver_core.model.shifts import staff
from solver_core.search import Aim, Cooling, Search

_MS_AT_BOUND, _MS_A_LEVEL = 0.8, 5
"""For each case of the day."""
_FULL_EFFORT_CASES = 200
_LEVELS_OF_WORK = 2
_MIXES_A_LEVEL = 8
_ROUNDS = 4
_RUNS_ON_THE_WINNER = 3
_COOLING = Cooling(hot=10, cold=3, first_penalty=1, least_penalty=1)
_OVERTIME_COOLING = Cooling(hot=8, cold=2, first_penalty=3, least_penalty=3)


class MinCost:
    """Improves `best` towards the bound."""

    def __init__(self, search: Search, bound: CountingBound, best: Incumbent) -> None:
        self._search, self._instance, self._bound, self._best = search, search.instance, bound, best
        self._priced = self._instance.weighs_overtime
        self._fitted: set[Mix] = set()
        """The mixes known to hold the day. Overtime is minimised only on these, as it slows a first fit."""
        self._states: dict[Mix, Placement] = {}
        """Where the last run on each mix ended. A mix can come up again, with less overtime to spend."""

    def from_guess(self, relaxed: Placement) -> None:
        """Tries for the bound at once, from the plan without rules, and then works down from any plan."""
        instance, best, least = self._instance, self._best, self._bound.lower_bound()
        if best.units <= least:
            return
        guess = staff(instance.day, instance.options, relaxed)
        target = int(max(least, min(instance.units_of(guess), best.units - 1)))
        self._race(
            self._nearest(target, instance.mix_of(guess), 2), relaxed, target, self._work(_MS_AT_BOUND)
        )
        for seed in (self._search.booked, relaxed):
            if best.placement is None:
                self._states.clear()
                self._race([self._bound.roomiest()], seed, math.inf, self._work(_MS_A_LEVEL) // 2)
        self.descend()

    def descend(self) -> None:
        """Looks for any plan cheaper than the best, again and again, until that fails or the work is done."""
        best, work = self._best, self._work(_MS_A_LEVEL)
        left = _LEVELS_OF_WORK * work
        while best.placement is not None and best.units > self._bound.lower_bound() and left > 0:
            target = int(best.units) - 1
            left -= self._race(self._nearest(target, best.mix, _MIXES_A_LEVEL), best.placement, target, work)
            if best.units > target and not self._priced:
                break
        # A race ends at its first gain, so the winning mix may have overtime left to shed.
        for _ in range(_RUNS_ON_THE_WINNER if self._priced else 0):
            if best.placement is not None and best.units > self._bound.least_cost(best.mix):
                self._fitted.add(best.mix)
                self._try(best.mix, best.placement, best.units, work // 2)

    def _work(self, milliseconds_a_case: float) -> int:
        """It grows with the day, more slowly on a very large one."""
        cases = len(self._instance.cases)
        size = min(cases, cases * cases / 20, math.sqrt(cases * _FULL_EFFORT_CASES))
        return self._search.budget.work(milliseconds_a_case * size)

    def _nearest(self, units: int, have: Mix, how_many: int) -> list[Mix]:
        return sorted(self._bound.within(units), key=by_distance(self._instance, have))[:how_many]

    def _race(self, mixes: list[Mix], seed: Placement, most_units: float, work: int) -> int:
        """Runs on the mixes for ever longer, dropping those furthest from a plan. Returns the work done."""
        done, distance = 0, dict[Mix, float]()
        for share in (1 / 100, *(2**number / (2**_ROUNDS - 1) for number in range(_ROUNDS))):
            for mix in mixes:
                if self._search.budget.out_of_time():
                    return work
                done += int(work * share / len(mixes))
                distance[mix] = self._try(mix, seed, most_units, int(work * share / len(mixes)))
                if self._best.units <= min(most_units, 1 << 62):
                    return done
            if share > 1 / 100:
                mixes = sorted(mixes, key=distance.__getitem__)[: max(2, math.ceil(len(mixes) / 2))]
        return work

    def _try(self, mix: Mix, seed: Placement, most_units: float, work: int) -> float:
        """One run. Returns the minutes of violation or of overtime by which it missed the cost."""
        instance, aim, cooling, spare = self._instance, Aim(Terms()), _COOLING, 0.0
        if self._priced and mix in self._fitted and most_units < math.inf:
            staffed = instance.fixed_units + instance.units(instance.staffed(mix))
            least, spare = (
                (units - staffed) / instance.overtime_units
                for units in (self._bound.least_cost(mix), most_units)
            )
            aim, cooling = Aim(Terms(overtime=1), goal=least), _OVERTIME_COOLING
        run = self._search.run(self._states.get(mix, seed), mix, aim, cooling, work)
        self._states[mix] = run.best or run.last
        self._fitted |= {mix} if run.best else set()
        self._best.offer(run.best)
        return run.cost - spare if run.best else run.least_violation + self._priced * instance.long
