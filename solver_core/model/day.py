"""One day's rescheduling problem. Times are whole minutes from the start of the day's shifts."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

HALF_DAY_MINUTES = 240
LONGEST_BREAK_MINUTES = 60
"""Sessions that are no further apart run on as one stretch."""
Position = Literal["first", "last"]
Interval = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Case:
    """A surgery. `start` and `room` are the booked ones; a booked start may lie outside the shifts."""

    id: str
    surgeon: str
    minutes: int
    start: int | None = None
    room: str | None = None
    locked: bool = field(default=False, kw_only=True)
    """Keeps its booked start and room."""
    rooms: tuple[str, ...] | None = field(default=None, kw_only=True)
    """The rooms that it may use; None for any."""
    equipment: tuple[str, ...] = field(default=(), kw_only=True)
    """It holds one copy of each from its start to its end."""
    turnover: int | None = field(default=None, kw_only=True)
    """Minutes that its room needs after it; None for the day's."""
    max_move: int | None = field(default=None, kw_only=True)
    """Most minutes that its start may move; None for the day's."""
    pinned_start: int | None = field(default=None, kw_only=True)
    """The minute at which it must start, booked there or not."""
    position: Position | None = field(default=None, kw_only=True)
    """It is the first case of its room, or the last."""
    anaesthetist: str | None = field(default=None, kw_only=True)
    """Who covers its room from its start to its end."""
    recovery_minutes: int | None = field(default=None, kw_only=True)
    """It holds a recovery bed for so long from its end."""
    median_minutes: float | None = field(default=None, kw_only=True)
    """The median of its real length; None for `minutes`."""
    log_sd: float = field(default=0, kw_only=True)
    """The standard deviation of the logarithm of its real length."""
    usual_rooms: tuple[str, ...] | None = field(default=None, kw_only=True)
    """The rooms that are usual for it, besides its booked one; None for all."""

    def is_usual(self, room: str) -> bool:
        return self.usual_rooms is None or room == self.room or room in self.usual_rooms


@dataclass(frozen=True, slots=True, kw_only=True)
class SurgeonRules:
    """What one surgeon asks for. These add to the day's rules."""

    earliest: int | None = None
    """No case starts before this minute."""
    latest: int | None = None
    """No case ends after this minute."""
    max_spread: int | None = None
    max_added_spread: int | None = None
    half_day: bool = False
    """A list of up to 240 minutes lies within minutes 0 to 240, or within 240 to 480."""
    keep_order: bool = False
    surgeon_overlap: int | None = None
    """In place of the day's."""


@dataclass(frozen=True, slots=True)
class Day:
    """The cases to place, one or two shift lengths, and the optional rules."""

    name: str
    shifts: tuple[int, ...]
    cases: tuple[Case, ...]
    turnover: int = 0
    rooms: tuple[str, ...] | None = field(default=None, kw_only=True)
    """The rooms that exist; None for as many as needed."""
    max_long_rooms: int | None = field(default=None, kw_only=True)
    """Most rooms on the longer of two shifts, not counting overlong lists' own."""
    max_move: int | None = field(default=None, kw_only=True)
    max_added_spread: int | None = field(default=None, kw_only=True)
    keep_order: bool = field(default=False, kw_only=True)
    equipment: Mapping[str, int] = field(default_factory=dict, kw_only=True)
    """Copies of each piece of movable equipment."""
    max_overtime: int | None = field(default=None, kw_only=True)
    """Planned overtime allowed in a room. When set, overtime is part of the cost."""
    surgeons: Mapping[str, SurgeonRules] = field(default_factory=dict, kw_only=True)
    one_room_per_surgeon: bool = field(default=False, kw_only=True)
    keep_overlong: bool = field(default=False, kw_only=True)
    """Overlong lists keep their booked starts and rooms, in place of a room alone."""
    recovery_beds: int | None = field(default=None, kw_only=True)
    """Most patients in recovery at once."""
    surgeon_overlap: int = field(default=0, kw_only=True)
    """Minutes by which a surgeon's next case, in another room, may start before the last one ends."""
    anaesthetists: Mapping[str, int] = field(default_factory=dict, kw_only=True)
    """The rooms that each can cover at once; one for any who is not listed."""
    tolerate_booked: bool = field(default=False, kw_only=True)
    """What is left exactly as booked is valid, even if it overlaps or lies outside the shifts."""
    extra_turnover: int = field(default=0, kw_only=True)
    """Minutes by which a turnover really exceeds the planned one; negative if it is quicker."""
    first_case_lateness: int = field(default=0, kw_only=True)
    """Minutes by which each room's first case really starts late, which do not count as delay."""
    not_before: int | None = field(default=None, kw_only=True)
    """No case starts before this minute, unless it is locked or in an overlong list that stays as booked."""
    sessions: Mapping[str, tuple[Interval, ...]] | None = field(default=None, kw_only=True)
    """The start and end of each session in which a room can be staffed; None for shifts from minute 0."""
    always_paid: tuple[str, ...] = field(default=(), kw_only=True)
    """The rooms whose sessions are paid for in full, even with no case."""
    major_case_minutes: int | None = field(default=None, kw_only=True)
    """A case of so many minutes or more never starts later than booked."""
    latest_postponed_end: int | None = field(default=None, kw_only=True)
    """A case that starts later than booked ends by this minute."""
    max_proposal_surgeons: int | None = field(default=None, kw_only=True)
    """Under `expected_cost`, the most surgeons whose cases one proposal moves."""

    @property
    def has_spare_rooms(self) -> bool:
        """Whether a plan may open rooms that the day does not mention."""
        return self.rooms is None and self.sessions is None

    def sessions_of(self, room: str) -> tuple[Interval, ...]:
        """In order of time. A room that the sessions leave out has none."""
        return tuple(sorted((start, end) for start, end in (self.sessions or {}).get(room, ())))

    def turnover_after(self, case: Case) -> int:
        return self.turnover if case.turnover is None else case.turnover

    def real_turnover_after(self, case: Case) -> int:
        """What the room takes when the day runs. A plan need only leave the planned turnover."""
        return max(0, self.turnover_after(case) + self.extra_turnover)

    def overlap_of(self, surgeon: str) -> int:
        own = self.surgeons[surgeon].surgeon_overlap if surgeon in self.surgeons else None
        return self.surgeon_overlap if own is None else own

    def busy_minutes(self, case: Case) -> int:
        """The minutes from its start after which its surgeon may start another case."""
        return max(1, case.minutes - self.overlap_of(case.surgeon))

    def lists(self) -> dict[str, list[Case]]:
        """Each surgeon's cases, in the day's order."""
        lists: dict[str, list[Case]] = {}
        for case in self.cases:
            lists.setdefault(case.surgeon, []).append(case)
        return lists

    def overlong_surgeons(self) -> list[str]:
        """The surgeons whose cases add up to more than the longest shift."""
        longest = max(self.shifts)
        return [name for name, own in self.lists().items() if sum(case.minutes for case in own) > longest]


def in_booked_order(own: Iterable[Case]) -> list[Case]:
    """By booked start; ties keep the day's order, and cases with no booked start come last."""
    return sorted(own, key=lambda case: math.inf if case.start is None else case.start)
