"""The search for the least disruption at the cheapest cost, over the mixes of that cost."""

from solver_core.auto.annealing import Style, anneal
from solver_core.auto.effort import Effort
from solver_core.auto.fitting import Fitter
from solver_core.auto.ordering import mend
from solver_core.auto.problem import TYPICAL_CASES, Layout, Mix, Problem
from solver_core.auto.schedule import Booking

_TYPICAL_MS, _LEAST_MS, _MOST_MS = 150, 2, 6_000
_TIGHT_LOAD, _MOST_TIGHT_MS = 0.99, 900
_EXPLORE = Style(hot=50, cold=10, first_price=4, least_price=4)
_STAY_VALID = Style(hot=50, cold=10, first_price=1e5, least_price=1e5)
"""For days so tight that a search which leaves the valid plans does not find its way back."""
_FEW_CASES = 12
_SHAKES = [Style(hot, 20, price, price) for hot, price in ((150, 2), (400, 10), (100, 1), (600, 50))]
"""The few valid plans of a small day lie far apart, so short hot runs find more than one long run does."""
_SETTLE = _STAY_VALID._replace(hot=10, cold=1)
_POLISH = Style(hot=25, cold=4, first_price=10, least_price=4)


def full_work(problem: Problem, effort: Effort) -> int:
    """Small days have few plans to choose from, and very large ones must still end in seconds."""
    scale = len(problem.cases) / TYPICAL_CASES
    return effort.work(max(_LEAST_MS, min(_TYPICAL_MS * scale ** (3 if scale < 1 else 1.5), _MOST_MS)))


class _Contender:
    """A mix, and the best layout known for it."""

    def __init__(self, booking: Booking, effort: Effort, mix: Mix, layout: Layout) -> None:
        self._booking, self._effort, self._mix = booking, effort, mix
        self.layout, self.score = layout, _score(booking, layout)
        self._explored = self._gets_lost = False

    def explore(self, work: int) -> None:
        """A new run from high temperature."""
        problem, rng = self._booking.problem, self._effort.rng
        if self._is_done():
            return
        if len(problem.cases) <= _FEW_CASES:
            work //= 2
            for style in _SHAKES:
                self._run(self.layout, style, work // len(_SHAKES) * 2)
        if not self._gets_lost:
            improved = self._run(self.layout, _EXPLORE, work)
            self._gets_lost, self._explored = not (improved or self._explored), True
        if self._gets_lost and not self._is_done():
            sketch = anneal(
                self._booking, self._mix, problem.latest_first(self.layout), _EXPLORE, rng, work // 8
            )
            mended = mend(problem, problem.capacities(self._mix), sketch.last, rng, work)
            self._run(mended or self.layout, _STAY_VALID, work)

    def polish(self, work: int) -> None:
        tight = self._gets_lost or self._booking.problem.has_split_list()
        self._run(self.layout, _POLISH, work // 4 if tight else work)
        self._run(self.layout, _STAY_VALID if tight else _SETTLE, work if tight else work // 8)

    def _is_done(self) -> bool:
        return self.score[1] == 0 or self._effort.out_of_time()

    def _run(self, begin: Layout, style: Style, work: int) -> bool:
        """Says whether the run gave a better layout."""
        if self._is_done():
            return False
        begin = self._booking.problem.latest_first(begin)
        layout = anneal(self._booking, self._mix, begin, style, self._effort.rng, work).best
        if layout is None or (score := _score(self._booking, layout)) >= self.score:
            return False
        self.layout, self.score = layout, score
        return True


def calmest_layout(booking: Booking, fitter: Fitter, cheapest: Layout) -> Layout:
    """A layout that is no dearer than `cheapest` and, at equal cost, no more disruptive."""
    if booking.disruption(cheapest) == 0:
        return cheapest
    problem, work = fitter.problem, full_work(fitter.problem, fitter.effort)
    # With almost no idle minutes, valid plans are rare and far apart, and more work still pays.
    if problem.size.sum() > _TIGHT_LOAD * problem.capacities(problem.mix_of(cheapest)).sum():
        work = max(work, min(3 * work, fitter.effort.work(_MOST_TIGHT_MS)))
    layouts = _equal_mixes(booking, fitter, cheapest, work // 10)
    contenders = [_Contender(booking, fitter.effort, mix, layout) for mix, layout in layouts.items()]
    # Each heat drops the worse half of the mixes.
    heats = max(2, (len(contenders) - 1).bit_length())
    for _ in range(heats):
        for contender in contenders:
            contender.explore(work * 2 // (3 * heats * len(contenders)))
        contenders.sort(key=lambda contender: contender.score)
        del contenders[(len(contenders) + 1) // 2 :]
    contenders[0].polish(work // 3)
    return min(cheapest, contenders[0].layout, key=lambda layout: _score(booking, layout))


def _score(booking: Booking, layout: Layout) -> tuple[int, float]:
    return booking.problem.staffing(layout), booking.disruption(layout)


def _equal_mixes(booking: Booking, fitter: Fitter, cheapest: Layout, work: int) -> dict[Mix, Layout]:
    """The most promising mixes of the cheapest cost that are found to fit, each with a layout."""
    problem = fitter.problem
    layouts = {problem.mix_of(cheapest): cheapest}
    mixes = fitter.open.costing(problem.staffing(cheapest))
    # On a large day the shortfall ranks mixes better than a short run does.
    most = max(2, 200 // len(problem.cases))
    found = failures = skip = 0
    for mix in sorted(mixes, key=booking.shortfall):
        if found == most or fitter.effort.out_of_time():
            break
        if mix not in layouts and mix in fitter.open:
            if skip:
                skip -= 1
                continue
            if layout := fitter.attempt(mix, work, thorough=True):
                layouts[mix] = layout
            elif mix in fitter.open:
                skip, failures = 2**failures // 2, failures + 1
        found += mix in layouts
    return {mix: layouts[mix] for mix in sorted(layouts, key=booking.shortfall)[:most]}
