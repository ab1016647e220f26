"""A day as arrays, and plans for it as arrays."""

from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver_core.auto.compiled import Ints
from solver_core.model.day import Case, Day
from solver_core.model.plan import Room, Slot

TYPICAL_CASES = 30
"""The size of day for which the searches state their work."""


class Mix(NamedTuple):
    """How many rooms work each shift. On a day with one shift, all rooms count as long."""

    shorts: int
    longs: int


class Layout(NamedTuple):
    """A valid plan: each case's room number and start."""

    room: Ints
    start: Ints


class Problem:
    """Cases are numbered list by list, each list in booked order.

    A case's `size` is its minutes plus one turnover, and a room's capacity is its shift plus one turnover,
    so cases fit in a room exactly when their sizes do.
    """

    def __init__(self, day: Day) -> None:
        lists = [sorted(own, key=lambda case: case.start or 0) for own in day.lists().values()]
        self.cases: list[Case] = [case for own in lists for case in own]
        self.short, self.long, self.turnover = int(min(day.shifts)), int(max(day.shifts)), int(day.turnover)
        self.minutes = np.array([case.minutes for case in self.cases], dtype=np.int64)
        self.size = self.minutes + self.turnover
        self.surgeon = np.array([number for number, own in enumerate(lists) for _ in own], dtype=np.int64)
        self.first_case = np.array([0, *accumulate(map(len, lists))], dtype=np.int64)
        """Surgeon `s` has the cases from `first_case[s]` up to `first_case[s + 1]`."""
        self.list_minutes = np.add.reduceat(self.minutes, self.first_case[:-1])

    @cached_property
    def pieces(self) -> tuple[Ints, Ints]:
        """The pieces' sizes, and each case's piece: its whole list if that fits a room, else itself."""
        fits = np.add.reduceat(self.size, self.first_case[:-1]) <= self.long + self.turnover
        begins = ~fits[self.surgeon]
        begins[self.first_case[:-1]] = True
        return np.add.reduceat(self.size, np.flatnonzero(begins)), begins.cumsum() - 1

    def has_split_list(self) -> bool:
        """Whether some list, with its turnovers, is too long for any one room."""
        return len(self.pieces[0]) > len(self.list_minutes)

    def cost(self, mix: Mix) -> int:
        return mix.shorts * self.short + mix.longs * self.long

    def capacities(self, mix: Mix) -> Ints:
        """Each room's capacity, long rooms first."""
        long, short = self.long + self.turnover, self.short + self.turnover
        return np.array([long] * mix.longs + [short] * mix.shorts, dtype=np.int64)

    def room_ends(self, layout: Layout) -> Ints:
        """The minute at which each room's last case ends; 0 for a room number that is not in use."""
        ends = np.zeros(layout.room.max() + 1, dtype=np.int64)
        np.maximum.at(ends, layout.room, layout.start + self.minutes)
        return ends

    def mix_of(self, layout: Layout) -> Mix:
        """The cheapest shifts that hold the layout."""
        ends = [end for end in self.room_ends(layout).tolist() if end]
        shorts = sum(end <= self.short for end in ends) if self.short < self.long else 0
        return Mix(shorts, len(ends) - shorts)

    def staffing(self, layout: Layout) -> int:
        return self.cost(self.mix_of(layout))

    def latest_first(self, layout: Layout) -> Layout:
        """The layout with its rooms renumbered from the last to end, as `capacities` expects."""
        return Layout(
            np.argsort(np.argsort(-self.room_ends(layout), kind="stable"))[layout.room], layout.start
        )

    def rooms(self, layout: Layout) -> tuple[Room, ...]:
        """The layout as unnamed rooms on the cheapest shifts that hold it."""
        slots: dict[int, list[Slot]] = {}
        ends = {}
        starts, rooms = layout.start.tolist(), layout.room.tolist()
        for number in sorted(range(len(starts)), key=starts.__getitem__):
            case = self.cases[number]
            slots.setdefault(rooms[number], []).append(Slot(case.id, starts[number]))
            ends[rooms[number]] = starts[number] + case.minutes
        return tuple(
            Room("", self.short if ends[room] <= self.short else self.long, tuple(own))
            for room, own in slots.items()
        )

    def layout(self, rooms: tuple[Room, ...]) -> Layout:
        places = {slot.id: (number, slot.start) for number, room in enumerate(rooms) for slot in room.cases}
        room, start = np.array([places[case.id] for case in self.cases], dtype=np.int64).T
        return Layout(room.copy(), start.copy())
