"""A plan for the base model as arrays, which is how bounds and construction hand one on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_core.model.instance import Instance
from solver_core.model.plan import Room, Slot


class Timetable(NamedTuple):
    """Each case's room number and start."""

    room: NDArray[np.int64]
    start: NDArray[np.int64]

    def rooms(self, instance: Instance) -> tuple[Room, ...]:
        """As unnamed rooms, on the cheapest shifts that hold them."""
        slots: dict[int, list[Slot]] = {}
        ends = {}
        starts, rooms = self.start.tolist(), self.room.tolist()
        for number in sorted(range(len(starts)), key=starts.__getitem__):
            case = instance.cases[number]
            slots.setdefault(rooms[number], []).append(Slot(case.id, starts[number]))
            ends[rooms[number]] = starts[number] + case.minutes
        return tuple(
            Room("", instance.short if ends[room] <= instance.short else instance.long, tuple(own))
            for room, own in slots.items()
        )

    def staffed(self, instance: Instance) -> int:
        ends = np.zeros(self.room.max() + 1, dtype=np.int64)
        np.maximum.at(ends, self.room, self.start + instance.minutes)
        return sum(
            [instance.short if end <= instance.short else instance.long for end in ends.tolist() if end]
        )
