"""Decides whether a mix of rooms can hold the day, by trying every order in which cases could start.

If any schedule exists, so does one with the least sum of starts. In that one each case starts as soon as
those before it allow, and no case could have been done wholly before another starts. Only such schedules
are searched. A room is on no shift until it runs past the short one.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from solver_core.kernels import NEVER, Ints, Records, kernel, step
from solver_core.model.instance import Instance, Mix
from solver_core.model.timetable import Timetable

_CASE = np.dtype(
    [
        ("minutes", np.int64),
        ("units", np.int64),
        ("surgeon", np.int64),
        ("twin", np.int64),  # 1 if interchangeable with the case before
        ("room", np.int64),  # -1 until placed
        ("start", np.int64),
        ("offered_room", np.int64),
        ("was_free", np.int64),  # the room's and the surgeon's times before it was placed
        ("was_ready", np.int64),
    ]
)
_SURGEON = np.dtype([("ready", np.int64), ("left", np.int64)])
_MOST_UNITS = 4_096
_FOUND, _INFEASIBLE, _UNDECIDED = range(3)


class Verdict(NamedTuple):
    timetable: Timetable | None
    infeasible: bool


def decide(instance: Instance, mix: Mix, work: int) -> Verdict:
    """A timetable, a proof that there is none, or neither if the work runs out."""
    unit = gcd(*instance.size.tolist())
    # Subset sums only prune, and stay valid in a coarser unit, as sizes and spaces both round down.
    unit *= -(-(instance.long + instance.turnover) // (unit * _MOST_UNITS))
    # The longest lists have the least freedom, so trying their cases first fails soonest.
    numbers = np.lexsort((-instance.minutes, instance.surgeon, -instance.list_minutes[instance.surgeon]))
    cases = np.zeros(len(numbers), _CASE)
    cases["minutes"], cases["room"] = instance.minutes[numbers], -1
    cases["surgeon"], cases["units"] = instance.surgeon[numbers], instance.size[numbers] // unit
    # Twins are interchangeable: equal cases of one surgeon, or equal cases that are each a whole list.
    alone = cases["minutes"] == instance.list_minutes[cases["surgeon"]]
    alike = (np.diff(cases["surgeon"]) == 0) | (alone[1:] & alone[:-1])
    cases["twin"][1:] = alike & (np.diff(cases["minutes"]) == 0)
    surgeons = np.zeros(len(instance.list_minutes), _SURGEON)
    surgeons["left"] = instance.list_minutes
    result = _search(
        cases,
        surgeons,
        np.zeros(sum(mix), dtype=np.int64),
        (instance.short, instance.long, instance.turnover, mix.longs),
        unit,
        np.zeros((instance.long + instance.turnover) // unit // 64 + 1, dtype=np.uint64),
        np.full(len(cases) + 1, -1, dtype=np.int64),
        work,
    )
    if result != _FOUND:
        return Verdict(None, result == _INFEASIBLE)
    in_order = cases[np.argsort(numbers)]
    return Verdict(Timetable(in_order["room"].copy(), in_order["start"].copy()), False)


@step
def _first_room(free: Ints, short_close: int, longs: int) -> tuple[int, int, int]:
    """The first room to be free, the first that may run past the short shift, and how many more may."""
    first, first_late = 0, -1
    for room in range(len(free)):
        if free[room] < free[first]:
            first = room
        if free[room] > short_close:
            longs -= 1
            if first_late < 0 or free[room] < free[first_late]:
                first_late = room
    return first, first if longs else first_late, longs


@step
def _subset_sums(cases: Records, sums: Ints) -> int:
    """Sets bit k of `sums` if some unplaced cases add up to k units, and returns the units of them all."""
    total = 0
    for word in range(len(sums)):
        sums[word] = word == 0
    for case in cases:
        if case.room < 0:
            total += case.units
            words, bits = case.units >> 6, np.uint64(case.units & 63)
            for word in range(len(sums) - 1, words - 1, -1):
                shifted = sums[word - words] << bits
                if bits and word > words:
                    shifted |= sums[word - words - 1] >> (np.uint64(64) - bits)
                sums[word] |= shifted
    return total


@step
def _fill(sums: Ints, space: int) -> int:
    """The largest subset sum within the space."""
    while space > 0 and not (sums[space >> 6] >> np.uint64(space & 63)) & np.uint64(1):
        space = space - 1 if sums[space >> 6] else (space & ~63) - 1
    return max(0, space)


@step
def _has_space(
    cases: Records, free: Ints, now: int, closes: tuple[int, int], spare_longs: int, unit: int, sums: Ints
) -> bool:
    needed, best_gain = _subset_sums(cases, sums), 0
    for minute in free:
        on_short = _fill(sums, (closes[0] - max(now, minute)) // unit)
        on_long = _fill(sums, (closes[1] - max(now, minute)) // unit)
        if minute > closes[0]:
            needed -= on_long
        else:
            needed -= on_short
            best_gain = max(best_gain, on_long - on_short)
    return needed <= spare_longs * best_gain


@kernel
def _search(
    cases: Records,
    surgeons: Records,
    free: Ints,
    shifts: tuple[int, int, int, int],
    unit: int,
    sums: Ints,
    path: Ints,
    work: int,
) -> int:
    short, long, turnover, longs = shifts
    closes = (short + turnover, long + turnover)
    depth = 0
    while 0 <= depth < len(cases):
        work -= 30 + len(cases) * (8 + len(sums)) + len(free) * (12 + len(sums))
        if work < 0:
            return _UNDECIDED
        tried = path[depth]
        if tried >= 0:
            case = cases[tried]
            free[case.room], surgeons[case.surgeon].ready, case.room = case.was_free, case.was_ready, -1
            surgeons[case.surgeon].left += case.minutes
        previous = path[depth - 1] if depth else -1
        now = cases[previous].start if depth else 0
        any_room, late_room, spare_longs = _first_room(free, closes[0], longs)
        possible, soonest_end = True, NEVER
        for case in cases:
            if case.room < 0:
                surgeon = surgeons[case.surgeon]
                case.start, case.offered_room = max(now, surgeon.ready, free[any_room]), any_room
                possible &= case.start + surgeon.left <= (long if longs else short)
                if case.start + case.minutes > short and longs:
                    case.start, case.offered_room = max(case.start, free[late_room]), late_room
                    possible &= case.start + case.minutes <= long
                soonest_end = min(soonest_end, case.start + case.minutes + turnover)
        path[depth] = -1
        if tried >= 0 or (possible and _has_space(cases, free, now, closes, spare_longs, unit, sums)):
            for number in range(tried + 1, len(cases)):
                case = cases[number]
                if case.room >= 0 or case.start >= soonest_end or (case.twin and cases[number - 1].room < 0):
                    continue
                if case.start > now or number > previous:
                    path[depth] = number
                    break
        if path[depth] < 0:
            depth -= 1
            continue
        case = cases[path[depth]]
        surgeon = surgeons[case.surgeon]
        case.room = case.offered_room
        case.was_free, case.was_ready = free[case.room], surgeon.ready
        surgeon.ready = case.start + case.minutes
        surgeon.left -= case.minutes
        free[case.room] = surgeon.ready + turnover
        depth += 1
    return _INFEASIBLE if depth < 0 else _FOUND
