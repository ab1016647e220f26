"""The first plan, which branch-and-bound then tries to beat."""

from dataclasses import replace

from solver_core.engines.paper.chains import Chain, minutes
from solver_core.engines.paper.filling import at_opposite_ends, fill_rooms
from solver_core.engines.paper.first_fit import first_fit
from solver_core.engines.paper.sequence import Placed, Rooms, room_by_room, start_in_order
from solver_core.model.cost import staffed_minutes
from solver_core.model.day import Day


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
    sequences = [at_opposite_ends(fill_rooms(chains, short, long))]
    if short < long:
        # On a day of few rooms, one poorly filled long room is a large share of the cost.
        sequences += [room_by_room(first_fit(chains, least, long)) for least in (long, short)]
        if all(minutes(chain) <= short for chain in chains):
            sequences.append(at_opposite_ends(fill_rooms(chains, short, short)))
    hops = _hop(hopping, day.turnover)
    unpadded = {case.id: case for case in day.cases}
    plans = (
        start_in_order(day, ((room, unpadded[case.id]) for room, case in own + hops)) for own in sequences
    )
    return min((rooms for rooms in plans if _within_cap(day, rooms)), key=staffed_minutes, default=None)


def _within_cap(day: Day, rooms: Rooms) -> bool:
    long_rooms = sum(room.shift > min(day.shifts) for room in rooms)
    return day.max_long_rooms is None or long_rooms <= day.max_long_rooms


def _hop(chains: list[Chain], turnover: int) -> list[Placed]:
    """For lists that their turnovers push past the shift: the surgeon never waits, and takes a clean room.

    These rooms have negative numbers, apart from all the others.
    """
    hops = []
    last_room = 0
    for chain in chains:
        clock = 0
        clean_from: dict[int, int] = {}
        for case in chain:
            room = next((room for room, minute in clean_from.items() if minute <= clock), last_room - 1)
            last_room = min(last_room, room)
            hops.append((room, case))
            clean_from[room] = clock + case.minutes
            clock += case.minutes - turnover
    return hops
