"""A run's initial solution: a placement, valid or not, pressed into a given mix of rooms."""

from collections import defaultdict

from solver_core.model.instance import Mix
from solver_core.model.plan import Placement
from solver_core.search.arrays import InstanceArrays


class InitialSolution:
    """The lightest rooms close, and the lists that they held go where there is most space."""

    def __init__(self, arrays: InstanceArrays, seed: Placement, mix: Mix) -> None:
        self._arrays, instance = arrays, arrays.instance
        self._sizes = arrays.cases["size"].tolist()
        self.starts: list[int] = []
        self.held: dict[int, list[int]] = {}
        """The cases in each open room, by its number."""
        self.exclusive: set[int] = set()
        groups, own_lists = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for number, job in enumerate(instance.jobs):
            name, start = (str(job.case.room), job.earliest) if job.kept else seed[job.case.id]
            self.starts.append(start)
            (own_lists[job.case.surgeon] if job.alone else groups[name]).append(number)
        self.held = {arrays.number[name]: groups.pop(name) for name in list(groups) if name in arrays.number}
        homeless = list(groups.values())
        for cases in own_lists.values():
            room = self._free_room(cases, arrays.number.get(seed[instance.cases[cases[0]].id][0]))
            homeless += [self.held.pop(room)] if room in self.held else []
            self.held[room] = cases
            self.exclusive.add(room)
        for cases in homeless:
            self.held.setdefault(self._free_room(cases, None), []).extend(cases)
        while len(self.held) < min(sum(mix) + len(self.exclusive), len(arrays.names)):
            self.held[self._free_room([], None)] = []
        self.shifts = self._shifts(mix)
        self._rehouse([case for room in self.held.keys() - self.shifts for case in self.held.pop(room)])

    def _load(self, cases: list[int]) -> int:
        return sum([self._sizes[case] for case in cases])

    def _barred(self, cases: list[int]) -> list[int]:
        """For each room, how many of the cases may not use it."""
        return (~self._arrays.admits[cases]).sum(axis=0).tolist()

    def _free_room(self, cases: list[int], preferred: int | None) -> int:
        barred, held = self._barred(cases), self.held
        return min(
            (room for room in range(len(barred)) if room not in self.exclusive),
            key=lambda r: (barred[r], self._load(held[r]) + 1 if r in held else 0, r != preferred),
        )

    def _shifts(self, mix: Mix) -> dict[int, int]:
        instance, names, held = self._arrays.instance, self._arrays.names, self.held
        pinned = [job.rooms is not None and len(job.rooms) == 1 for job in instance.jobs]

        def need(room: int) -> tuple[int, bool, int]:
            return (
                instance.least_shift(names[room]),
                any(pinned[c] for c in held[room]),
                self._load(held[room]),
            )

        def lateness(room: int) -> tuple[bool, int]:
            end = max([self.starts[case] + instance.cases[case].minutes for case in held[room]], default=0)
            return instance.least_shift(names[room]) == instance.long, end

        opened = sorted(held.keys() - self.exclusive, key=need, reverse=True)[: sum(mix)]
        if instance.has_sessions:
            return {room: sum(b - a for a, b in instance.day.sessions_of(names[room])) for room in opened}
        shifts = [instance.long] * mix.longs + [instance.short] * mix.shorts
        chosen = zip(sorted(opened, key=lateness, reverse=True), shifts, strict=True)
        return dict(chosen) | dict.fromkeys(self.exclusive, instance.long)

    def _rehouse(self, evicted: list[int]) -> None:
        """A list goes whole to the fullest room that holds it. Failing that, its cases go one by one."""
        instance, by_surgeon = self._arrays.instance, defaultdict(list)
        for case in evicted:
            by_surgeon[instance.surgeon[case]].append(case)
        rooms = [room for room in self.shifts if room not in self.exclusive]
        spare = {room: self.shifts[room] + instance.turnover - self._load(self.held[room]) for room in rooms}
        for surgeon, own in sorted(by_surgeon.items(), key=lambda pair: -self._load(pair[1])):
            whole = self._load(own) <= max(spare.values()) or instance.lists[surgeon].one_room
            for cases in [own] if whole else [[case] for case in own]:
                barred, load = self._barred(cases), self._load(cases)
                room = min(rooms, key=lambda r: (barred[r], spare[r] < load, abs(spare[r] - load)))
                self.held[room] += cases
                spare[room] -= load
