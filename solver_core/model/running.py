"""Runs a placement of a day, to see when each case starts and ends."""

from collections.abc import Container, Mapping, Sequence
from enum import IntEnum
from heapq import heapreplace
from math import inf
from typing import Any, Literal, NamedTuple

import numpy as np

from solver_core.model.day import Case, Day
from solver_core.model.plan import Placement
from solver_core.model.scenarios import REPORTED_DRAWS, lengths_beyond, lengths_of, standard_normals

Basis = Literal["booked", "forecast", "actual", "recorded", "live"]
"""What is taken to happen.

- `booked`: each case starts as placed, and takes its booked length.
- `forecast`: each case waits its turn, and takes a length drawn from its forecast.
- `actual`: each case waits its turn, and takes the length on record.
- `recorded`: each case starts and ends as on record.
- `live`: a case that has begun is as on record so far. The rest is as under `forecast`, from `not_before` on.
"""

Minutes = Any
"""A number, or under `forecast` and `live` an array with one for each draw."""


class Actual(NamedTuple):
    """A case on record. It has no entry if it did not go ahead, or has not begun."""

    start: int
    minutes: int
    surgeon_late_minutes: int = 0
    is_running: bool = False
    """Then `minutes` are those so far."""


class Cause(IntEnum):
    """What held a case up. Where its room and its surgeon come free together, the room is named."""

    NONE = 0
    OTHER_SURGEON_IN_ROOM = 1
    OWN_CASE_ELSEWHERE = 2
    OWN_CASE_IN_ROOM = 3


class CaseRun(NamedTuple):
    case: Case
    room: str
    ready: int
    """Its planned start, plus its surgeon's lateness and that of a room's first case."""
    start: Minutes
    end: Minutes
    cause: Cause = Cause.NONE
    """Known only under `actual`."""
    held: int = 0
    """The minutes that its patient stays in the room for want of a recovery bed, under `actual`."""


def run_day(
    day: Day, placement: Placement, basis: Basis, record: Mapping[str, Actual], turnover_sd: float = 0
) -> list[CaseRun]:
    """The cases that go ahead, in planned order. The placement need not be valid."""
    cases = sorted(day.cases, key=lambda case: placement[case.id][1])
    if basis == "booked":
        places = ((case, *placement[case.id]) for case in cases)
        return [CaseRun(case, room, start, start, start + case.minutes) for case, room, start in places]
    if basis == "forecast":
        drawn = [lengths_of(case, REPORTED_DRAWS) for case in cases]
        return _in_turn(day, _queue(day, cases, placement, {}), drawn, {}, {})
    if basis == "live":
        return _from_now(day, cases, placement, record, turnover_sd)
    cases = [case for case in cases if case.id in record]
    queue = _queue(day, cases, placement, record)
    if basis == "recorded":
        actuals = (record[case.id] for case in cases)
        return [
            CaseRun(*own, at.start, at.start + at.minutes) for own, at in zip(queue, actuals, strict=True)
        ]
    lengths, overlaps = [record[case.id].minutes for case in cases], _recorded_overlaps(day, record)
    # Beds go by order of end, and a held room moves later ends. Each pass settles the earliest wrong hold.
    held: dict[str, int] = {}
    while True:
        runs = _in_turn(day, queue, lengths, overlaps, held)
        waits = _waits_for_beds(day, runs)
        if waits == held:
            return runs
        held = waits


def _from_now(
    day: Day, cases: Sequence[Case], placement: Placement, record: Mapping[str, Actual], turnover_sd: float
) -> list[CaseRun]:
    """The cases that have begun come first, whatever the plan's order was."""
    starts, now = {id_: at.start for id_, at in record.items()}, day.not_before or 0
    cases = sorted(cases, key=lambda case: starts.get(case.id, inf))
    queue = [
        (case, room, starts.get(case.id, max(ready, now)))
        for case, room, ready in _queue(day, cases, placement, {})
    ]

    def lengths(case: Case) -> Minutes:
        if (at := record.get(case.id)) is None:
            return lengths_of(case, REPORTED_DRAWS)
        if at.is_running:
            return lengths_beyond(case, at.minutes, REPORTED_DRAWS)
        return np.full(REPORTED_DRAWS, at.minutes)

    # A surgeon who is booked in two rooms at once has a team for each.
    booked = {c.id: Actual(c.start, c.minutes) for c in cases if c.start is not None and not c.locked}
    # A team that is slow at one turnover tends to be slow at the next, so each room has one draw for all.
    slower = {
        case.id: np.maximum(
            turnover_sd * standard_normals(f"room {room}", REPORTED_DRAWS), -day.real_turnover_after(case)
        )
        for case, room, _ in (queue if turnover_sd else ())
    }
    runs = _in_turn(day, queue, list(map(lengths, cases)), _recorded_overlaps(day, booked), slower, starts)
    return [run._replace(held=0) for run in runs]


