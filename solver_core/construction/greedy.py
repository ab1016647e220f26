"""Plans that need no search."""

from heapq import heappop, heappush

import numpy as np

from solver_core.model.instance import Instance
from solver_core.model.timetable import Timetable


def unmoved(instance: Instance) -> Timetable | None:
    """The booked starts in the cheapest rooms that hold them; None unless all are given and valid."""
    starts = [case.start for case in instance.cases if case.start is not None]
    if len(starts) < len(instance.cases):
        return None
    start = np.array(starts, dtype=np.int64)
    end = start + instance.minutes
    clashes = (instance.surgeon[1:] == instance.surgeon[:-1]) & (start[1:] < end[:-1])
    if start.min() < 0 or end.max() > instance.long or clashes.any():
        return None
    room, ends = np.empty_like(start), end.tolist()
    busy: list[tuple[int, int]] = []
    idle: list[int] = []
    for case in sorted(range(len(starts)), key=starts.__getitem__):
        while busy and busy[0][0] + instance.turnover <= starts[case]:
            idle.append(heappop(busy)[1])
        # Taking the room that was freed last keeps late cases in rooms that are late already.
        number = room[case] = idle.pop() if idle else len(busy)
        heappush(busy, (ends[case], number))
    return Timetable(room, start)


def first_fit(instance: Instance) -> Timetable:
    """Always succeeds: each case takes the first room from which its surgeon can still finish in time."""
    count = len(instance.cases)
    timetable = Timetable(np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64))
    free = np.zeros(count, dtype=np.int64)
    for surgeon in np.argsort(-instance.list_minutes, kind="stable"):
        ready, left = 0, instance.list_minutes[surgeon]
        for case in range(instance.first_case[surgeon], instance.first_case[surgeon + 1]):
            room = timetable.room[case] = np.argmax(free + left <= instance.long)
            timetable.start[case] = max(free[room], ready)
            ready, left = timetable.start[case] + instance.minutes[case], left - instance.minutes[case]
            free[room] = ready + instance.turnover
    return timetable
