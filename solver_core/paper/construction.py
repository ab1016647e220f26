"""The first plan, which branch-and-bound then tries to beat."""

from dataclasses import replace

from solver_core.day import Case, Day
from solver_core.paper.chains import Chain, minutes
from solver_core.paper.filling import Pieces, fill_rooms, first_fit
from solver_core.paper.sequence import Rooms, staffed_minutes, start_in_order


def construct(day: Day) -> Rooms | None:
    """The cheapest of a few fillings; None if all have more long rooms than `max_long_rooms`."""
    # Adding the turnover to every case and shift leaves a day without turnover.
    short, long = min(day.shifts) + day.turnover, max(day.shifts) + day.turnover
    chains = [
        tuple(replace(case, minutes=case.minutes + day.turnover) for case in own)
        for own in day.lists().values()
    ]
    hopping = [chain for chain in chains if minutes(chain) > long]
    chains = [chain for chain in chains if minutes(chain) <= long]
    fillings = [fill_rooms(chains, short, long)]
    if short < long:
        # On a day of few rooms, one poorly filled long room is a large share of the cost.
        fillings += [first_fit(chains, long, long), first_fit(chains, short, long)]
        if all(minutes(chain) <= short for chain in chains):
            fillings.append(fill_rooms(chains, short, short))
    plans = (_timed(day, filling, hopping) for filling in fillings)
    return min((rooms for rooms in plans if _within_cap(day, rooms)), key=staffed_minutes, default=None)


def _within_cap(day: Day, rooms: Rooms) -> bool:
    long_rooms = sum(room.shift > min(day.shifts) for room in rooms)
    return day.max_long_rooms is None or long_rooms <= day.max_long_rooms


def _timed(day: Day, rooms: list[Pieces], hopping: list[Chain]) -> Rooms:
    sides = _sides(rooms)
    placed = [(number, case) for number, room in enumerate(rooms) for piece in room for case in piece]
    placed.sort(key=lambda pair: sides.get((pair[0], pair[1].surgeon), 0))
    next_room = len(rooms)
    for chain in hopping:
        hops = _hop(chain, day.turnover)
        placed += [(next_room + room, case) for room, case in hops]
        next_room += len(chain)
    unpadded = {case.id: case for case in day.cases}
    return start_in_order(day, ((room, unpadded[case.id]) for room, case in placed))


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


def _hop(chain: Chain, turnover: int) -> list[tuple[int, Case]]:
    """A list that fits the day only if its surgeon never waits: each case takes the first clean room."""
    clean_from = [0] * len(chain)
    clock, hops = 0, []
    for case in chain:
        room = next(room for room, minute in enumerate(clean_from) if minute <= clock)
        hops.append((room, case))
        clean_from[room] = clock + case.minutes
        clock += case.minutes - turnover
    return hops
