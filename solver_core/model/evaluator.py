"""The one evaluator: what happens to each room and each case if a day is run so, and what that costs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver_core.model.day import Day, Interval
from solver_core.model.options import LATE_GRACE_MINUTES, Options, prices_overtime
from solver_core.model.plan import Placement
from solver_core.model.running import Actual, Basis, CaseRun, Cause, Minutes, run_day
from solver_core.model.sessions import Way, menu, stretches

LATE_END_QUANTILE = 0.9


class Rates(NamedTuple):
    """A hospital's money for a minute of a room."""

    staffed_minute: float
    overtime_minute: float

    def money(self, staffed_minutes: Minutes, overtime_minutes: Minutes) -> Minutes:
        return self.staffed_minute * staffed_minutes + self.overtime_minute * overtime_minutes


class RoomRow(NamedTuple):
    """One room on one shift. Under `forecast`, each figure is a mean over the draws."""

    overtime_minutes: float
    under_used_minutes: float
    """Its paid minutes after its last end."""
    over_used_minutes: float
    """From the end of its paid time to its last end."""
    overrun_chance: float
    late_chance: float
    """That it ends more than the grace after its paid time."""


class CaseRow(NamedTuple):
    case_id: str
    room: str
    delay_minutes: float
    cause: Cause
    held_minutes: int
    likely_end: int
    """The median, in minutes from the day's start."""
    late_end: int
    """The minute by which it has ended on nine days in ten."""


