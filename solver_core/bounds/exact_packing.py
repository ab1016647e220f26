"""Proves that the cases cannot be packed into a mix of rooms, by trying every room for every case."""

import numpy as np

from solver_core.bounds.patterns import Items
from solver_core.kernels import Ints, kernel
from solver_core.model.instance import Mix


def cannot_pack(items: Items, mix: Mix, work: int) -> bool:
    """True only if the search ended without a packing; False if it found one or ran out of work."""
    sizes = np.repeat(items.size, items.demand)[::-1].copy()
    spare = np.array([items.long] * mix.longs + [items.short] * mix.shorts, dtype=np.int64)
    fill = np.zeros((len(sizes) + 1, items.long + 1), dtype=np.int64)
    for item in range(len(sizes) - 1, -1, -1):
        size, without = sizes[item], fill[item + 1]
        fill[item] = without
        np.maximum(without[size:], without[: len(without) - size] + size, out=fill[item, size:])
    return _exhaust(sizes, int(sizes.sum()), spare, fill, np.full(len(sizes) + 1, -1, dtype=np.int64), work)


@kernel
def _exhaust(sizes: Ints, left: int, spare: Ints, fill: Ints, room_of: Ints, work: int) -> bool:
    """`fill[k, c]` is the most that the items from the k-th on can put into a space of c."""
    item = 0
    while 0 <= item < len(sizes) and work > 0:
        size, room = sizes[item], room_of[item]
        if room >= 0:
            spare[room] += size
            left += size
        usable = 0
        for space in spare:
            usable += fill[item, space]
        work -= 10 + 6 * len(spare)
        room_of[item] = -1
        if usable >= left:
            # Rooms with equal space are alike, so each distinct space is tried once, the least first.
            least = size if room < 0 else spare[room] + 1
            # An item that fills a room exactly may as well stay there.
            if room < 0 or spare[room] != size:
                for other in range(len(spare)):
                    if spare[other] >= least and (room_of[item] < 0 or spare[other] < spare[room_of[item]]):
                        room_of[item] = other
        if room_of[item] < 0:
            item -= 1
        else:
            spare[room_of[item]] -= size
            left -= size
            item += 1
    return item < 0
