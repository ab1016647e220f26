"""Proposes a change to one or two rooms: stretches of cases trade places."""

from solver_core.auto.compiled import Ints, Records, Rng, below, step


@step
def _run_end(cases: Records, line: Ints, place: int, direction: int) -> int:
    """The furthest place in that direction up to which the surgeon stays the same."""
    surgeon = cases[line[place]].surgeon
    while 0 <= place + direction < len(line) and cases[line[place + direction]].surgeon == surgeon:
        place += direction
    return place


@step
def pick_stretch(cases: Records, line: Ints, place: int, rng: Rng) -> tuple[int, int]:
    """A half-open stretch around the place. Most follow a surgeon's run, since splitting one is dear."""
    kind = below(rng, 16)
    if kind < 4:
        return place, place + 1
    if kind < 6:
        return place, _run_end(cases, line, place, 1) + 1
    first = _run_end(cases, line, place, -1)
    if kind < 8:
        return first, place + 1
    if kind < 12:
        return first, _run_end(cases, line, place, 1) + 1
    if kind < 13:
        return 0, place + 1
    if kind < 15:
        return first if kind == 13 else place, len(line)
    return place, place + 1 + below(rng, len(line) - place)


@step
def place_at(cases: Records, line: Ints, minute: int) -> int:
    """How many of the room's cases are more than half done at that minute."""
    place = 0
    for number in line:
        place += 2 * cases[number].start + cases[number].minutes < 2 * minute
    return place


@step
def load_of(cases: Records, line: Ints, first: int, stop: int) -> int:
    load = 0
    for place in range(first, stop):
        load += cases[line[place]].size
    return load


@step
def match_stretch(cases: Records, line: Ints, place: int, least: int, most: int, rng: Rng) -> tuple[int, int]:
    """A stretch from the place whose load is near the range that leaves both rooms within their shifts."""
    wanted = least + below(rng, most - least + 1) if least < most else (least + most) // 2
    first = stop = place
    load, forwards = 0, below(rng, 4) > 0
    while stop - first < len(line):
        forwards = first == 0 or (forwards and stop < len(line))
        size = cases[line[stop if forwards else first - 1]].size
        if 2 * load + size > 2 * wanted and not load < least <= load + size <= most:
            break
        if least <= load <= most < load + size:
            break
        load += size
        stop += forwards
        first -= not forwards
    return first, stop


@step
def splice(
    cases: Records, line: Ints, first: int, stop: int, guests: Ints, by_booking: bool, result: Ints
) -> int:
    """Writes the line with the guests in place of its stretch, or else where their booking puts them."""
    hosts = len(line) - stop + first
    at = first
    if by_booking and len(guests):
        one, other = cases[guests[0]], cases[guests[-1]]
        middle, at = one.booked + other.booked + other.minutes, 0
        for host in range(hosts):
            case = cases[line[host if host < first else host + stop - first]]
            at += 2 * case.booked + case.minutes < middle
        while 0 < at < hosts and (
            cases[line[at if at < first else at + stop - first]].surgeon
            == cases[line[at - 1 if at <= first else at - 1 + stop - first]].surgeon
        ):
            at += 1 if 2 * at > hosts else -1
    for host in range(hosts):
        result[host if host < at else host + len(guests)] = line[
            host if host < first else host + stop - first
        ]
    for guest in range(len(guests)):
        result[at + guest] = guests[guest]
    return hosts + len(guests)


@step
def reorder(cases: Records, line: Ints, first: int, stop: int, rng: Rng, result: Ints) -> None:
    """Writes the line with the stretch moved elsewhere in it, or traded with another."""
    other_first, other_stop = pick_stretch(cases, line, below(rng, len(line)), rng)
    if below(rng, 2):
        other_first = other_stop = other_first if other_first < first else other_stop
    if other_first < first:
        first, stop, other_first, other_stop = other_first, other_stop, first, stop
    other_first = max(other_first, stop)
    other_stop = max(other_stop, other_first)
    at = 0
    for begin, end in (
        (0, first),
        (other_first, other_stop),
        (stop, other_first),
        (first, stop),
        (other_stop, len(line)),
    ):
        for place in range(begin, end):
            result[at] = line[place]
            at += 1


@step
def propose(
    cases: Records,
    surgeons: Records,
    rooms: Records,
    lineup: Ints,
    chosen: int,
    allowance: float,
    hope: float,
    rng: Rng,
) -> tuple[int, int, int, int, float]:
    """Writes new lines for the chosen case's room and a target room into the last two rows of `lineup`.

    Returns the target (-1 to give up), the two lines' lengths, the load that the target gains, and what is
    left of the allowance once the change in overflow is paid for. A move that overdraws it by more than
    `hope` is not worth timing.
    """
    case = cases[chosen]
    source, surgeon = case.room, surgeons[case.surgeon]
    giver = rooms[source]
    line = lineup[source, : giver.count]
    first, stop = pick_stretch(cases, line, place_at(cases, line, case.start), rng)
    kind, target = below(rng, 100), below(rng, len(rooms))
    if kind < 15:
        sibling = cases[surgeon.first + below(rng, surgeon.stop - surgeon.first)]
        target = target if sibling.room == source else sibling.room
    if target == source or kind >= 85:
        reorder(cases, line, first, stop, rng, lineup[-2])
        return source, len(line), 0, 0, allowance

    taker = rooms[target]
    other_line = lineup[target, : taker.count]
    lead, aim = cases[line[first]], below(rng, 100)
    if aim < 25:
        place = below(rng, len(other_line) + 1)
    else:
        place = place_at(cases, other_line, lead.booked if aim < 50 else lead.start)
    shifted = load_of(cases, line, first, stop)
    giver_over, taker_over = giver.load - giver.capacity, taker.load - taker.capacity
    if below(rng, 100) < 60 or len(other_line) == 0:
        other_first, other_stop = match_stretch(
            cases, other_line, place, shifted + taker_over, shifted - giver_over, rng
        )
    else:
        other_first, other_stop = pick_stretch(cases, other_line, min(place, len(other_line) - 1), rng)
    shifted -= load_of(cases, other_line, other_first, other_stop)
    allowance -= giver.price * (max(0, giver_over - shifted) - max(0, giver_over))
    allowance -= taker.price * (max(0, taker_over + shifted) - max(0, taker_over))
    if allowance + surgeon.price * surgeon.clash < -hope:
        return -1, 0, 0, 0, 0.0
    leaving, arriving = line[first:stop], other_line[other_first:other_stop]
    count = splice(cases, line, first, stop, arriving, below(rng, 100) < 40, lineup[-2])
    other_count = splice(
        cases, other_line, other_first, other_stop, leaving, below(rng, 100) < 40, lineup[-1]
    )
    return target, count, other_count, shifted, allowance
