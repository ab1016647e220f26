"""Picks and splices stretches: runs of neighbouring cases in a room's line, as half-open places."""

from solver_core.kernels import Ints, Records, Rng, below, step


@step
def _run_end(cases: Records, line: Ints, place: int, direction: int) -> int:
    """The furthest place in that direction up to which the surgeon stays the same."""
    surgeon = cases[line[place]].surgeon
    while 0 <= place + direction < len(line) and cases[line[place + direction]].surgeon == surgeon:
        place += direction
    return place


@step
def pick_stretch(cases: Records, surgeons: Records, line: Ints, place: int, rng: Rng) -> tuple[int, int]:
    """A stretch around the place. Most follow a surgeon's run, since splitting one is dear."""
    kind = below(rng, 16)
    if kind < 8 and surgeons[cases[line[place]].surgeon].one_room and below(rng, 8):
        kind = 8
    if kind < 4:
        return place, place + 1
    first, stop = _run_end(cases, line, place, -1), _run_end(cases, line, place, 1) + 1
    if kind < 12:
        return place if kind < 6 else first, place + 1 if 6 <= kind < 8 else stop
    if kind < 13:
        return 0, place + 1
    if kind < 15:
        return first if kind == 13 else place, len(line)
    return place, place + 1 + below(rng, len(line) - place)


@step
def _is_linked(cases: Records, line: Ints, place: int) -> bool:
    """Whether the cases on either side of the place follow each other in one list, as they were booked to."""
    if not 0 < place < len(line):
        return False
    return line[place] == line[place - 1] + 1 and cases[line[place - 1]].link > 0


@step
def widen_to_lists(cases: Records, line: Ints, first: int, stop: int) -> tuple[int, int]:
    """The stretch grown until it cuts no link. An empty one moves to the nearer end of its list."""
    opens, closes = first, stop
    while _is_linked(cases, line, opens):
        opens -= 1
    while _is_linked(cases, line, closes):
        closes += 1
    if first < stop:
        return opens, closes
    return (opens, opens) if first - opens < closes - stop else (closes, closes)


@step
def place_at(cases: Records, line: Ints, minute: int) -> int:
    """How many of the room's cases are more than half done at that minute."""
    place = 0
    for at in range(len(line)):
        case = cases[line[at]]
        place += 2 * case.start + case.minutes < 2 * minute
    return place


@step
def load_of(cases: Records, line: Ints, first: int, stop: int) -> int:
    load = 0
    for place in range(first, stop):
        load += cases[line[place]].load
    return load


@step
def match_by_load(cases: Records, line: Ints, place: int, least: int, most: int, rng: Rng) -> tuple[int, int]:
    """A stretch from the place whose load is near the range that leaves both rooms within their shifts."""
    wanted = least + below(rng, most - least + 1) if least < most else (least + most) // 2
    first = stop = place
    load, forwards = 0, below(rng, 4) > 0
    while stop - first < len(line):
        forwards = first == 0 or (forwards and stop < len(line))
        size = cases[line[stop if forwards else first - 1]].load
        if 2 * load + size > 2 * wanted and not load < least <= load + size <= most:
            break
        if least <= load <= most < load + size:
            break
        load += size
        stop += forwards
        first -= not forwards
    return first, stop


@step
def match_by_time(
    cases: Records, line: Ints, first: int, stop: int, other: Ints
) -> tuple[int, int, int, int]:
    """The stretch widened, and one of the other line, such that they can trade rooms with no start moving."""
    last = cases[line[stop - 1]]
    opens, closes, grew = cases[line[first]].start, last.start + last.size, True
    other_first = other_stop = 0
    while grew:
        other_first, other_stop, opens, closes, _ = _overlapping(cases, other, opens, closes)
        first, stop, opens, closes, grew = _overlapping(cases, line, opens, closes)
    return first, stop, other_first, other_stop


@step
def _overlapping(cases: Records, line: Ints, opens: int, closes: int) -> tuple[int, int, int, int, bool]:
    """The stretch that overlaps the minutes, those minutes widened to hold it, and whether they grew."""
    first, stop, earliest, latest = 0, 0, opens, closes
    for place in range(len(line)):
        case = cases[line[place]]
        if case.start + case.size <= opens:
            first = stop = place + 1
        elif case.start < closes:
            stop, earliest, latest = place + 1, min(earliest, case.start), max(latest, case.start + case.size)
    return first, stop, earliest, latest, latest - earliest > closes - opens


@step
def splice(
    cases: Records, line: Ints, first: int, stop: int, guests: Ints, by_target: bool, result: Ints
) -> int:
    """Writes the line with the guests in place of its stretch, or else where their targets put them."""
    hosts = len(line) - stop + first
    for host in range(hosts):
        result[host] = line[host if host < first else host + stop - first]
    at = first
    if by_target and len(guests):
        one, other = cases[guests[0]], cases[guests[-1]]
        middle, at = one.target + other.target + other.minutes, 0
        for host in range(hosts):
            case = cases[result[host]]
            at += 2 * case.target + case.minutes < middle
        while 0 < at < hosts and cases[result[at]].surgeon == cases[result[at - 1]].surgeon:
            at += 1 if 2 * at > hosts else -1
    for host in range(hosts - 1, at - 1, -1):
        result[host + len(guests)] = result[host]
    for guest in range(len(guests)):
        result[at + guest] = guests[guest]
    return hosts + len(guests)


@step
def rearrange(line: Ints, first: int, stop: int, other_first: int, other_stop: int, result: Ints) -> None:
    """Writes the line with two of its stretches traded. One of them may be empty."""
    if other_first < first:
        first, stop, other_first, other_stop = other_first, other_stop, first, stop
    other_first = max(other_first, stop)
    other_stop = max(other_stop, other_first)
    for place in range(len(line)):
        moved = place
        if first <= place < stop:
            moved += other_stop - stop
        elif stop <= place < other_first:
            moved += other_stop - other_first - stop + first
        elif other_first <= place < other_stop:
            moved -= other_first - first
        result[moved] = line[place]
