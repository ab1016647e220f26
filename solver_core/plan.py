"""A day's answer: who is where and when, what that costs, and how far that is proved."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class Slot:
    """A case's id and its planned start."""

    id: str
    start: int


@dataclass(frozen=True, slots=True)
class Room:
    """A staffed room, its shift's length, and its cases in order of start."""

    room: str
    shift: int
    cases: tuple[Slot, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """`status` is `optimal` exactly when `lower_bound` equals `cost`.

    With `infeasible` (proved) or `unknown`, `rooms` is empty and `reason` names the rules in conflict.
    """

    name: str
    rooms: tuple[Room, ...]
    staffed_minutes: int
    overtime_minutes: int
    cost: float
    """Staffed minutes, plus weighted overtime on a day with `max_overtime`."""
    lower_bound: float
    status: Status
    disruption: float = 0
    """Minutes that starts move, plus the weighted minutes by which spreads grow."""
    overlong: tuple[str, ...] = ()
    """The surgeons with overlong lists."""
    reason: str | None = None
    seconds: float = field(default=0.0, compare=False)