class Evaluation:
    """A placement, valid or not, run on one basis. `actual`, `recorded` and `live` need the day's record.

    A room's `shift` is its paid minutes, as `staff` gives them. `live` turnovers vary by `turnover_sd`.
    """

    def __init__(
        self,
        day: Day,
        options: Options,
        placement: Placement,
        basis: Basis,
        record: Mapping[str, Actual] | None = None,
        turnover_sd: float = 0,
    ) -> None:
        self._day, self._options, self._placement, self._basis = day, options, dict(placement), basis
        self._counts_gaps = basis in ("forecast", "live") or prices_overtime(day, options)
        self._runs = run_day(day, placement, basis, record or {}, turnover_sd)
        self._in_room: dict[str, list[CaseRun]] = defaultdict(list)
        for run in self._runs:
            self._in_room[run.room].append(run)
        self._is_in_turn = basis in ("forecast", "actual", "live")
        self._ways: dict[tuple[str, int], Way] = {}

    def paid(self, room: str, shift: int) -> tuple[Interval, ...]:
        """When the room is paid for: its shift, or its paid sessions. They are the same on any basis."""
        return tuple((start, end) for start, end in self._way(room, shift).paid if start < end)

    def cheapest_way(self, room: str, shift: int | None = None) -> Way:
        """The cheapest way to staff the room's sessions for `shift` minutes or, failing that, for any.

        Staffing is settled before the day, so it is judged on the lengths that the objective plans for.
        """
        places = (self._placement[case.id] for case in self._day.cases)
        starts = [start for name, start in places if name == room]
        ways = menu(self._day, room, starts)
        ways = [way for way in ways if way.minutes == shift] or ways
        # With no paid time, all is overtime from the first start.
        ways = [way if way.paid else Way(((min(starts, default=0),) * 2,)) for way in ways]
        if len(ways) == 1:
            return ways[0]
        basis: Basis = "forecast" if self._options.plans_for_risk else "booked"
        run = self if self._basis == basis else Evaluation(self._day, self._options, self._placement, basis)

        def cost(way: Way) -> tuple[float, int, float]:
            overtime = round(run._overtime(room, way), 6)
            return round(way.minutes + self._options.overtime_ratio * overtime, 6), way.minutes, overtime

        return min(ways, key=cost)

    def overtime(self, room: str, shift: int) -> float:
        """From the first start to the paid time, and from that to the last end, with any work in its gaps.

        Where plans may use no overtime, it is the case minutes outside the shift, as in the paper.
        """
        if not self._counts_gaps:
            return self.case_minutes(room) - self.minutes_within(room, shift)
        return self._overtime(room, self._way(room, shift))

    def overtime_with(self, room: str, paid: Sequence[Interval]) -> float:
        """The overtime if the room were paid for at those times instead."""
        if not self._counts_gaps:
            return self.case_minutes(room) - self.work_in(room, paid)
        first = min((start for name, start in self._placement.values() if name == room), default=0)
        gaps = tuple((earlier[1], later[0]) for earlier, later in pairwise(stretches(paid)))
        return self._overtime(room, Way(tuple(paid) or ((first, first),), gaps))

    def late_chance(self, room: str, shift: int) -> float:
        way = self._way(room, shift)
        return _mean(self._last_end(room, way) > way.closes + LATE_GRACE_MINUTES)

    def room(self, room: str, shift: int) -> RoomRow:
        way = self._way(room, shift)
        end = self._last_end(room, way)
        unused = (np.minimum(np.maximum(until - end, 0), until - since) for since, until in way.paid)
        return RoomRow(
            overtime_minutes=self.overtime(room, shift),
            under_used_minutes=sum(map(_mean, unused)),
            over_used_minutes=_mean(np.maximum(end - way.closes, 0)),
            overrun_chance=_mean(end > way.closes),
            late_chance=self.late_chance(room, shift),
        )

    def case_minutes(self, room: str) -> float:
        return sum(_mean(run.end - run.start) for run in self._in_room[room])

    def minutes_within(self, room: str, shift: int) -> float:
        """The case minutes inside the paid time."""
        return self.work_in(room, self._way(room, shift).paid)

    def delay_minutes(self) -> float:
        return sum(map(_delay, self._runs))

    def delay_of(self, case_id: str) -> float:
        return next(_delay(run) for run in self._runs if run.case.id == case_id)

    def cases(self) -> Iterator[CaseRow]:
        for run in self._runs:
            ends = np.sort(run.end, axis=None)
            likely, late = (round(ends[int(share * len(ends))]) for share in (0.5, LATE_END_QUANTILE))
            yield CaseRow(run.case.id, run.room, _delay(run), run.cause, run.held, likely, late)

    def times(self) -> dict[str, tuple[Minutes, Minutes]]:
        """Each case's start and end, in the order in which they are run."""
        return {run.case.id: (run.start, run.end) for run in self._runs}

    def _way(self, room: str, shift: int) -> Way:
        if (room, shift) not in self._ways:
            has_shifts = self._day.sessions is None
            self._ways[room, shift] = Way(((0, shift),)) if has_shifts else self.cheapest_way(room, shift)
        return self._ways[room, shift]

    def _overtime(self, room: str, way: Way) -> float:
        runs = self._in_room[room]
        if not runs:
            return 0
        first = runs[0].start if self._is_in_turn else min(run.start for run in runs)
        early, late = np.maximum(way.opens - first, 0), np.maximum(self._last_end(room, way) - way.closes, 0)
        return _mean(early) + _mean(late) + self.work_in(room, way.gaps)

    def work_in(self, room: str, intervals: Sequence[Interval]) -> float:
        return sum(
            _mean(np.maximum(np.minimum(run.end, until) - np.maximum(run.start, since), 0))
            for since, until in intervals
            for run in self._in_room[room]
        )

    def _last_end(self, room: str, way: Way) -> Minutes:
        """When its last patient leaves, and never before its paid time starts."""
        runs = self._in_room[room]
        if self._is_in_turn and runs:
            return np.maximum(runs[-1].end + runs[-1].held, way.opens)
        return max([way.opens, *(run.end for run in runs)])


def _delay(run: CaseRun) -> float:
    """A case on record may have started early, which makes up for no other case's wait."""
    return max(0, _mean(run.start) - run.ready)


def _mean(minutes: Minutes) -> float:
    if not isinstance(minutes, np.ndarray):
        return int(minutes)
    # Several times quicker than `mean` on arrays this short.
    total = np.count_nonzero(minutes) if minutes.dtype == bool else np.add.reduce(minutes)
    return float(total) / len(minutes)
