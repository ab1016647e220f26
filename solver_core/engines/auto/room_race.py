"""The search for the least expected cost: a race between numbers of rooms.

Annealing seldom closes a room by itself, so each number of rooms starts from the booked day with its
lightest rooms closed. Any room may take the long shift, and pays for it only if it does.
"""

import math
from typing import NamedTuple

import numpy as np

from solver_core.bounds.counting import CountingBound
from solver_core.model.asks import asks_of
from solver_core.model.budget import TYPICAL_CASES
from solver_core.model.cost import expected_cost_weights
from solver_core.model.options import DEFAULT_OPTIONS
from solver_core.model.plan import Placement
from solver_core.search import Aim, Cooling, Run, Search

_TYPICAL_MS, _MOST_MS, _GROWTH = 300, 12_000, 1.4
_SAVED_BY_WHOLE_LISTS = 0.72
"""Where lists stay whole there are far fewer plans to choose from, so this share of the work is left out."""
_SKETCHES = 7
_FIELDS = (3, 2, 1)
"""How many candidates run in each heat."""
_CHALLENGED = 3
_SPARE_ROOMS = 2
_MOST_EXTRA_HEAT = 4
_CHOICES = ((0.25, 4), (0.5, 10), (0.75, 25), (1, 100))
"""For the frontier: how far back towards the booked number of rooms, and how much dearer a retiming is."""
_CHOICE_SHARE = 0.05


class Stage(NamedTuple):
    """Few draws are quick and good enough while hot. Many keep a cold search from fitting their noise."""

    draws: int
    cooling: Cooling
    share: float


_SKETCH = Stage(32, Cooling(hot=20, cold=5, first_penalty=2, least_penalty=2), share=0.3)
_HEAT = Stage(64, Cooling(hot=15, cold=3, first_penalty=2, least_penalty=2), share=0.55)
_POLISH = Stage(512, Cooling(hot=4, cold=0.5, first_penalty=20, least_penalty=2), share=0.15)
_REGROUP_SHARE, _LEAST_ROOM_CHANGE_WEIGHT = 0.02, 0.05


class Candidate(NamedTuple):
    cost: float
    """Over the last stage's draws, so that all compare fairly; infinite for an invalid placement."""
    rooms: int
    placement: Placement


