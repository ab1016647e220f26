"""A rota's sessions: when a case may start in them, and the ways in which a room can be staffed in them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from solver_core.model.day import LONGEST_BREAK_MINUTES, Case, Day, Interval
from solver_core.model.options import Options


class Way(NamedTuple):
    """One way to staff a room. A shift is the way with one interval, from minute 0."""

    paid: tuple[Interval, ...]
    gaps: tuple[Interval, ...] = ()
    """The unpaid time between the intervals, other than breaks. Work in it is overtime."""
    sessions: int = 0
    """A bit for each of the room's sessions that it pays for."""

    @property
    def minutes(self) -> int:
        return sum(end - start for start, end in self.paid)

    @property
    def opens(self) -> int:
        return self.paid[0][0]

    @property
    def closes(self) -> int:
        return self.paid[-1][1]


def as_planned(day: Day, options: Options) -> Day:
    """The day that the objective plans. `staffing` is the paper's model, which knows only shifts."""
    return day if options.plans_for_risk or day.sessions is None else on_shifts(day)


def on_shifts(day: Day) -> Day:
    return replace(day, sessions=None, always_paid=())


def stretches(sessions: Sequence[Interval]) -> list[Interval]:
    return [(run[0][0], run[-1][1]) for run in _runs(sessions, range(len(sessions)))]


def stretch_ends(sessions: Sequence[Interval]) -> list[int]:
    """For each of a room's sessions, the end of the stretch that it is in."""
    return [end for start, end in stretches(sessions) for since, _ in sessions if start <= since < end]


def allowed_starts(day: Day, case: Case, room: str) -> list[Interval]:
    """The ranges, both ends included, in which the case may start in the room under `expected_cost`."""
    sessions, cap = day.sessions_of(room), math.inf if day.max_overtime is None else day.max_overtime
    ranges = [
        (start, int(min(end - 1, stretch_end + cap - case.minutes)))
        for (start, end), stretch_end in zip(sessions, stretch_ends(sessions), strict=True)
    ]
    if room == case.room and case.start is not None:
        ranges.append((case.start, case.start))
    return [(first, last) for first, last in ranges if first <= last]


def menu(day: Day, room: str, starts: Sequence[int] = ()) -> list[Way]:
    """The ways that pay for each session that holds one of the starts, by minutes and then by end."""
    sessions = day.sessions_of(room)
    if room in day.always_paid:
        return list(_ways(sessions, range(len(sessions)), ()))
    used = sum(
        1 << at for at, (since, until) in enumerate(sessions) if any(since <= s < until for s in starts)
    )
    return [way for way in _all_ways(sessions, tuple(day.shifts)) if way.sessions & used == used]


@lru_cache(maxsize=256)
def _all_ways(sessions: tuple[Interval, ...], shifts: tuple[int, ...]) -> list[Way]:
    choices = ([at for at in range(len(sessions)) if bits >> at & 1] for bits in range(1 << len(sessions)))
    ways = [way for chosen in choices for way in _ways(sessions, chosen, shifts)]
    return sorted(ways, key=lambda way: (way.minutes, way.closes if way.paid else 0, way.paid))


def _ways(sessions: Sequence[Interval], chosen: Sequence[int], shifts: Sequence[int]) -> Iterator[Way]:
    """The chosen sessions in full, and with each possible cut."""
    for runs in product(*(_with_cuts(run, shifts) for run in _runs(sessions, chosen))):
        gaps = tuple((earlier[-1][1], later[0][0]) for earlier, later in pairwise(runs))
        yield Way(tuple(interval for run in runs for interval in run), gaps, sum(1 << at for at in chosen))


def _runs(sessions: Sequence[Interval], chosen: Iterable[int]) -> list[list[Interval]]:
    """The chosen sessions, in groups that run on with at most a break between them."""
    runs: list[list[Interval]] = []
    previous = -2
    for at in chosen:
        if at > previous + 1 or sessions[at][0] - sessions[previous][1] > LONGEST_BREAK_MINUTES:
            runs.append([])
        runs[-1].append(sessions[at])
        previous = at
    return runs


def _with_cuts(run: list[Interval], shifts: Sequence[int]) -> list[list[Interval]]:
    """A cut shortens the last session, so that the paid minutes are a shift's. It never drops a session."""
    *earlier, (start, end) = run
    cuts = {start + shift - sum(until - since for since, until in earlier) for shift in shifts}
    return [run, *([*earlier, (start, cut)] for cut in cuts if start < cut < end)]
