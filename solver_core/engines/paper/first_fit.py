"""A filling that opens as few long rooms as it can, without turnover."""

from solver_core.engines.paper.chains import Chain, Pieces, minutes, split


def first_fit(chains: list[Chain], short: int, long: int) -> list[Pieces]:
    """Rooms whose cases can start in the order given, room by room.

    A long room opens with a whole chain that is past the short shift. Other such chains may end after it,
    having begun in a short room. With equal shifts, this is first-fit decreasing on whole chains.
    """
    parts = [split(chain, short) for chain in chains if minutes(chain) > short]
    long_rooms: list[Pieces] = []
    guests = []
    # The chains that a short room could take least of are the best ones to open long rooms.
    for early, late in sorted(parts, key=lambda pair: (minutes(pair[0]), -minutes(pair[1]))):
        if host := _first_with_space(long_rooms, long, late):
            host.append(late)
            guests.append((early, host))
        else:
            long_rooms.append([early + late])
    short_rooms: list[Pieces] = []
    for early, host in guests:
        if _first_with_space([host], long, early):
            host.append(early)
        else:
            short_rooms.append([early])
    for chain in sorted((chain for chain in chains if minutes(chain) <= short), key=minutes, reverse=True):
        if room := _first_with_space(long_rooms, long, chain) or _first_with_space(short_rooms, short, chain):
            room.append(chain)
        else:
            short_rooms.append([chain])
    return short_rooms + long_rooms


def _first_with_space(rooms: list[Pieces], shift: int, piece: Chain) -> Pieces | None:
    most = shift - minutes(piece)
    return next((room for room in rooms if sum(map(minutes, room)) <= most), None)
