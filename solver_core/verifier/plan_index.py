"""A plan's rooms, indexed for checking."""

import math
from collections.abc import Sequence

from solver_core.model.day import Case, Day
from solver_core.model.options import Options
from solver_core.model.plan import Room


class PlanIndex:
    """Needs rooms that hold each of the day's cases once."""

    def __init__(self, day: Day, rooms: Sequence[Room], options: Options) -> None:
        self.day, self.rooms, self.options = day, rooms, options
        self.in_use = [room for room in rooms if room.cases]
        self.cases = {case.id: case for case in day.cases}
        self.start = {slot.id: slot.start for room in rooms for slot in room.cases}
        self.end = {case.id: self.start[case.id] + case.minutes for case in day.cases}
        self.room = {slot.id: room.room for room in rooms for slot in room.cases}
        self.lists = day.lists()
        longest = max(day.shifts)
        self.overlong = [name for name, own in self.lists.items() if sum([c.minutes for c in own]) > longest]
        self.kept = {case.id for name in self.overlong for case in self.lists[name] if day.keep_overlong}
        self.tolerated = {
            case.id
            for case in (day.cases if day.tolerate_booked else ())
            if (self.room[case.id], self.start[case.id]) == (case.room, case.start)
        }
        for surgeon in self.overlong if day.tolerate_booked and not options.plans_for_risk else ():
            # Under `staffing` an overlong list stays whole, or else runs back to back in a room of its own.
            if not self.is_left_alone(surgeon):
                self.tolerated -= {case.id for case in self.lists[surgeon]}
        self.standing = self.kept | self.tolerated
        """The cases that may clash with one another, and lie outside the shifts."""

    def is_left_alone(self, surgeon: str) -> bool:
        return all(case.id in self.tolerated for case in self.lists[surgeon])

    def close(self, room: Room) -> float:
        """The minute by which the room's cases must end, those of overlong lists apart."""
        cap = self.day.max_overtime
        if self.options.plans_for_risk and (
            cap is None or self.cases[room.cases[-1].id].surgeon in self.overlong
        ):
            return math.inf
        return room.shift + (cap or 0)

    def span(self, own: list[Case]) -> tuple[int, int]:
        """A list's first start and last end."""
        return min([self.start[case.id] for case in own]), max([self.end[case.id] for case in own])

    def added_spread(self, own: list[Case]) -> int:
        """Zero where a case has no booked start."""
        starts = [case.start for case in own if case.start is not None]
        if len(own) == 1 or len(starts) < len(own):
            return 0
        booked = max([start + case.minutes for start, case in zip(starts, own, strict=True)]) - min(starts)
        first, last = self.span(own)
        return max(0, last - first - booked)

    def keeps_order(self, surgeon: str) -> bool:
        return self.day.keep_order or (surgeon in self.day.surgeons and self.day.surgeons[surgeon].keep_order)

    def must_be_long(self, room: Room) -> bool:
        """Whether an overlong list, and not the engine's choice, puts the room on the long shift."""
        if self.options.plans_for_risk or self.day.sessions is not None:
            return False
        if not self.day.keep_overlong:
            surgeon = self.cases[room.cases[0].id].surgeon
            return surgeon in self.overlong and not self.is_left_alone(surgeon)
        short_close = min(self.day.shifts) + (self.day.max_overtime or 0)
        kept = self.kept - self.tolerated
        return any(slot.id in kept and self.end[slot.id] > short_close for slot in room.cases)
