"""Plans that need no search."""

from heapq import heappop, heappush

import numpy as np

from solver_core.auto.problem import Layout, Problem


def unmoved(problem: Problem) -> Layout | None:
    """The booked starts in the cheapest rooms that hold them; None unless all are given and valid."""
    starts = [case.start for case in problem.cases if case.start is not None]
    if len(starts) < len(problem.cases):
        return None
    start = np.array(starts, dtype=np.int64)
    end = start + problem.minutes
    clashes = (problem.surgeon[1:] == problem.surgeon[:-1]) & (start[1:] < end[:-1])
    if start.min() < 0 or end.max() > problem.long or clashes.any():
        return None
    room, ends = np.empty_like(start), end.tolist()
    busy: list[tuple[int, int]] = []
    idle: list[int] = []
    for case in sorted(range(len(starts)), key=starts.__getitem__):
        while busy and busy[0][0] + problem.turnover <= starts[case]:
            idle.append(heappop(busy)[1])
        # Taking the room that was freed last keeps late cases in rooms that are late already.
        number = room[case] = idle.pop() if idle else len(busy)
        heappush(busy, (ends[case], number))
    return Layout(room, start)


def first_fit(problem: Problem) -> Layout:
    """Always succeeds: each case takes the first room from which its surgeon can still finish in time."""
    count = len(problem.cases)
    layout = Layout(np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64))
    free = np.zeros(count, dtype=np.int64)
    for surgeon in np.argsort(-problem.list_minutes, kind="stable"):
        ready, left = 0, problem.list_minutes[surgeon]
        for case in range(problem.first_case[surgeon], problem.first_case[surgeon + 1]):
            room = layout.room[case] = np.argmax(free + left <= problem.long)
            layout.start[case] = max(free[room], ready)
            ready, left = layout.start[case] + problem.minutes[case], left - problem.minutes[case]
            free[room] = ready + problem.turnover
    return layout
