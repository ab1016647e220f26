"""Many short runs near one valid placement, under `max_proposal_surgeons`.

Setting up a run would take as long as such a run does, so they all start from copies of one state.
"""

import math
from typing import NamedTuple

import numpy as np

from solver_core.kernels import NEVER, Ints, Records
from solver_core.model.cost import Terms
from solver_core.model.instance import Mix
from solver_core.model.plan import Placement, with_moves
from solver_core.search.annealing import Cooling
from solver_core.search.rules import proposal
from solver_core.search.runner import Aim, Search
from solver_core.search.state import Rules, State

_AT_REST = Cooling(1, 1, 1, 1)


class Scope(NamedTuple):
    most_surgeons: int
    leading: frozenset[str]
    """The surgeons from whose cases it starts. Others join in once they have made way, or traded places."""
    settled: frozenset[str] = frozenset()
    """The surgeons who stay where they are."""
    emptied: str | None = None
    """A room that every case must leave."""


class ConfinedSearch:
    """It takes and gives moves: the places that differ from the `origin`."""

    def __init__(self, search: Search, origin: Placement, mix: Mix, weights: Terms) -> None:
        self._search, instance = search, search.instance
        self._state, rules, self._rooms = search.prepare(origin, mix, Aim(weights, draws=1))
        assert rules is not None
        self._rules = rules
        self._room_number = {name: number for number, name in enumerate(self._rooms)}
        self._case_number = {case.id: number for number, case in enumerate(instance.cases)}
        self._surgeon_number = {own.jobs[0].case.surgeon: n for n, own in enumerate(instance.lists)}
        cases, rooms = self._state.cases, self._state.rooms
        self._room = np.array([self._room_number[origin[case.id][0]] for case in instance.cases])
        self._start, self._shifts = cases["start"].copy(), np.sort(rooms["shift"])

    def cost(self, moves: Placement, draws: int) -> float:
        """Infinite if the moves break a rule."""
        state, rules = self._copy(moves)
        starts = state.cases["start"].copy()
        self._search.anneal(state, rules, draws, _AT_REST, 0)
        # The opening trials put off a case that is too close to another.
        return float(state.run["best"]) if (state.cases["start"] == starts).all() else math.inf

    def improve(
        self, moves: Placement, scope: Scope, draws: int, cooling: Cooling, work: int
    ) -> list[Placement]:
        """The proposals of the cheapest valid placement met; none if there was no such placement."""
        state, rules = self._copy(moves)
        cases, surgeons, run = state.cases, state.surgeons, state.run
        members = sorted(self._surgeon_number[surgeon] for surgeon in scope.leading)
        surgeons["role"][members], surgeons["member"][: len(members)] = proposal.MEMBER, members
        surgeons["role"][[self._surgeon_number[surgeon] for surgeon in scope.settled]] = proposal.SETTLED
        run["most_surgeons"], run["members"] = scope.most_surgeons, len(members)
        if scope.emptied is not None:
            rules.admits[:, self._room_number[scope.emptied]] = False
        self._search.anneal(state, rules, draws, cooling, work)
        return self._split(cases["best_room"], cases["best_start"]) if run["best"] < math.inf else []

    def _split(self, rooms: Ints, starts: Ints) -> list[Placement]:
        """Joins moves as `rules/proposal.py` does."""
        moved = np.flatnonzero((rooms != self._room) | (starts != self._start)).tolist()
        cases, left = self._search.instance.cases, set(self._room[moved].tolist())
        groups: list[tuple[set[object], Placement]] = []
        for number in moved:
            keys = {cases[number].surgeon, *({int(self._room[number]), int(rooms[number])} & left)}
            move = {cases[number].id: (self._rooms[rooms[number]], int(starts[number]))}
            linked = [group for group in groups if keys & group[0]]
            groups = [group for group in groups if not keys & group[0]]
            groups.append((keys.union(*(k for k, _ in linked)), with_moves(move, (m for _, m in linked))))
        return [moves for _, moves in groups]

    def _copy(self, moves: Placement) -> tuple[State, Rules]:
        first, room, start = self._state, self._room.copy(), self._start.copy()
        for id_, (name, minute) in moves.items():
            room[self._case_number[id_]], start[self._case_number[id_]] = self._room_number[name], minute
        cases, rooms, run = _copied(first.cases), _copied(first.rooms), _copied(first.run.base)[0]
        order = np.lexsort((cases["rank"], start, room))
        counts = rooms["count"] = np.bincount(room, minlength=len(rooms))
        places = np.empty_like(room)
        places[order] = np.arange(len(room)) - (counts.cumsum() - counts)[room[order]]
        first.lines[room, places] = np.arange(len(room))
        cases["place"] = cases["saved_place"] = places
        cases["room"] = cases["saved_room"] = room
        cases["start"] = cases["saved_start"] = start
        rooms["load"] = np.bincount(room, cases["load"], len(rooms))
        if not run["has_sessions"]:
            # The longest shifts go to the rooms that end last. Among empty rooms, the open ones stay open.
            ends = (rooms["shift"] > 0) - NEVER
            np.maximum.at(ends, room, start + cases["minutes"])
            rooms["shift"][ends.argsort(kind="stable")] = self._shifts
        state = first._replace(cases=cases, surgeons=_copied(first.surgeons), rooms=rooms, run=run)
        admits, unusual, resources, uses, usage = self._rules
        return state, Rules(admits.copy(), unusual, resources.copy(), uses, usage.copy())


def _copied(records: Records) -> Records:
    """Many times quicker than `copy`, which goes field by field."""
    return np.frombuffer(bytearray(records.tobytes()), records.dtype)
