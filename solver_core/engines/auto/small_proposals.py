"""The search under `max_proposal_surgeons`: many short runs, each from the best proposals so far.

Annealing seldom closes a room by itself, so most runs are made to empty one. What a run finds is split into
proposals, and only those count that are valid and gain when made alone.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from solver_core.bounds.counting import CountingBound
from solver_core.model.cost import expected_cost_weights
from solver_core.model.options import DEFAULT_OPTIONS
from solver_core.model.plan import Placement, with_moves
from solver_core.search import ConfinedSearch, Cooling, Scope, Search


class _Stage(NamedTuple):
    draws: int
    cooling: Cooling
    milliseconds: float
    milliseconds_a_case: float
    """For each case of the surgeons that it starts from."""


_EMPTY = _Stage(32, Cooling(hot=40, cold=5, first_penalty=10, least_penalty=10), 0.8, 0.15)
_HEAT = _Stage(64, Cooling(hot=35, cold=3, first_penalty=4, least_penalty=4), 1, 0.2)
_POLISH = _Stage(512, Cooling(hot=4, cold=0.5, first_penalty=20, least_penalty=2), 1, 0.3)
_MEND = _Stage(64, Cooling(hot=15, cold=2, first_penalty=4, least_penalty=4), 0.3, 0.1)
_ROUNDS = 4
_MOST_MISSES = 2
"""A room is tried no more after so many runs that found no proposal."""
_NEAR_MISS = 100
"""A run that falls short of the best by less than so many staffed minutes gets a second one."""
_GIVING_WAY = 0.5
"""The share of runs that start without one of the proposals, whose rooms may have a better use."""
_LEAST_GAIN = 3
"""In staffed minutes. Less could be the noise of the draws."""


class SmallProposals:
    """`forced` are the moves that make the bookings a valid plan. Their surgeons are in no other proposal."""

    def __init__(self, search: Search, forced: Placement, most_surgeons: int) -> None:
        self._instance = instance = search.instance
        self._budget = search.budget
        self._cases, self._lists = {case.id: case for case in instance.cases}, instance.day.lists()
        self._forced, self._origin, self._most = forced, {**search.booked, **forced}, most_surgeons
        self._settled = frozenset(self._cases[id_].surgeon for id_ in forced)
        weights = expected_cost_weights(instance.options)
        self._heat = math.sqrt(max(1, weights.retimed / DEFAULT_OPTIONS.retime_weight))
        mix = CountingBound(instance).roomiest(len({room for room, _ in self._origin.values()}))
        self._search = ConfinedSearch(search, self._origin, mix, weights)
        self._costs: dict[frozenset[tuple[str, tuple[str, int]]], float] = {}
        self._chance = Random(0).random

    def find(self) -> list[Placement]:
        """The moves of each proposal, the most valuable first."""
        best: list[Placement] = []
        if self._cost({}) == math.inf:
            return best
        rooms = list(self._rooms_to_empty())
        misses = dict.fromkeys((room for room, _ in rooms), 0)
        for turn in range(1 if self._instance.options.cost_only else _ROUNDS):
            before = self._worth(best)
            for room, team in rooms:
                if misses[room] < _MOST_MISSES:
                    trials = list(self._emptying(room, team, best))
                    misses[room] += not trials[0]
                    best = max(best, *trials, key=self._worth)
            best = max(best, self._run(best, self._lists, _HEAT), key=self._worth)
            if not best or (turn and self._worth(best) < before + _LEAST_GAIN):
                break
        best = max(best, self._run(best, self._surgeons(best), _POLISH), key=self._worth)
        for at in range(len(best)):
            least = self._worth(best) - _LEAST_GAIN
            renamed = ([*best[:at], moves, *best[at + 1 :]] for moves in self._with_fewer_surgeons(best[at]))
            best = next((trial for trial in renamed if self._worth(trial) >= least), best)
        return sorted(best, key=self._cost)

    def _with_fewer_surgeons(self, moves: Placement) -> Iterator[Placement]:
        """The same times with a room's cases in the room that is freed, which the costs hardly tell apart."""
        places = {**self._origin, **moves}
        freed = {self._origin[id_][0] for id_ in moves} - {room for room, _ in places.values()}
        for host, free in product(sorted({room for room, _ in moves.values()}), sorted(freed)):
            renamed = {id_: (free if room == host else room, start) for id_, (room, start) in places.items()}
            trial = {id_: place for id_, place in renamed.items() if place != self._origin[id_]}
            if self._surgeons([trial]) < self._surgeons([moves]) and self._stands(trial):
                yield trial

    def _rooms_to_empty(self) -> Iterator[tuple[str, set[str]]]:
        """With their surgeons, the lightest first."""
        teams, loads, needed = dict[str, set[str]](), dict[str, int](), set[str]()
        for job in self._instance.jobs:
            room = self._origin[job.case.id][0]
            teams.setdefault(room, set()).add(job.case.surgeon)
            loads[room] = loads.get(room, 0) + job.case.minutes
            if job.rooms == {room} or job.case.surgeon in self._settled:
                needed.add(room)
        for room in sorted(loads, key=loads.__getitem__):
            if room not in needed and len(teams[room]) <= self._most and loads[room] < self._instance.short:
                yield room, teams[room]

    def _emptying(self, room: str, team: set[str], best: Sequence[Placement]) -> Iterator[list[Placement]]:
        """What one run finds, and the same with the proposals that gave way for it, if they still fit."""
        gone = [moves for moves in best if any(self._origin[id_][0] == room for id_ in moves)]
        if best and self._chance() < _GIVING_WAY:
            gone.append(best[int(self._chance() * len(best))])
        found = self._run([moves for moves in best if moves not in gone], team, _EMPTY, room)
        yield found
        busy = self._surgeons(found)
        if idle := [moves for moves in best if busy.isdisjoint(self._surgeons([moves]))]:
            yield [*found, *idle]
        if found and 0 < self._worth(best) - self._worth(found) < _NEAR_MISS:
            changed = self._surgeons([*idle, *(moves for moves in found if moves not in best)])
            yield self._run(found, changed, _MEND)

    def _run(
        self, seed: Sequence[Placement], leading: Iterable[str], stage: _Stage, emptied: str | None = None
    ) -> list[Placement]:
        leaders = frozenset(leading) - self._settled
        if not leaders:
            return []
        count = sum(len(self._lists[surgeon]) for surgeon in leaders)
        work = self._budget.work(stage.milliseconds + stage.milliseconds_a_case * count)
        cooling = stage.cooling._replace(hot=stage.cooling.hot * self._heat)
        scope = Scope(self._most, leaders, self._settled, emptied)
        found = self._search.improve(with_moves({}, seed), scope, stage.draws, cooling, work)
        return [moves for moves in found if self._stands(moves)]

    def _stands(self, moves: Placement) -> bool:
        return self._gain(moves) > _LEAST_GAIN and not self._needs_forced(moves)

    def _needs_forced(self, moves: Placement) -> bool:
        """Whether it takes a booked place that a forced move gives up, and so must wait for that move."""
        turnover = self._instance.day.turnover_after
        for gone in (self._cases[id_] for id_ in self._forced):
            for id_, (room, start) in moves.items():
                case, since = self._cases[id_], gone.start or 0
                if room == gone.room and -case.minutes - turnover(
                    case
                ) < start - since < gone.minutes + turnover(gone):
                    return True
        return False

    def _surgeons(self, proposals: Iterable[Placement]) -> set[str]:
        return {self._cases[id_].surgeon for moves in proposals for id_ in moves}

    def _worth(self, proposals: Sequence[Placement]) -> float:
        """What they gain together, or one by one if that is less."""
        return min(self._gain(with_moves({}, proposals)), math.fsum(map(self._gain, proposals)))

    def _gain(self, moves: Placement) -> float:
        return self._cost({}) - self._cost(moves)

    def _cost(self, moves: Placement) -> float:
        key = frozenset(moves.items())
        if key not in self._costs:
            self._costs[key] = self._search.cost(moves, _POLISH.draws)
        return self._costs[key]
