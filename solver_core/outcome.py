"""What an engine hands back, before it is named, priced and verified."""

from dataclasses import dataclass

from solver_core.model.plan import Room


@dataclass(frozen=True, slots=True)
class Outcome:
    """A room whose name is empty is interchangeable, and is named afterwards."""

    rooms: tuple[Room, ...] | None
    """None when no plan was found."""
    lower_bound: float
    """Proved bound on the cost; infinite when no plan can exist."""
