"""Shares chains out among rooms, without turnover: Section 5.4, and our extension of it to two shifts.

A room is a list of pieces. A surgeon has one piece or two, and a room holds at most two pieces whose surgeon
also works elsewhere. docs/paper-engine.md defines the terms and the bound's conditions; a is S / T.

One shift. The paper's three repairs appear as a lone case lifted, one half lifted, and both halves lifted.

- Cost. A closed room holds T minutes, or more than T together with the half lifted from it. So with a bound
  of L rooms, at most L are poured into and at most L - 1 halves are lifted, which take at most L/2 rooms.
- Timing. Call a half split when its twin is in another room. A room holds at most two of those. Join each to
  its twin and to its split room-mate: two matchings make no odd cycle, so the halves can be marked early and
  late in turn. An early half opens its room and a late one closes its room. Twins cannot meet, since the
  rooms stay open for at least d minutes.

Two shifts, in three ranges:

- a <= 1/2. Long rooms are poured into, as with one shift.
- 1/2 < a < 2/3. Long rooms are poured into, starting with A-types that are also B-types. Other A-types get a
  room each. Of two with S < d < T - S/2, one does all that fits S in a short room, and the rest, which is
  under (T - S)/2, after the other's list.
- a >= 2/3. Rooms are closed once they hold S. A half that ends by T makes the room long; one that would not
  is lifted, and the room stays short. O-types with d > S get a long room each.

For the cost, count a room together with its lifted half (which costs T/2), and a pair of the middle range as
one. Such a unit has work w, and a charge c for its A-types: T for each that condition 2 or 3 puts in a long
room, else S, and always S for a >= 2/3. The bound is at least the sum of w, and at least the sum of c.

- If the pouring opens a new room, all earlier rooms are closed, and each unit but the last costs at most
  3w/2 (third column).
- If not, each unit costs at most 3/2 (kw + (1 - k)c), with k = 0, 2/3 and 2/(3a) in the three ranges (fourth
  column).

    Unit                                      Cost at most  Work at least    The second case holds because
    a < 2/3: closed                           3T/2          T                c = T
    a < 2/3: not closed                       T             S (middle range) c = T
    Middle: A-type with d <= S                S             T/2              T/2 + S/2 >= S
    Middle: A-type alone                      T             T - S/2          T - S/2 + S/2 = T
    Middle: pair                              S + T         2S               3S >= S + T
    a >= 2/3: closed with nothing lifted,
              or an O-type alone              T             S                3kS/2 = T
    a >= 2/3: a half lifted                   S + T/2       T                (1 - a)(2 - a) >= 0
    a >= 2/3: not closed                      S             T/2              (1 - a)^2 >= 0

The last room, an unpaired half and an unpaired A-type add at most T + T/2 + T/4.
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
