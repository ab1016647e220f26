"""Bin packing into given rooms, by a tabu search that drives the overflow to zero."""

import numpy as np

from solver_core.kernels import NEVER, Ints, Rng, below, kernel, step


def pack(sizes: Ints, capacities: Ints, room: Ints, rng: Rng, work: int) -> bool:
    """Improves `room` in place, first placing the items marked -1, and says whether all rooms fit."""
    rooms, items = len(capacities), len(sizes)
    return _pack(
        sizes,
        np.argsort(-sizes, kind="stable"),
        room,
        capacities.copy(),
        np.ones(rooms, dtype=np.int64),
        np.empty((rooms, items + 1), dtype=np.int64),
        np.zeros(rooms, dtype=np.int64),
        np.zeros(items + 1, dtype=np.int64),
        rng,
        work,
    )


@step
def _add(members: Ints, count: Ints, room: int, item: int, rng: Rng) -> None:
    """Only neighbours in `members` move as a pair, so a random place varies the pairs."""
    place = below(rng, count[room] + 1)
    members[room, count[room]] = members[room, place]
    members[room, place] = item
    count[room] += 1


@step
def _best_fit(spare: Ints, size: int) -> int:
    """The fullest room that holds the size, or else the emptiest."""
    best = 0
    for room in range(1, len(spare)):
        if size <= spare[room] < spare[best] or spare[best] < min(size, spare[room]):
            best = room
    return best


@kernel
def _pack(
    sizes: Ints,
    largest_first: Ints,
    room_of: Ints,
    spare: Ints,
    penalty: Ints,
    members: Ints,
    count: Ints,
    tabu_until: Ints,
    rng: Rng,
    work: int,
) -> bool:
    rooms = len(spare)
    for item in range(len(sizes)):
        if room_of[item] >= 0:
            spare[room_of[item]] -= sizes[item]
    for item in largest_first:
        if room_of[item] < 0:
            room_of[item] = _best_fit(spare, sizes[item])
            spare[room_of[item]] -= sizes[item]
        _add(members, count, room_of[item], item, rng)
    turn = 0
    while True:
        turn += 1
        source, overfull = -1, 0
        for room in range(rooms):
            if spare[room] < 0:
                overfull += 1
                source = room if below(rng, overfull) == 0 else source
        if source < 0 or work <= 0:
            return source < 0
        work -= 100 + 12 * count[source] * (len(sizes) + rooms)
        # The best exchange of one or two items of the source for up to two of another room.
        best_change, ties, target, out_first, out_last, in_first, in_last = NEVER, 0, -1, 0, 0, 0, 0
        for first in range(count[source]):
            leaves = 0
            for last in range(first, min(first + 2, count[source])):
                if tabu_until[members[source, last]] > turn:
                    break
                leaves += sizes[members[source, last]]
                for room in range(rooms):
                    if room == source:
                        continue
                    before = penalty[room] * max(0, -spare[room]) - penalty[source] * spare[source]
                    for begin in range(count[room] + 1):
                        gone = leaves
                        for end in range(begin, min(begin + 2, count[room]) + 1):
                            if end > begin:
                                gone -= sizes[members[room, end - 1]]
                                if tabu_until[members[room, end - 1]] > turn:
                                    break
                            elif begin:
                                continue
                            change = penalty[source] * max(0, -spare[source] - gone) - before
                            change += penalty[room] * max(0, gone - spare[room])
                            if change <= best_change and gone:
                                ties = ties + 1 if change == best_change else 1
                                if below(rng, ties) == 0:
                                    best_change, target = change, room
                                    out_first, out_last, in_first, in_last = first, last + 1, begin, end
        if best_change >= 0:
            penalty[source] += 1
        if target < 0:
            continue
        for room, other, first, last in (
            (source, target, out_first, out_last),
            (target, source, in_first, in_last),
        ):
            for place in range(first, last):
                item = members[room, place]
                room_of[item], tabu_until[item] = other, turn + 1 + below(rng, 4)
                spare[room] += sizes[item]
                spare[other] -= sizes[item]
        count[source] = count[target] = 0
        for item in range(len(sizes)):
            if room_of[item] == source or room_of[item] == target:
                _add(members, count, room_of[item], item, rng)
