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
def _bounds_from_siblings(
    cases: Records, surgeons: Records, number: int, lean: int
) -> tuple[int, int, int, int]:
    """The minutes between which the case causes no clash, then those between which it adds no spread.

    Spread ties a surgeon's first case to the last. If both are in this room, `lean` settles what share of an
    excess falls on the first: none, half or all, for 0, 1 or 2.
    """
    case = cases[number]
    surgeon = surgeons[case.surgeon]
    after, before, away_start, away_end = 0, NEVER, NEVER, -NEVER
    first = last = case
    for sibling in cases[surgeon.first : surgeon.stop]:
        end = sibling.start + sibling.minutes
        if sibling.room == case.room:
            first = sibling if sibling.start < first.start else first
            last = sibling if sibling.start > last.start else last
            continue
        away_start, away_end = min(away_start, sibling.start), max(away_end, end)
        if sibling.start + end < 2 * case.start + case.minutes:
            after = max(after, end)
        else:
            before = min(before, sibling.start)
    allowed = surgeon.booked_spread
    opens, closes = away_end - allowed, away_start + allowed
    excess = last.start + last.minutes - first.start - allowed
    if last.packed + last.minutes - first.packed >= allowed:
        opens, closes = NEVER, 0
    elif excess > 0:
        pivot = first.start + excess * lean // 2
        opens, closes = max(opens, pivot), min(closes, pivot + allowed)
    opens = min(opens, away_start) if case.start == first.start else 0
    closes = max(closes, away_end) if case.start == last.start else NEVER
    return after, before, opens, closes


@step
def time_room(
    cases: Records,
    surgeons: Records,
    line: Ints,
    slack: int,
    spread_weight: float,
    lean: int,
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
            after, before, opens, closes = _bounds_from_siblings(cases, surgeons, number, lean)
            for edge, weight in ((after, surgeon.price), (opens, spread_weight)):
                count = _add_hinge(hinges, count, edge - packed, weight, slack)
            for edge, weight in ((before, surgeon.price), (closes, spread_weight)):
                if edge < NEVER:
                    count = _add_hinge(hinges, count, edge - case.minutes - packed, weight, slack)
                    rise += weight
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
        case.packed, case.start = packed, packed + delay
        moved += case.pull * abs(case.start - case.booked)
    return moved


@step
def time_room_alone(cases: Records, line: Ints, slack: int, stay: bool, hinges: Floats, delays: Ints) -> int:
    """Sets the starts nearest the booked ones, or with `stay` the present ones, heedless of surgeons.

    Returns the minutes moved from the booked starts.
    """
    count = packed = 0
    for place in range(len(line)):
        case = cases[line[place]]
        if case.pull or stay:
            count = _add_hinge(hinges, count, (case.kept_start if stay else case.booked) - packed, 2.0, slack)
            if count:
                hinges[count - 1, 1] -= 1.0
                count -= hinges[count - 1, 1] == 0.0
        delays[place] = int(hinges[count - 1, 0]) if count else 0
        packed += case.size
    return _set_starts(cases, line, packed, delays)
