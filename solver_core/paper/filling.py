"""Shares chains out among rooms, without turnover: Section 5.4, and our extension of it to two shifts.

A room is a list of pieces. A surgeon has one piece or two, and a room holds at most two pieces whose surgeon
also works elsewhere.
"""

from collections import deque
from collections.abc import Iterable

from solver_core.paper.chains import Chain, halves, is_a_type, is_b_type, minutes, split

Pieces = list[Chain]


def fill_rooms(chains: list[Chain], short: int, long: int) -> list[Pieces]:
    """With `short` equal to `long`, this is the paper's construction for one shift."""
    chains = sorted(chains, key=minutes, reverse=True)
    a_types = [chain for chain in chains if is_a_type(chain, long)]
    o_types = [chain for chain in chains if not is_a_type(chain, long)]
    if 2 * short <= long:
        return _pour(a_types, o_types, long, long)
    if 3 * short < 2 * long:
        b_types = [chain for chain in a_types if is_b_type(chain, short, long)]
        others = [chain for chain in a_types if not is_b_type(chain, short, long)]
        return _pour(b_types, o_types, long, long) + _share_late_hours(others, short, long)
    own_rooms = [[chain] for chain in o_types if minutes(chain) > short]
    return own_rooms + _pour(a_types, [chain for chain in o_types if minutes(chain) <= short], short, long)


def first_fit(chains: list[Chain], short: int, long: int) -> list[Pieces]:
    """Whole chains, longest first. A room is long only if its first chain is past `short`."""
    rooms: list[Pieces] = []
    free: list[int] = []
    for chain in sorted(chains, key=minutes, reverse=True):
        length = minutes(chain)
        room = next((room for room, left in enumerate(free) if left >= length), len(rooms))
        if room == len(rooms):
            rooms.append([])
            free.append(short if length <= short else long)
        rooms[room].append(chain)
        free[room] -= length
    return rooms


def _pour(seeds: Iterable[Chain], o_types: Iterable[Chain], level: int, shift: int) -> list[Pieces]:
    """Give each seed a room, then fill room after room to `level` with the halves of O-chains.

    A half that would pass `shift` ends the filling of its room, and takes half of an extra one.
    """
    rooms = [[seed] for seed in seeds]
    unfilled = deque(room for room in rooms if minutes(room[0]) < level)
    lifted: Pieces = []
    for half in (half for chain in o_types for half in halves(chain) if half):
        if not unfilled:
            rooms.append([])
            unfilled.append(rooms[-1])
        load = sum(map(minutes, unfilled[0])) + minutes(half)
        (unfilled[0] if load <= shift else lifted).append(half)
        if load >= level:
            unfilled.popleft()
    return rooms + [lifted[index : index + 2] for index in range(0, len(lifted), 2)]


def _share_late_hours(chains: list[Chain], short: int, long: int) -> list[Pieces]:
    """A room for each chain. Of two that are a little past the short shift, one ends in the other's room."""
    rooms: list[Pieces] = []
    host: Chain | None = None
    for chain in chains:
        if not short < minutes(chain) < long - short / 2:
            rooms.append([chain])
        elif host is None:
            host = chain
        else:
            early, late = split(chain, short)
            rooms += [[early], [host, late]]
            host = None
    return rooms if host is None else [*rooms, [host]]
