"""Rules on a surgeon's list as a whole: its spread, its order, one room, and half days."""

from typing import Any

from solver_core.kernels import NEVER, Records, step
from solver_core.model.day import HALF_DAY_MINUTES
from solver_core.model.instance import Instance
from solver_core.search.rules.eligibility import WRONG_ROOM_MINUTES
from solver_core.search.rules.tolerance import is_as_booked


def fill(instance: Instance, surgeons: Records) -> None:
    surgeons["max_spread"] = [NEVER if own.max_spread is None else own.max_spread for own in instance.lists]
    for rule in ("half_day", "ordered", "one_room"):
        surgeons[rule] = [getattr(own, rule) for own in instance.lists]


@step
def violation(cases: Records, surgeon: Any, first: int, last: int, visits: int) -> int:
    minutes = max(0, last - first - surgeon.max_spread) + surgeon.one_room * (visits - 1) * WRONG_ROOM_MINUTES
    for own in range(surgeon.first + 1, surgeon.stop if surgeon.ordered else 0):
        if not (is_as_booked(cases[own - 1]) and is_as_booked(cases[own])):
            minutes += max(0, cases[own - 1].start + cases[own - 1].busy - cases[own].start)
    if surgeon.half_day:
        minutes += max(0, -first)
        past_noon = max(0, last - HALF_DAY_MINUTES)
        minutes += min(past_noon, max(0, HALF_DAY_MINUTES - first) + max(0, past_noon - HALF_DAY_MINUTES))
    return minutes


@step
def half_day_window(cases: Records, surgeon: Any, number: int, lean: int) -> tuple[int, int]:
    """The starts that keep the case in the half where most of its list is. `lean` tips close calls."""
    lateness = 0
    for own in range(surgeon.first, surgeon.stop):
        lateness += 2 * cases[own].start + cases[own].minutes - 2 * HALF_DAY_MINUTES
        lateness += (lean - 1) * cases[own].minutes
    opens = HALF_DAY_MINUTES * (lateness > 0)
    return opens, opens + HALF_DAY_MINUTES - cases[number].minutes
