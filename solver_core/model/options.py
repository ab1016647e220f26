"""How a day is solved, as opposed to what the day is."""

from dataclasses import dataclass
from typing import Literal

from solver_core.model.day import Day

NEAR_MOVE_MINUTES = 120
"""A start that moves by more than this has moved far."""
LATE_GRACE_MINUTES = 30
"""A room that ends more than this after its shift is late."""

Engine = Literal["auto", "paper", "cpsat"]
Objective = Literal["staffing", "expected_cost"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """The same day and options give the same plan, unless the safety stop ends a search."""

    engine: Engine = "auto"
    cost_only: bool = False
    """Skip the search for least disruption."""
    effort: float = 1.0
    """Scales the work that each search may do."""
    spread_weight: float = 4
    """Minutes of disruption for each minute by which a surgeon's spread grows."""
    overtime_ratio: float = 1.5
    """What a minute of overtime costs, in staffed minutes."""
    time_limit: float | None = None
    """Safety stop in seconds for one day; None for one that the work limits should never reach."""
    objective: Objective = "staffing"
    """`expected_cost` plans for uncertain lengths. Only it uses the options below."""
    delay_weight: float = 1
    """What an expected minute of delay costs, in staffed minutes, as do the weights below."""
    retime_weight: float = 20
    """A case whose start changes."""
    room_change_weight: float = 2
    """A case whose room changes."""
    disruption_weight: float = 0.05
    """A minute of disruption."""
    call_weight: float = 40
    """A surgeon with a retimed case."""
    break_weight: float = 60
    """A broken link: two cases of a list that no longer follow each other as they were booked to."""
    far_move_weight: float = 0.5
    """A minute by which a start moves, beyond the near minutes."""
    unusual_room_weight: float = 30
    """A case in a room that is not usual for it."""
    late_room_weight: float = 60
    """The chance that a room ends late."""
    grid: int = 5
    """A start is the booked one, or a multiple of this many minutes."""

    @property
    def plans_for_risk(self) -> bool:
        return self.objective == "expected_cost"


DEFAULT_OPTIONS = Options()


def prices_overtime(day: Day, options: Options) -> bool:
    """Whether a plan may use overtime, and pays for it up to each room's last end."""
    return (
        options.plans_for_risk
        or day.max_overtime is not None
        or day.tolerate_booked
        or day.sessions is not None
    )
