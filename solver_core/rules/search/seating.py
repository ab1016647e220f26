"""A search's first state: a placement, right or wrong, pressed into a given mix of rooms."""

from collections import defaultdict

from solver_core.model.plan import Placement
from solver_core.rules.mixes import Mix
from solver_core.rules.search.blueprint import Blueprint


class Seating:
    """Jobs of the rooms that the mix closes stay there, for the search to move out."""

    def __init__(self, blueprint: Blueprint, seed: Placement, mix: Mix) -> None:
        self._blueprint, problem = blueprint, blueprint.problem
        self.starts = blueprint.jobs["start"].tolist()
        self._lengths = (blueprint.jobs["minutes"] + blueprint.jobs["turnover"]).tolist()
        self.held: dict[int, list[int]] = defaultdict(list)
        """The jobs in each room, by its number."""
        self.exclusive: set[int] = set()
        own_lists, homeless = defaultdict(list), defaultdict(list)
        for index, job in enumerate(problem.jobs):
            if job.kept:
                continue
            name, self.starts[index] = seed[job.case.id]
            if job.alone:
                own_lists[job.case.surgeon].append(index)
            elif name in blueprint.number:
                self.held[blueprint.number[name]].append(index)
            else:
                homeless[name].append(index)
        for offset, (name, _) in enumerate(blueprint.blocks):
            self.held[blueprint.number[name]].append(len(problem.jobs) + offset)
        for jobs in own_lists.values():
            room = self._room_for(jobs, blueprint.number.get(seed[problem.jobs[jobs[0]].case.id][0]))
            if evicted := self.held.pop(room, None):
                homeless[blueprint.names[room]] = evicted
            self.held[room] = jobs
            self.exclusive.add(room)
        for jobs in homeless.values():
            self.held[self._room_for(jobs, None)] += jobs
        while len(self.held) < mix.rooms + len(self.exclusive):
            self.held[self._room_for([], None)] = []
        self.shifts = self._shifts(mix)

    def _room_for(self, jobs: list[int], preferred: int | None) -> int:
        barred = (~self._blueprint.admits[jobs]).sum(axis=0).tolist()
        rooms = (room for room in range(len(barred)) if room not in self.exclusive)
        useful = self._blueprint.useful
        return min(
            rooms, key=lambda r: (barred[r], self._load(r), r in self.held, r != preferred, r not in useful)
        )

    def _load(self, room: int) -> int:
        return sum(self._lengths[index] for index in self.held.get(room, ()))

    def _shifts(self, mix: Mix) -> dict[int, int]:
        problem, names = self._blueprint.problem, self._blueprint.names
        pinned = (self._blueprint.admits.sum(axis=1) == 1).tolist()

        def need(room: int) -> tuple[int, bool, int]:
            return problem.least_shift(names[room]), any(pinned[i] for i in self.held[room]), self._load(room)

        def lateness(room: int) -> tuple[bool, int]:
            end = max((self.starts[index] + self._lengths[index] for index in self.held[room]), default=0)
            return problem.least_shift(names[room]) == problem.long, end + self._load(room) // 2

        opened = sorted(self.held.keys() - self.exclusive, key=need, reverse=True)[: mix.rooms]
        shifts = [problem.long] * mix.long + [problem.short] * mix.short
        chosen = zip(sorted(opened, key=lateness, reverse=True), shifts, strict=True)
        return dict(chosen) | dict.fromkeys(self.exclusive, problem.long)
