"""Replays plans with the lengths that cases really took."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer]

_ALWAYS_FREE = np.iinfo(np.int32).min


class Delay(IntEnum):
    """What held a case up. Where its room and its surgeon come free together, the room is named."""

    NONE = 0
    OTHER_SURGEON_IN_ROOM = 1
    OWN_CASE_ELSEWHERE = 2
    OWN_CASE_IN_ROOM = 3


@dataclass(frozen=True, slots=True)
class Replay:
    start: Integers
    delay_type: Integers
    held: Integers
    """The minutes that the patient stays in the room for want of a recovery bed."""


def replay(
    *,
    day: Integers,
    room: Integers,
    surgeon: Integers,
    ready: Integers,
    minutes: Integers,
    turnover: Integers,
    overlap: Integers | None = None,
    recovery: Integers | None = None,
    beds: Integers | None = None,
) -> Replay:
    """Start each case once it is `ready`, its room is turned over and its surgeon is free.

    Each argument has one entry a case. A day's cases lie together, in planned order; days are independent.
    `room` and `surgeon` are codes from 0, and `turnover` is what the room needs after the case.
    The surgeon may leave `overlap` minutes before the case ends. Its patient then needs one of the day's
    `beds` for `recovery` minutes, and recovers in the room until one is free.
    """
    count = len(day)
    first_cases = np.flatnonzero(np.diff(day, prepend=day[:1] - 1))
    day_sizes = np.diff(first_cases, append=count)
    day_number = np.repeat(np.arange(len(first_cases)), day_sizes)
    room, surgeon = _apart_by_day(day_number, room), _apart_by_day(day_number, surgeon)
    operating = minutes if overlap is None else np.maximum(minutes - overlap, 0)
    start, delay_type, held = np.zeros((3, count), np.int32)

    # Beds go by order of end, and a held room moves later ends. Each pass settles a day's earliest wrong
    # hold, so the passes come to rest, and only the days that are not yet settled take another.
    days = np.arange(len(first_cases))
    while len(days):
        # All days advance together, a case at a time, so that years cost few more steps than a day.
        firsts, sizes = first_cases[days], day_sizes[days]
        steps = [firsts[sizes > position] + position for position in range(sizes.max())]
        room_free, surgeon_free = np.full((2, count), _ALWAYS_FREE, np.int32)
        last_surgeon_in = np.full(count, -1)
        for case in steps:
            where, who = room[case], surgeon[case]
            start[case] = np.maximum(ready[case], np.maximum(room_free[where], surgeon_free[who]))
            is_on_time, waits_for_surgeon = start[case] == ready[case], surgeon_free[who] > room_free[where]
            delay_type[case] = np.select(
                [is_on_time, waits_for_surgeon, last_surgeon_in[where] == who],
                [Delay.NONE, Delay.OWN_CASE_ELSEWHERE, Delay.OWN_CASE_IN_ROOM],
                Delay.OTHER_SURGEON_IN_ROOM,
            )
            surgeon_free[who] = start[case] + operating[case]
            room_free[where] = start[case] + minutes[case] + held[case] + turnover[case]
            last_surgeon_in[where] = who
        if recovery is None or beds is None or not recovery.any():
            break
        earlier = held.copy()
        _hold_for_beds(held, steps, day_number, start + minutes, recovery, beds[first_cases])
        days = np.unique(day_number[held != earlier])
    return Replay(start, delay_type, held)


def _hold_for_beds(
    held: Integers,
    steps: Sequence[Integers],
    day: Integers,
    end: Integers,
    recovery: Integers,
    beds: Integers,
) -> None:
    """Gives each patient the bed that is free soonest, in order of end, and writes the wait into `held`."""
    by_end = np.lexsort((end, day))
    exists = np.arange(max(1, min(len(steps), int(beds.max())))) < beds[:, None]
    bed_free = np.where(exists, _ALWAYS_FREE, np.iinfo(np.int32).max).astype(np.int64)
    for step in steps:
        case = by_end[step]
        case = case[recovery[case] > 0]
        bed = bed_free[day[case]].argmin(axis=1)
        free = bed_free[day[case], bed]
        held[case] = np.clip(free - end[case], 0, recovery[case])
        bed_free[day[case], bed] = np.maximum(free, end[case] + recovery[case])


def _apart_by_day(day_number: Integers, code: Integers) -> Integers:
    """New codes, below the number of cases, that no two days share."""
    return np.unique(day_number * (int(code.max(initial=0)) + 1) + code, return_inverse=True)[1]
