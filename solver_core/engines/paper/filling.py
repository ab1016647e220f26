"""Shares chains out among rooms, without turnover: Section 5.4, and our extension of it to two shifts.

A room is a list of pieces. A surgeon has one piece or two, and a room holds at most two pieces whose surgeon
also works elsewhere.
"""

from collections import deque
from collections.abc import Iterable

from solver_core.engines.paper.chains import Chain, Pieces, halves, is_a_type, is_b_type, minutes, split
from solver_core.engines.paper.sequence import Placed, room_by_room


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


def at_opposite_ends(rooms: list[Pieces]) -> list[Placed]:
    """An order in which one of a surgeon's two pieces opens its room, and the other closes its own."""
    sides = _sides(rooms)
    return sorted(room_by_room(rooms), key=lambda pair: sides.get((pair[0], pair[1].surgeon), 0))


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


def _sides(rooms: list[Pieces]) -> dict[tuple[int, str], int]:
    """Whether a surgeon with two rooms opens (-1) or closes (1) each of them.

    A piece must be opposite both its surgeon's other piece and its room's other split piece. Those two
    matchings leave no odd cycle, so alternating always works. A group's first piece opens its room.
    """
    rooms_of: dict[str, set[int]] = {}
    for number, room in enumerate(rooms):
        for piece in room:
            rooms_of.setdefault(piece[0].surgeon, set()).add(number)
    split_in = [[piece[0].surgeon for piece in room if len(rooms_of[piece[0].surgeon]) > 1] for room in rooms]
    pending = [(number, surgeon, -1) for number, own in enumerate(split_in) for surgeon in own][::-1]
    sides: dict[tuple[int, str], int] = {}
    while pending:
        number, surgeon, side = pending.pop()
        if (number, surgeon) not in sides:
            sides[number, surgeon] = side
            pending += [(other, surgeon, -side) for other in rooms_of[surgeon]]
            pending += [(number, other, -side) for other in split_in[number]]
    return sides
