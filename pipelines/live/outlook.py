"""How the rest of a day is likely to go. The evaluator runs it, and this only reads the draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cached_property
from math import floor
from typing import NamedTuple

import numpy as np

from pipelines.live.facts import LiveDay, State
from pipelines.wording.formatting import natural_order
from solver_core import Case
from solver_core.interface import Evaluation, Minutes, Placement, stretches

EARLY, LIKELY, LATE = 0.1, 0.5, 0.9
HALF_HOUR = 30


class RoomState(StrEnum):
    IN_A_CASE = "in a case"
    TURNING_OVER = "turning over"
    IDLE = "idle"
    DONE = "done"


class Finish(NamedTuple):
    """When a room's last patient leaves."""

    early: int
    likely: int
    late: int
    closes: int | None
    """The end of the staffed time that it is measured against. None for a room that is not staffed."""
    overrun_chance: float


class HalfHour(NamedTuple):
    """The rooms that are at work at some time in it, outside their staffed hours."""

    start: int
    likely: int
    at_most: int
    """On nine days in ten."""
    rooms: list[str]
    """Those that may be, the likeliest first."""


def quantile(draws: Minutes, share: float) -> int:
    at = int(share * np.size(draws))
    return floor(np.partition(draws, at, axis=None)[at] + 0.5)


class Outlook:
    """The day as it stands, or with some cases in other places."""

    def __init__(self, live: LiveDay, moves: Placement | None = None, new_case: Case | None = None) -> None:
        self.live, self.moves = live, moves or {}
        self.placement = {**live.placement, **self.moves}
        self.cases = {case.id: case for case in (*live.rules.cases, *filter(None, [new_case]))}
        # A moved case is locked, as it will be once it is accepted, so that both give the same figures.
        cases = tuple(replace(c, locked=True) if i in self.moves else c for i, c in self.cases.items())
        day, record = replace(live.rules, cases=cases), live.record
        self._run = Evaluation(day, record.options, self.placement, "live", live.actuals, record.turnover_sd)
        self._times = self._run.times()
        self._likely: dict[str, tuple[int, int]] = {}

    @cached_property
    def in_room(self) -> dict[str, list[Case]]:
        """Each staffed or used room's cases, in the order in which they run."""
        names = {*self.live.paid, *(room for room, _ in self.placement.values())}
        rooms: dict[str, list[Case]] = {room: [] for room in sorted(names, key=natural_order)}
        for id_ in self._times:
            rooms[self.placement[id_][0]].append(self.cases[id_])
        return rooms

    @property
    def in_order(self) -> list[Case]:
        return [self.cases[id_] for id_ in self._times]

    @property
    def by_start(self) -> list[Case]:
        return sorted(self.in_order, key=lambda case: self.likely(case.id))

    def waiting(self, room: str) -> list[Case]:
        return [case for case in self.in_room.get(room, ()) if case.id not in self.live.actuals]

    def likely(self, case_id: str) -> tuple[int, int]:
        """Its median start and end."""
        if case_id not in self._likely:
            start, end = self._times[case_id]
            self._likely[case_id] = quantile(start, LIKELY), quantile(end, LIKELY)
        return self._likely[case_id]

    def start_range(self, case_id: str) -> tuple[int, int]:
        start, _ = self._times[case_id]
        return quantile(start, EARLY), quantile(start, LATE)

    def late_end(self, case_id: str) -> int:
        return quantile(self._times[case_id][1], LATE)

    def ready_after(self, cases: Sequence[Case]) -> int:
        """When their room is likely to be turned over after them all, and not before now."""
        turnover = self.live.rules.real_turnover_after
        return max([self.live.now, *(self.likely(case.id)[1] + turnover(case) for case in cases)])

    def overtime(self, room: str) -> float:
        return self._run.overtime_with(room, self.live.paid.get(room, ()))

    @cached_property
    def total_overtime(self) -> float:
        return sum(map(self.overtime, self.in_room))

    def state(self, room: str) -> RoomState:
        states = {case: self.live.state(case.id) for case in self.in_room[room]}
        done = [case for case, state in states.items() if state is State.DONE]
        if State.RUNNING in states.values():
            return RoomState.IN_A_CASE
        if done and len(done) == len(states):
            return RoomState.DONE
        return RoomState.TURNING_OVER if self.ready_after(done) > self.live.now else RoomState.IDLE

    def finish(self, room: str) -> Finish | None:
        """None for a room with no case."""
        if not (cases := self.in_room[room]):
            return None
        ends = np.max([self._times[case.id][1] for case in cases], axis=0)
        hours, due = stretches(self.live.paid.get(room, ())), self.placement[cases[-1].id][1]
        # An evening's session does not make the afternoon a staffed one.
        closes = max(
            (until for since, until in hours if since <= due), default=hours[0][1] if hours else None
        )
        chance = 1.0 if closes is None else float(np.mean(ends > closes))
        return Finish(quantile(ends, EARLY), quantile(ends, LIKELY), quantile(ends, LATE), closes, chance)

    def half_hours(self) -> Iterator[HalfHour]:
        """Those from now on in which any room may need staff."""
        finishes = [finish for room in self.in_room if (finish := self.finish(room))]
        first = self.live.now - self.live.record.moment(self.live.now).minute % HALF_HOUR
        for start in range(first, max((finish.late for finish in finishes), default=first), HALF_HOUR):
            stays = {room: self._stays(room, start, start + HALF_HOUR) for room in self.in_room}
            chances = {room: float(np.mean(own)) for room, own in stays.items()}
            rooms, total = sorted(stays, key=lambda room: -chances[room]), sum(stays.values())
            if at_most := quantile(total, LATE):
                named = max(at_most, sum(chance >= EARLY for chance in chances.values()))
                yield HalfHour(start, quantile(total, LIKELY), at_most, rooms[:named])

    def _stays(self, room: str, since: int, until: int) -> Minutes:
        """In which draws it has a case, or turns over for one, in the unstaffed part of that time."""
        for opens, closes in stretches(self.live.paid.get(room, ())):
            since = closes if opens <= since < closes else since
            until = opens if opens < until <= closes else until
        at_work: Minutes = 0
        for case in self.in_room[room] if since < until else ():
            start, end = self._times[case.id]
            at_work |= (start - self.live.rules.real_turnover_after(case) < until) & (end > since)
        return at_work
