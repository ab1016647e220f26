"""What an engine hands back, before it is named, costed and verified."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from solver_core.model.plan import Placement, Room


@dataclass(frozen=True, slots=True)
class Outcome:
    """A room whose name is empty is interchangeable, and is named afterwards."""

    rooms: tuple[Room, ...] | None
    """None when no plan was found."""
    lower_bound: float
    """Proved bound on the cost; infinite when no plan can exist."""
    dearer: Callable[[int], Iterable[tuple[Room, ...]]] | None = None
    """Finds plans for the frontier, given the most minutes that they may staff."""
    least_staffed: int | None = None
    """Under `expected_cost`, the yardstick that the bound speaks of."""
    proposals: tuple[Placement, ...] | None = None
    """Under `max_proposal_surgeons`, the moves of each."""
