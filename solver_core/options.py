"""How a day is solved, as opposed to what the day is."""

from dataclasses import dataclass
from typing import Literal

Engine = Literal["auto", "paper", "cpsat"]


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


DEFAULT_OPTIONS = Options()
