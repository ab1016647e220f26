"""A day's answer: who is where and when, what that costs, and how far that is proved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Placement = Mapping[str, tuple[str, int]]
"""Each case's room and start, by its id."""


class Conflicting(NamedTuple):
    """One rule for one subject, among those that cannot all hold. Its fields mean what a violation's do."""

    rule: str
    kind: str
    """What the subject is: day, case, surgeon, equipment or anaesthetist."""
    subject: str
    limit: Any
    cases: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Slot:
    """A case's id and its planned start."""

    id: str
    start: int


@dataclass(frozen=True, slots=True)
class Room:
    """A staffed room, its shift's length, and its cases in order of start.

    On a day with sessions, `shift` is its paid minutes, and a room that is always paid for may have no case.
    """

    room: str
    shift: int
    cases: tuple[Slot, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """`status` is `optimal` exactly when `lower_bound` equals `cost`.

    A plan for `expected_cost` staffs more or less than the cheapest one on purpose. Its `lower_bound` and
    `status` therefore speak of `least_staffed_minutes`, the yardstick, and not of its own cost.

    With `infeasible` (proved) or `unknown`, `rooms` is empty and `reason` names the rules in conflict.
    """

    name: str
    rooms: tuple[Room, ...]
    staffed_minutes: int
    overtime_minutes: int
    cost: float
    """Staffed minutes, plus weighted overtime where a rule prices it; or the whole expected cost."""
    lower_bound: float
    status: Status
    disruption: float = 0
    """Minutes that starts move, plus the weighted minutes by which spreads grow."""
    overlong: tuple[str, ...] = ()
    """The surgeons with overlong lists."""
    reason: str | None = None
    conflict: tuple[Conflicting, ...] = field(default=(), compare=False, repr=False)
    """The rules that `reason` names. The plan's JSON leaves them out."""
    least_staffed_minutes: int | None = None
    """For `expected_cost`: the least staffing found that holds the booked lengths with no overtime."""
    expected_overtime_minutes: float | None = None
    expected_delay_minutes: float | None = None
    proposals: tuple[tuple[str, ...], ...] | None = None
    """Under `max_proposal_surgeons`: the ids of the moved cases, in groups that each stand alone."""
    seconds: float = field(default=0.0, compare=False)


def placement_of(rooms: Iterable[Room]) -> dict[str, tuple[str, int]]:
    return {slot.id: (room.room, slot.start) for room in rooms for slot in room.cases}


def with_moves(placement: Placement, moves: Iterable[Placement]) -> dict[str, tuple[str, int]]:
    return {id_: place for places in (placement, *moves) for id_, place in places.items()}


def starts_of(rooms: Iterable[Room]) -> dict[str, int]:
    return {slot.id: slot.start for room in rooms for slot in room.cases}
