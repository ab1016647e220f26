"""Parts the cases of surgeons who work in both rooms of a move.

Timing one room at a time cannot do that when a surgeon goes back and forth, as each room blocks the other.
"""

from solver_core.auto.compiled import NEVER, Ints, Records, Rng, below, step


@step
def untangle(
    cases: Records, surgeons: Records, rooms: Records, lines: tuple[Ints, Ints], merged: Ints, rng: Rng
) -> None:
    """Shifts starts as little as one pass each way can, so that nothing clashes if their order allows it."""
    one, other = lines
    count = len(one) + len(other)
    # Chance decides close calls: which of two cases is first, and whether that one yields or the other.
    scale = cases[one[0]].size
    lead = (below(rng, 4 * scale + 1) - 2 * scale) * below(rng, 2)
    haste = below(rng, 2 * scale + 1) * below(rng, 2)
    taken = 0
    for place in range(count):
        number = other[place - taken] if place - taken < len(other) else -1
        if taken < len(one):
            case = cases[one[taken]]
            middle = 2 * case.start + case.minutes + lead
            if number < 0 or middle <= 2 * cases[number].start + cases[number].minutes:
                number = one[taken]
                taken += 1
        merged[place] = number
        case = cases[number]
        rooms[case.room].edge, surgeons[case.surgeon].edge = rooms[case.room].capacity, NEVER
    both = (cases[one[0]].room, cases[other[0]].room)
    for place in range(count - 1, -1, -1):
        case = cases[merged[place]]
        room, surgeon = rooms[case.room], surgeons[case.surgeon]
        case.earliest, latest = 0, min(room.edge - case.size, surgeon.edge - case.minutes)
        for sibling in cases[surgeon.first : surgeon.stop]:
            if sibling.room != both[0] and sibling.room != both[1]:
                if 2 * sibling.start + sibling.minutes < 2 * case.start + case.minutes:
                    case.earliest = max(case.earliest, sibling.start + sibling.minutes)
                else:
                    latest = min(latest, sibling.start - case.minutes)
        room.edge = surgeon.edge = latest
        case.start = min(case.start - haste, latest)
    for place in range(count):
        case = cases[merged[place]]
        rooms[case.room].edge = surgeons[case.surgeon].edge = 0
    for place in range(count):
        case = cases[merged[place]]
        room, surgeon = rooms[case.room], surgeons[case.surgeon]
        case.start = max(case.start, case.earliest, room.edge, surgeon.edge)
        room.edge, surgeon.edge = case.start + case.size, case.start + case.minutes
