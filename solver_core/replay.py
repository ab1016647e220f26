"""Replays plans with the lengths that cases really took."""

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


def replay(
    *,
    day: Integers,
    room: Integers,
    surgeon: Integers,
    ready: Integers,
    minutes: Integers,
    turnover: Integers,
) -> Replay:
    """Start each case once it is `ready`, its room is turned over and its surgeon is free.

    Each argument has one entry a case. A day's cases lie together, in planned order; days are independent.
    `room` and `surgeon` are codes from 0, and `turnover` is what the room needs after the case.
    """
    count = len(day)
    first_cases = np.flatnonzero(np.diff(day, prepend=day[:1] - 1))
    day_sizes = np.diff(first_cases, append=count)
    day_number = np.repeat(np.arange(len(first_cases)), day_sizes)
    room, surgeon = _apart_by_day(day_number, room), _apart_by_day(day_number, surgeon)

    room_free, surgeon_free = np.full((2, count), _ALWAYS_FREE, np.int32)
    last_surgeon_in = np.full(count, -1)
    start, delay_type = np.zeros((2, count), np.int32)
    # All days advance together, a case at a time, so that years cost few more steps than a day.
    for position in range(day_sizes.max(initial=0)):
        case = first_cases[day_sizes > position] + position
        where, who = room[case], surgeon[case]
        start[case] = np.maximum(ready[case], np.maximum(room_free[where], surgeon_free[who]))
        delay_type[case] = np.select(
            [start[case] == ready[case], surgeon_free[who] > room_free[where], last_surgeon_in[where] == who],
            [Delay.NONE, Delay.OWN_CASE_ELSEWHERE, Delay.OWN_CASE_IN_ROOM],
            Delay.OTHER_SURGEON_IN_ROOM,
        )
        surgeon_free[who] = start[case] + minutes[case]
        room_free[where] = surgeon_free[who] + turnover[case]
        last_surgeon_in[where] = who
    return Replay(start, delay_type)


def _apart_by_day(day_number: Integers, code: Integers) -> Integers:
    """New codes, below the number of cases, that no two days share."""
    return np.unique(day_number * (int(code.max(initial=0)) + 1) + code, return_inverse=True)[1]