def _queue(
    day: Day, cases: Sequence[Case], placement: Placement, record: Mapping[str, Actual]
) -> list[tuple[Case, str, int]]:
    """Each case, its room, and the minute at which it is ready."""
    queue, opened = [], set()
    for case in cases:
        room, ready = placement[case.id]
        ready += 0 if room in opened else day.first_case_lateness
        queue.append((case, room, ready + (record[case.id].surgeon_late_minutes if record else 0)))
        opened.add(room)
    return queue


def _in_turn(
    day: Day,
    queue: Sequence[tuple[Case, str, int]],
    lengths: Sequence[Minutes],
    overlaps: Mapping[str, int],
    held: Mapping[str, Minutes],
    begun: Container[str] = (),
) -> list[CaseRun]:
    """A case starts once it is ready, its room is turned over and its surgeon is free, if not `begun`."""
    room_free: dict[str, Minutes] = {}
    surgeon_free: dict[str, Minutes] = {}
    last_surgeon_in: dict[str, str] = {}
    runs = []
    for (case, room, ready), length in zip(queue, lengths, strict=True):
        is_drawn = isinstance(length, np.ndarray)
        latest: Any = np.maximum if is_drawn else max
        for_room, for_surgeon = room_free.get(room, ready), surgeon_free.get(case.surgeon, ready)
        start = ready if case.id in begun else latest(latest(for_room, for_surgeon), ready)
        if is_drawn or start == ready:
            cause = Cause.NONE
        elif for_surgeon > for_room:
            cause = Cause.OWN_CASE_ELSEWHERE
        else:
            is_own = last_surgeon_in[room] == case.surgeon
            cause = Cause.OWN_CASE_IN_ROOM if is_own else Cause.OTHER_SURGEON_IN_ROOM
        end, wait = start + length, held.get(case.id, 0)
        overlap = max(day.overlap_of(case.surgeon), overlaps.get(case.id, 0))
        room_free[room] = end + (wait + day.real_turnover_after(case))
        surgeon_free[case.surgeon] = latest(start, end - overlap) if overlap else end
        if case.id in begun:
            # On record, a case may lie within an earlier one of its room or its surgeon.
            room_free[room] = latest(room_free[room], for_room)
            surgeon_free[case.surgeon] = latest(surgeon_free[case.surgeon], for_surgeon)
        last_surgeon_in[room] = case.surgeon
        runs.append(CaseRun(case, room, ready, start, end, cause, wait))
    return runs


def _recorded_overlaps(day: Day, record: Mapping[str, Actual]) -> dict[str, int]:
    """The minutes before each case's end at which, on record, its surgeon already had another under way."""
    overlaps: dict[str, int] = {}
    for own in day.lists().values():
        spans = [(at.start, at.start + at.minutes, c.id) for c in own if (at := record.get(c.id))]
        for start, end, id_ in spans:
            begun = [since for since, until, other in spans if other != id_ and since < end and start < until]
            overlaps[id_] = end - min(begun, default=end)
    return overlaps


def _waits_for_beds(day: Day, runs: Sequence[CaseRun]) -> dict[str, int]:
    """Each patient, in order of end, gets the bed that is free soonest, and waits in the room for it."""
    if day.recovery_beds is None:
        return {}
    beds = [-inf] * min(day.recovery_beds, len(runs)) or [inf]
    waits = {}
    for run in sorted(runs, key=lambda run: run.end):
        if recovery := run.case.recovery_minutes:
            waits[run.case.id] = int(min(max(0, beds[0] - run.end), recovery))
            heapreplace(beds, max(beds[0], run.end + recovery))
    return waits
