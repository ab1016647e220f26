"""Works out afresh when a room is paid for, and so its overtime."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, groupby, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from solver_core.model.day import LONGEST_BREAK_MINUTES, Day, Interval
from solver_core.model.plan import Room

Spans = Mapping[str, tuple[Any, Any]]
"""Each case's start and end, as numbers or as an array of draws each."""


class PaidTime(NamedTuple):
    minutes: int
    covered: list[Interval]
    """From the start to the end of each group of sessions that run on, with their breaks."""

    def overtime(self, room: Room, spans: Spans) -> float:
        if not room.cases:
            return 0
        starts, ends = np.array([spans[slot.id] for slot in room.cases]).swapaxes(0, 1)
        minutes = (self.covered[0][0] - starts.min(axis=0)).clip(0) + self.overrun(room, spans).clip(0)
        for (_, since), (until, _) in pairwise(self.covered):
            minutes = minutes + (ends.clip(since, until) - starts.clip(since, until)).sum(axis=0)
        return float(minutes.mean())

    def overrun(self, room: Room, spans: Spans) -> Any:
        return np.max([spans[slot.id][1] for slot in room.cases], axis=0) - self.covered[-1][1]


def paid_time(day: Day, room: Room, spans: Spans) -> PaidTime:
    """Of the ways to be paid for the room's minutes, that with the least overtime and then the first end."""
    ways = [paid for paid in paid_times(day, room) if paid.minutes == room.shift]
    if not ways:
        return PaidTime(room.shift, [(0, room.shift)])
    return min(
        ways, key=lambda paid: (round(paid.overtime(room, spans), 6), paid.covered[-1][1], paid.covered)
    )


def paid_times(day: Day, room: Room) -> Iterator[PaidTime]:
    """Each way that the sessions offer; none on a day of shifts."""
    if day.sessions is None:
        return
    sessions, is_always_paid = day.sessions_of(room.room), room.room in day.always_paid
    idle = [(a, b) for a, b in sessions if not (is_always_paid or any(a <= s.start < b for s in room.cases))]
    for dropped in (some for count in range(len(idle) + 1) for some in combinations(idle, count)):
        groups = (groupby(stretch, key=dropped.__contains__) for stretch in stretches(sessions))
        parts = [list(part) for group in groups for is_dropped, part in group if not is_dropped]
        for lengths in product(*(_lengths(part, () if is_always_paid else day.shifts) for part in parts)):
            # With no paid time, all is overtime from the first start.
            covered = [span for _, span in lengths] or [(slot.start, slot.start) for slot in room.cases[:1]]
            yield PaidTime(sum(minutes for minutes, _ in lengths), covered)


def stretches(sessions: Sequence[Interval]) -> list[Sequence[Interval]]:
    apart = [
        n for n in range(1, len(sessions)) if sessions[n][0] > sessions[n - 1][1] + LONGEST_BREAK_MINUTES
    ]
    return [sessions[first:stop] for first, stop in pairwise([0, *apart, len(sessions)]) if first < stop]


def _lengths(part: list[Interval], shifts: Sequence[int]) -> list[tuple[int, Interval]]:
    """The paid minutes and the span of sessions that run on: in full, or with the last cut to fit a shift."""
    whole, (last_start, end) = sum(until - since for since, until in part), part[-1]
    lengths = [whole, *(shift for shift in shifts if 0 < whole - shift < end - last_start)]
    return [(minutes, (part[0][0], end - whole + minutes)) for minutes in lengths]
