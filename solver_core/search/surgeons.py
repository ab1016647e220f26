"""No surgeon in two places: how far a list is from that, and where a case is clear of the others."""

from typing import Any, NamedTuple

from solver_core.kernels import NEVER, Records, step
from solver_core.search.rules.tolerance import is_as_booked


class Siblings(NamedTuple):
    """Where the other cases of a case's surgeon stand."""

    after: int
    before: int
    """Between these two starts, the case is clear of those in other rooms."""
    away_start: int
    away_end: int
    first: int
    last: int
    """The surgeon's first and last case in this room."""
    opens: int
    """The start of the day."""


@step
def measure_list(cases: Records, surgeon: Any) -> tuple[int, int, int, int]:
    """The list's first start and last end, its number of rooms, and the minutes spent in two places."""
    first, last, visits, clash, split = NEVER, -NEVER, 1, 0, False
    for own in range(surgeon.first, surgeon.stop):
        case = cases[own]
        first, last = min(first, case.start), max(last, case.start + case.minutes)
        split |= case.room != cases[surgeon.first].room
    surgeon.is_split = split
    for own in range(surgeon.first + 1, surgeon.stop if split else 0):
        case, is_new_room = cases[own], True
        for other in range(surgeon.first, own):
            sibling = cases[other]
            is_new_room &= sibling.room != case.room
            if is_as_booked(case) & is_as_booked(sibling):
                continue
            # How far apart they must move, so that a case inside another still feels a slope.
            clash += max(
                0, min(case.start + case.busy - sibling.start, sibling.start + sibling.busy - case.start)
            )
        visits += is_new_room
    return first, last, visits, clash


@step
def find_siblings(cases: Records, surgeon: Any, number: int) -> Siblings:
    """The present starts say on which side of each the case stays, unless the list keeps its order."""
    case = cases[number]
    after, before = surgeon.opens, NEVER
    away_start, away_end, first, last = NEVER, -NEVER, number, number
    for other in range(surgeon.first, surgeon.stop):
        sibling = cases[other]
        if sibling.room == case.room:
            first = other if sibling.packed < cases[first].packed else first
            last = other if sibling.packed > cases[last].packed else last
            continue
        away_start, away_end = min(away_start, sibling.start), max(away_end, sibling.start + sibling.minutes)
        if (
            other < number
            if surgeon.ordered
            else 2 * sibling.start + sibling.busy < 2 * case.start + case.busy
        ):
            after = max(after, sibling.start + sibling.busy)
        else:
            before = min(before, sibling.start - case.busy)
    return Siblings(after, before, away_start, away_end, first, last, surgeon.opens)


@step
def spread_window(
    cases: Records, number: int, siblings: Siblings, allowed: int, lean: int
) -> tuple[int, int]:
    """The starts between which the case keeps its list within the allowed spread.

    Spread ties a surgeon's first case to the last. If both are in this room, `lean` settles what share of an
    excess falls on the first: none, half or all, for 0, 1 or 2.
    """
    first, last = cases[siblings.first], cases[siblings.last]
    opens, closes = siblings.away_end - allowed, siblings.away_start + allowed
    excess = last.start + last.minutes - first.start - allowed
    if last.packed + last.minutes - first.packed >= allowed:
        opens, closes = NEVER, 0
    elif excess > 0:
        pivot = first.start + excess * lean // 2
        opens, closes = max(opens, pivot), min(closes, pivot + allowed)
    opens = min(opens, siblings.away_start) if number == siblings.first else siblings.opens
    closes = max(closes, siblings.away_end) if number == siblings.last else NEVER
    return opens, closes - cases[number].minutes
