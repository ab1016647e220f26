"""Finds a place for the work that was booked where a rota has no session, by booked lengths alone."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, islice

from pipelines.days.record import Booking
from pipelines.days.sessions import Sessions, hours_of, session_at
from pipelines.intake.common.names import name_key
from solver_core import Case, Day, Options, Room, Slot
from solver_core.interface import Placement, stretches, violations

OPTIONS = Options(objective="expected_cost", grid=1)

# An urgent case that starts within so many minutes of a room's other work is that team's overtime.
_RUNS_ON_MINUTES = 60
_USUAL_OVERTIME_CAP = 60
_PLACES_TRIED = 3
# Patients would be booked into the new rota from the outset, so limits on a move do not bear on it.
_RULES_LEFT_OUT = {"max_move", "max_added_spread", "opening", "closing", "shifts"}


class Rehousing:
    """A list goes whole to the end of another session, or else stays in its room, which is then extra."""

    def __init__(
        self,
        day: Day,
        bookings: Mapping[str, Booking],
        sessions: Sessions,
        places: Placement,
        protected: Collection[str],
    ) -> None:
        self._day, self._bookings, self._sessions, self._protected = day, bookings, sessions, protected
        self._cases = {case.id: case for case in day.cases}
        self.placement = {id_: at for id_, at in places.items() if not bookings[id_].is_urgent}
        self.rehoused: dict[str, str] = {}
        self.extra_rooms: set[str] = set()
        self.out_of_hours: list[str] = []
        lists = defaultdict(list)
        for id_, (room, _) in self.placement.items():
            if room not in sessions:
                lists[room, self._cases[id_].surgeon].append(self._cases[id_])
        for (room, _), cases in sorted(lists.items(), key=lambda item: -sum(c.minutes for c in item[1])):
            tried = () if room in protected else islice(sorted(self._places_for(cases)), _PLACES_TRIED)
            moves = (self._from(cases, *place[-2:]) for place in tried)
            if allowed := next((own for own in moves if self._obeys(own)), None):
                self.placement |= allowed
                self.rehoused |= {id_: room for id_, (room, _) in allowed.items()}
            else:
                self.extra_rooms.add(room)
        for id_ in (id_ for id_ in places if bookings[id_].is_urgent):
            if place := self._urgent_place(self._cases[id_], *places[id_]):
                self.placement[id_] = place
            else:
                self.out_of_hours.append(id_)

    def _spans(self, room: str) -> list[tuple[int, int]]:
        """When each of its cases starts, and when the room is ready again."""
        placed = ((self._cases[id_], start) for id_, (own, start) in self.placement.items() if own == room)
        return [(start, start + case.minutes + self._day.turnover_after(case)) for case, start in placed]

    def _from(self, cases: Sequence[Case], room: str, start: int) -> Placement:
        places = {}
        for case in cases:
            places[case.id] = room, start
            start += case.minutes + self._day.turnover_after(case)
        return places

    def _places_for(self, cases: Sequence[Case]) -> Iterator[tuple[bool, int, bool, bool, int, str, int]]:
        """Each session's room and start, after the keys that put the list's own empty session first."""
        first, day = cases[0], self._day
        length = sum(case.minutes + day.turnover_after(case) for case in cases) - day.turnover_after(
            cases[-1]
        )
        names = {name_key(name) for name in (first.surgeon, self._bookings[first.id].service) if name}
        others = [
            c for c in day.cases if c.surgeon == first.surgeon and c not in cases and c.id in self.placement
        ]
        busy = sorted((self.placement[c.id][1], self.placement[c.id][1] + c.minutes) for c in others)
        earliest = day.surgeons[first.surgeon].earliest if first.surgeon in day.surgeons else None
        cap = _USUAL_OVERTIME_CAP if day.max_overtime is None else day.max_overtime
        for room, sessions in self._sessions.items():
            if room in self._protected or any(case.rooms and room not in case.rooms for case in cases):
                continue
            spans, runs = self._spans(room), stretches(hours_of(sessions))
            for since, until, owner, _ in sessions:
                start = max([since, earliest or since, *(ready for begun, ready in spans if begun < until)])
                for begun, ended in busy:
                    start = ended if begun < start + length and start < ended else start
                is_own = owner is not None and name_key(owner) in names
                is_empty = not any(since <= begun < until for begun, _ in spans)
                overtime = max(0, start + length - next(end for _, end in runs if until <= end))
                is_allowed = (is_own and is_empty) or overtime <= cap * (is_own or is_empty)
                is_in_the_way = any(until <= begun < start + length + day.turnover for begun, _ in spans)
                if start < until and is_allowed and not is_in_the_way:
                    keys = not (is_own and is_empty), overtime, not is_own, not first.is_usual(room)
                    yield *keys, abs(start - self.placement[first.id][1]), room, start

    def _obeys(self, moves: Placement) -> bool:
        """Faults that the bookings had already are not held against the move."""
        placement = {**self.placement, **moves}
        cases = tuple(case for case in self._day.cases if case.id in placement)
        day = replace(
            self._day,
            cases=cases,
            shifts=(1440,),
            sessions=None,
            always_paid=(),
            rooms=None,
            tolerate_booked=True,
        )
        in_order = sorted((room, start, id_) for id_, (room, start) in placement.items())
        rooms = [
            Room(room, 1440, tuple(Slot(id_, start) for _, start, id_ in own))
            for room, own in groupby(in_order, lambda place: place[0])
        ]
        faults = (fault for fault in violations(day, rooms, OPTIONS) if fault.rule not in _RULES_LEFT_OUT)
        return all(moves.keys().isdisjoint(fault.cases) for fault in faults)

    def _urgent_place(self, case: Case, room: str, start: int) -> tuple[str, int] | None:
        """It keeps its time, and the cases after it wait. With no room open, a team is called in."""
        if session_at(self._sessions, room, start):
            return room, start
        own_list = [id_ for id_ in self.rehoused if self._cases[id_].surgeon == case.surgeon]
        if own_list and self._cases[own_list[-1]].room == room:
            shift = self.placement[own_list[-1]][1] - (self._cases[own_list[-1]].start or 0)
            return self.rehoused[own_list[-1]], start + shift
        if room in self._sessions or room in self.extra_rooms:
            staffed = [*hours_of(self._sessions.get(room, ())), *self._spans(room)]
            if any(
                a - _RUNS_ON_MINUTES <= start + case.minutes and start <= b + _RUNS_ON_MINUTES
                for a, b in staffed
            ):
                return room, start
        open_rooms = [name for name in self._sessions if session_at(self._sessions, name, start)]
        open_rooms = [name for name in open_rooms if name not in self._protected]
        if room in self._protected or not open_rooms:
            return None

        def spare(name: str) -> int:
            left = sum(ready - max(start, begun) for begun, ready in self._spans(name) if ready > start)
            return self._sessions[name][-1].until - start - left

        return max(sorted(open_rooms), key=spare), start
