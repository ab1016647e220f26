"""The best starts for one room's cases in a given order, with all other rooms held still.

A case's delay is how much later it starts than it would with no gaps. Delays never fall along the room and
never pass its slack, and each term of the cost is a hinge in one delay. That is an isotonic regression,
solved in one pass by keeping the hinges of the cost's falling part in order.
"""

from solver_core.auto.compiled import NEVER, Floats, Ints, Records, step

HINGES_PER_CASE = 5


@step
def _add_hinge(hinges: Floats, count: int, delay: int, weight: float, slack: int) -> int:
    position = min(delay, slack)
    if position <= 0:
        return count
    at = count
    while at and hinges[at - 1, 0] > position:
        hinges[at, 0], hinges[at, 1] = hinges[at - 1, 0], hinges[at - 1, 1]
        at -= 1
    hinges[at, 0], hinges[at, 1] = position, weight
    return count + 1


@step
def time_room(
    cases: Records,
    surgeons: Records,
    line: Ints,
    slack: int,
    spread_weight: float,
    hinges: Floats,
    delays: Ints,
) -> int:
    """Sets the starts of the cases in `line`, and returns the minutes moved.

    The starts on entry say on which side of its surgeon's other cases each one stays.
    """
    count = packed = 0
    for place in range(len(line)):
        number = line[place]
        case = cases[number]
        surgeon = surgeons[case.surgeon]
        rise = 0.0
        if case.pull:
            count = _add_hinge(hinges, count, case.booked - packed, 2.0, slack)
            rise += 1.0
        if surgeon.stop - surgeon.first > 1 and slack > 0:
            after, before, away_start, away_end = 0, NEVER, NEVER, -NEVER
            here_start, here_end = case.start, case.start + case.minutes
            for other in range(surgeon.first, surgeon.stop):
                sibling = cases[other]
                end = sibling.start + sibling.minutes
                if sibling.room == case.room:
                    here_start, here_end = min(here_start, sibling.start), max(here_end, end)
                    continue
                away_start, away_end = min(away_start, sibling.start), max(away_end, end)
                if sibling.start + end < 2 * case.start + case.minutes:
                    after = max(after, end)
                else:
                    before = min(before, sibling.start)
            count = _add_hinge(hinges, count, after - packed, surgeon.price, slack)
            if before < NEVER:
                count = _add_hinge(hinges, count, before - case.minutes - packed, surgeon.price, slack)
                rise += surgeon.price
            # The spread grows as its first case starts sooner, or its last ends later.
            allowed = surgeon.booked_spread
            stretched = here_end - here_start > allowed
            if case.start == here_start and (stretched or before < NEVER):
                edge = min(away_start, NEVER if stretched else away_end - allowed)
                count = _add_hinge(hinges, count, edge - packed, spread_weight, slack)
            if case.start + case.minutes == here_end and (stretched or after):
                edge = max(away_end, 0 if stretched else away_start + allowed)
                count = _add_hinge(hinges, count, edge - case.minutes - packed, spread_weight, slack)
                rise += spread_weight
        while count and hinges[count - 1, 1] <= rise + 1e-9:
            count -= 1
            rise -= hinges[count, 1]
        delays[place] = 0
        if count:
            hinges[count - 1, 1] -= rise
            delays[place] = int(hinges[count - 1, 0])
        packed += case.size
    return _set_starts(cases, line, packed, delays)


@step
def _set_starts(cases: Records, line: Ints, packed: int, delays: Ints) -> int:
    delay, moved = NEVER, 0
    for place in range(len(line) - 1, -1, -1):
        case = cases[line[place]]
        packed -= case.size
        delay = min(delay, delays[place])
        case.start = packed + delay
        moved += case.pull * abs(case.start - case.booked)
    return moved


@step
def time_room_alone(cases: Records, line: Ints, slack: int, hinges: Floats, delays: Ints) -> int:
    """Sets the starts that move least, whatever the surgeons do elsewhere, and returns the minutes moved."""
    count = packed = 0
    for place in range(len(line)):
        case = cases[line[place]]
        if case.pull:
            count = _add_hinge(hinges, count, case.booked - packed, 2.0, slack)
            if count:
                hinges[count - 1, 1] -= 1.0
                count -= hinges[count - 1, 1] == 0.0
        delays[place] = int(hinges[count - 1, 0]) if count else 0
        packed += case.size
    return _set_starts(cases, line, packed, delays)


@step
def measure_surgeon(cases: Records, surgeons: Records, number: int) -> tuple[int, int]:
    """The minutes by which the spread has grown, and those spent in two places."""
    surgeon = surgeons[number]
    first, last, clash, split = NEVER, 0, 0, False
    for own in range(surgeon.first, surgeon.stop):
        case = cases[own]
        first, last = min(first, case.start), max(last, case.start + case.minutes)
        split |= case.room != cases[surgeon.first].room
    if split:
        for own in range(surgeon.first + 1, surgeon.stop):
            case = cases[own]
            for other in range(surgeon.first, own):
                sibling = cases[other]
                # How far apart they must move, so that a case inside another still feels a slope.
                apart = min(
                    case.start + case.minutes - sibling.start, sibling.start + sibling.minutes - case.start
                )
                clash += max(0, apart)
    return max(0, last - first - surgeon.booked_spread), clash
