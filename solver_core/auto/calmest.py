"""The search for the least disruption at the cheapest cost, over the mixes of that cost."""

from dataclasses import dataclass

from solver_core.auto.annealing import Style, anneal
from solver_core.auto.effort import Effort
from solver_core.auto.fitting import Fitter
from solver_core.auto.problem import TYPICAL_CASES, Layout, Mix, Problem
from solver_core.auto.schedule import Booking

_TYPICAL_MS, _LEAST_MS, _MOST_MS = 150, 1, 12_000
_EXPLORE = Style(hot=50, cold=10, first_price=4, least_price=4)
_STAY_VALID = Style(hot=50, cold=10, first_price=200, least_price=30)
"""For days so tight that a search which leaves the valid plans does not find its way back."""
_POLISH = Style(hot=25, cold=4, first_price=10, least_price=4)


def full_work(problem: Problem, effort: Effort) -> int:
    """Small days have few plans to choose from, and very large ones must still end in seconds."""
    scale = len(problem.cases) / TYPICAL_CASES
    return effort.work(max(_LEAST_MS, min(_TYPICAL_MS * scale ** (3 if scale < 1 else 1.5), _MOST_MS)))


@dataclass
class _Contender:
    """A mix, and the best layout known for it."""

    mix: Mix
    layout: Layout
    score: tuple[int, float]
    """Staffed minutes, then disruption."""


def calmest_layout(booking: Booking, fitter: Fitter, cheapest: Layout) -> Layout:
    """A layout that is no dearer than `cheapest` and, at equal cost, no more disruptive."""
    problem, effort = fitter.problem, fitter.effort
    work = full_work(problem, effort)
    contenders = [
        _Contender(mix, layout, _score(booking, layout))
        for mix, layout in _equal_mixes(booking, fitter, cheapest, work // 10).items()
    ]
    # Each heat gives the better half of the mixes a new run from high temperature.
    heats = max(2, (len(contenders) - 1).bit_length())
    for heat in range(heats):
        share = work * 2 // (3 * heats * len(contenders))
        for contender in contenders:
            if not _improve(contender, booking, _EXPLORE, effort, share) and heat == 0:
                _improve(contender, booking, _STAY_VALID, effort, share)
        contenders.sort(key=lambda contender: contender.score)
        del contenders[(len(contenders) + 1) // 2 :]
    _improve(contenders[0], booking, _POLISH, effort, work // 3)
    return min(cheapest, contenders[0].layout, key=lambda layout: _score(booking, layout))


def _score(booking: Booking, layout: Layout) -> tuple[int, float]:
    return booking.problem.staffing(layout), booking.disruption(layout)


def _improve(contender: _Contender, booking: Booking, style: Style, effort: Effort, work: int) -> bool:
    if effort.out_of_time() or contender.score[1] == 0:
        return False
    begin = booking.problem.latest_first(contender.layout)
    layout = anneal(booking, contender.mix, begin, style, effort.rng, work)
    if layout is None or (score := _score(booking, layout)) >= contender.score:
        return False
    contender.layout, contender.score = layout, score
    return True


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
