"""The one evaluator: what happens to each room and each case if a day is run so, and what that costs."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from solver_core.model.day import Day
from solver_core.model.options import LATE_GRACE_MINUTES, Options, prices_overtime
from solver_core.model.plan import Placement
from solver_core.model.running import Actual, Basis, CaseRun, Cause, Minutes, run_day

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
    """From its last end to the end of its shift."""
    over_used_minutes: float
    """From the end of its shift to its last end."""
    overrun_chance: float
    late_chance: float
    """That it ends more than the grace after its shift."""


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
    """A placement, valid or not, run on one basis. `actual` and `recorded` need the day's record."""

    def __init__(
        self,
        day: Day,
        options: Options,
        placement: Placement,
        basis: Basis,
        record: Mapping[str, Actual] | None = None,
    ) -> None:
        self._counts_gaps = basis == "forecast" or prices_overtime(day, options)
        self._runs = run_day(day, placement, basis, record or {})
        self._in_room: dict[str, list[CaseRun]] = {room: [] for room, _ in placement.values()}
        for run in self._runs:
            self._in_room[run.room].append(run)
        self._is_in_turn = basis in ("forecast", "actual")

    def overtime(self, room: str, shift: int) -> float:
        """Where plans may use overtime, it runs from the first start to the shift, and on to the last end.

        Otherwise it is the case minutes outside the shift, as in the paper.
        """
        if not self._counts_gaps:
            return self.case_minutes(room) - self.minutes_within(room, shift)
        runs = self._in_room[room]
        if not runs:
            return 0
        first = runs[0].start if self._is_in_turn else min(run.start for run in runs)
        return _mean(np.maximum(-first, 0)) + _mean(np.maximum(self._last_end(room) - shift, 0))

    def late_chance(self, room: str, shift: int) -> float:
        return _mean(self._last_end(room) > shift + LATE_GRACE_MINUTES)

    def room(self, room: str, shift: int) -> RoomRow:
        end = self._last_end(room)
        return RoomRow(
            overtime_minutes=self.overtime(room, shift),
            under_used_minutes=_mean(np.maximum(shift - end, 0)),
            over_used_minutes=_mean(np.maximum(end - shift, 0)),
            overrun_chance=_mean(end > shift),
            late_chance=self.late_chance(room, shift),
        )

    def case_minutes(self, room: str) -> float:
        return sum(_mean(run.end - run.start) for run in self._in_room[room])

    def minutes_within(self, room: str, shift: int) -> float:
        """The case minutes inside the shift."""
        spans = ((np.maximum(run.start, 0), np.minimum(run.end, shift)) for run in self._in_room[room])
        return sum(_mean(np.maximum(end - start, 0)) for start, end in spans)

    def delay_minutes(self) -> float:
        return sum(map(_delay, self._runs))

    def delay_of(self, case_id: str) -> float:
        return next(_delay(run) for run in self._runs if run.case.id == case_id)

    def cases(self) -> Iterator[CaseRow]:
        for run in self._runs:
            ends = np.sort(run.end, axis=None)
            likely, late = (round(ends[int(share * len(ends))]) for share in (0.5, LATE_END_QUANTILE))
            yield CaseRow(run.case.id, run.room, _delay(run), run.cause, run.held, likely, late)

    def _last_end(self, room: str) -> Minutes:
        """When its last patient leaves, and never before the day's start."""
        runs = self._in_room[room]
        if self._is_in_turn and runs:
            return np.maximum(runs[-1].end + runs[-1].held, 0)
        return max([0, *(run.end for run in runs)])


def _delay(run: CaseRun) -> float:
    """A case on record may have started early, which makes up for no other case's wait."""
    return max(0, _mean(run.start) - run.ready)


def _mean(minutes: Minutes) -> float:
    if not isinstance(minutes, np.ndarray):
        return int(minutes)
    # Several times quicker than `mean` on arrays this short.
    total = np.count_nonzero(minutes) if minutes.dtype == bool else np.add.reduce(minutes)
    return float(total) / len(minutes)
