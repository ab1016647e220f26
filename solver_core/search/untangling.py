"""Parts the cases of surgeons who work in both rooms of a move.

Timing one room at a time cannot do that when a surgeon goes back and forth, as each room blocks the other.
"""

from solver_core.kernels import NEVER, Ints, below, step
from solver_core.search.state import State


@step
def untangle(state: State, one: Ints, other: Ints) -> None:
    """Shifts starts as little as one pass each way can, so that nothing clashes if their order allows it."""
    cases, surgeons, rooms, run, merged = (
        state.cases,
        state.surgeons,
        state.rooms,
        state.run,
        state.scratch[0],
    )
    count = len(one) + len(other)
    run.spent += 20 * count
    # Chance decides close calls: which of two cases is first, and whether that one yields or the other.
    scale = cases[one[0]].size
    lead = (below(state.rng, 4 * scale + 1) - 2 * scale) * below(state.rng, 2)
    haste = below(state.rng, 2 * scale + 1) * below(state.rng, 2)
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
        surgeons[cases[number].surgeon].edge = NEVER
    for draft in state.drafts:
        rooms[draft.number].edge = draft.shift + run.max_overtime + run.max_turnover
    for place in range(count - 1, -1, -1):
        case = cases[merged[place]]
        room, surgeon = rooms[case.room], surgeons[case.surgeon]
        case.floor, latest = case.earliest, min(case.latest, room.edge - case.size, surgeon.edge - case.busy)
        for own in range(surgeon.first, surgeon.stop):
            sibling = cases[own]
            if sibling.room != state.drafts[0].number and sibling.room != state.drafts[1].number:
                if 2 * sibling.start + sibling.busy < 2 * case.start + case.busy:
                    case.floor = max(case.floor, sibling.start + sibling.busy)
                else:
                    latest = min(latest, sibling.start - case.busy)
        room.edge = surgeon.edge = latest
        case.start = min(case.start - haste, latest)
    for place in range(count):
        case = cases[merged[place]]
        rooms[case.room].edge = surgeons[case.surgeon].edge = -NEVER
    for place in range(count):
        case = cases[merged[place]]
        room, surgeon = rooms[case.room], surgeons[case.surgeon]
        case.start = max(case.start, case.floor, room.edge, surgeon.edge)
        room.edge, surgeon.edge = case.start + case.size, case.start + case.busy