class RoomRace:
    def __init__(self, search: Search) -> None:
        self._search, instance = search, search.instance
        self._bound, self._weights = CountingBound(instance), expected_cost_weights(instance.options)
        milliseconds = min(_TYPICAL_MS * (len(instance.cases) / TYPICAL_CASES) ** _GROWTH, _MOST_MS)
        milliseconds *= 1 - _SAVED_BY_WHOLE_LISTS * Aim(self._weights).list_cohesion
        self._work = search.budget.work(milliseconds / (10 if instance.options.cost_only else 1))
        # A small day has few plans to try, so its work is better spent on telling close ones apart.
        self._more_draws = max(1, TYPICAL_CASES // len(instance.cases))
        # In sessions its few plans lie hours apart, which only a hot run can cross.
        hot = _SKETCH.cooling.hot * (min(_MOST_EXTRA_HEAT, self._more_draws) if instance.has_sessions else 1)
        self._sketch = _SKETCH._replace(cooling=_SKETCH.cooling._replace(hot=hot))
        self._booked_rooms = _rooms_in(search.booked)
        self._minutes = sum((j.case.median_minutes or j.case.minutes) + j.turnover for j in instance.jobs)
        hours = [sum(b - a for a, b in own) for own in (instance.day.sessions or {}).values() if own]
        self._shortest, longest = (min(hours), max(hours)) if hours else (instance.short, instance.long)
        self._fewest = max(1, self._bound.least_rooms, int(self._minutes / (longest + instance.turnover)))

    def sketches(self) -> list[Candidate]:
        """Short runs that narrow down the number of rooms, best first."""
        fewest, roomy = self._fewest, math.ceil(1.15 * self._minutes / self._shortest) + 1
        most = max(fewest, min(self._booked_rooms + _SPARE_ROOMS, roomy))
        counts = [round(count) for count in np.linspace(fewest, most, 5)[1:4]] if most - fewest > 4 else []
        counts = counts or list(range(min(most, fewest + 1), min(most, fewest + 3) + 1))
        field: list[Candidate] = []
        tried: list[int] = []
        for _ in range(_SKETCHES):
            rooms = counts.pop() if counts else self._next_count(field, tried, fewest)
            tried.append(rooms)
            field.append(self._run(self._search.booked, rooms, self._sketch, _SKETCHES))
        return sorted([*field, self.settle(self._search.booked)], key=_cost)

    def _next_count(self, field: list[Candidate], tried: list[int], fewest: int) -> int:
        """The middle of the wider gap beside the best number so far, or that number again."""
        best = min(zip(field, tried, strict=True), key=lambda pair: (pair[0].cost, -pair[1]))
        if best[0].cost == math.inf:
            return max(max(tried) + 1, self._booked_rooms)
        rooms = best[0].rooms
        below = rooms - max([count for count in tried if count < rooms], default=fewest - 2)
        above = (
            min([count for count in tried if count > rooms], default=max(self._booked_rooms, rooms) + 2)
            - rooms
        )
        if max(below, above) == 1:
            return rooms
        return max(1, rooms - below // 2 if below >= above else rooms + above // 2)

    def settle(self, seed: Placement) -> Candidate:
        """A candidate from a placement that is valid, or nearly, and no worse than it."""
        return min(self._judge(seed), self._run(seed, _rooms_in(seed), _SKETCH, _SKETCHES), key=_cost)

    def finish(self, field: list[Candidate]) -> Candidate:
        """Longer runs on ever fewer of the best."""
        for size in _FIELDS:
            field = sorted(field, key=_cost)[:size]
            runs = len(_FIELDS) * size
            field = [
                min(each, self._run(each.placement, each.rooms, _HEAT, runs), key=_cost) for each in field
            ]
            if size == _CHALLENGED and (leader := min(field, key=_cost)).rooms > self._fewest:
                # A short run seldom finds a good plan in rooms that are nearly full, so try them again.
                field.append(self._run(leader.placement, leader.rooms - 1, _HEAT, runs))
        best = min(field, key=_cost)
        best = min(best, self._run(best.placement, best.rooms, _POLISH, 1), key=_cost)
        return best._replace(placement=self._regroup(best.placement)) if best.cost < math.inf else best

    def gentler(self, best: Candidate) -> list[Placement]:
        """Plans that retime fewer cases than the best, in more rooms."""
        found = []
        for way_back, dearness in _CHOICES:
            rooms = best.rooms + math.ceil(way_back * max(0, self._booked_rooms - best.rooms))
            weights = self._weights._replace(retimed=dearness * max(1, self._weights.retimed))
            run = self._anneal(
                self._search.booked, rooms, Aim(weights, draws=_HEAT.draws), _HEAT.cooling, _CHOICE_SHARE
            )
            if run.best:
                found.append(self._regroup(run.best))
                if not asks_of(self._search.instance.day, run.best).retimed:
                    break
        return found

    def _regroup(self, valid: Placement) -> Placement:
        """A room change costs so little that a warm run makes needless ones. This undoes them."""
        weight = max(self._weights.room_changes, _LEAST_ROOM_CHANGE_WEIGHT)
        aim = Aim(self._weights._replace(room_changes=weight), holds_starts=True, draws=_POLISH.draws)
        cooling = Cooling(hot=weight / 2, cold=weight / 20, first_penalty=1e5, least_penalty=1e5)
        return self._anneal(valid, _rooms_in(valid), aim, cooling, _REGROUP_SHARE).best or valid

    def _run(self, seed: Placement, rooms: int, stage: Stage, runs: int) -> Candidate:
        aim = Aim(self._weights, draws=min(_POLISH.draws, stage.draws * self._more_draws))
        run = self._anneal(seed, rooms, aim, stage.cooling, stage.share / runs)
        return self._judge(run.best) if run.best else Candidate(math.inf, rooms, run.last)

    def _judge(self, placement: Placement) -> Candidate:
        rooms = _rooms_in(placement)
        run = self._anneal(placement, rooms, Aim(self._weights, draws=_POLISH.draws), _POLISH.cooling, 0)
        return Candidate(run.cost, rooms, run.best or placement)

    def _anneal(self, seed: Placement, rooms: int, aim: Aim, cooling: Cooling, share: float) -> Run:
        """The coolings suit the default weight of a retimed case. A higher one needs more heat."""
        dearness = 1 if aim.holds_starts else max(1, aim.weights.retimed / DEFAULT_OPTIONS.retime_weight)
        hot, cold, first, least = cooling
        cooling = Cooling(hot * math.sqrt(dearness), cold, max(first, dearness), max(least, dearness))
        return self._search.run(seed, self._bound.roomiest(rooms), aim, cooling, int(self._work * share))


def _rooms_in(placement: Placement) -> int:
    return len({room for room, _ in placement.values()})


def _cost(candidate: Candidate) -> float:
    return candidate.cost
