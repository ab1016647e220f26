"""What a manager has asked of one day, on top of the hospital's rules.

Only staying as booked loosens a rule, as the hospital made that booking itself.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple, Self

from pipelines.days.bookings import MINUTE
from solver_core import Case, Day, Options, SurgeonRules
from solver_core.interface import Position, known_rooms

PinRow = tuple[str, str, str | None, datetime | None, datetime | None]


class Place(NamedTuple):
    room: str
    start: datetime


class Hours(NamedTuple):
    earliest: datetime | None
    latest: datetime | None


@dataclass(frozen=True)
class Pins:
    """They hold clock times, so they keep their meaning if the day's start changes."""

    cases: Mapping[str, Place] = field(default_factory=dict)
    kept_surgeons: frozenset[str] = frozenset()
    hours: Mapping[str, Hours] = field(default_factory=dict)
    closed_rooms: frozenset[str] = frozenset()
    leaves_clashes: bool = field(default=False, compare=False)
    """Whether the plan leaves cases as booked that clash. It follows from the plan, so it is no request."""

    def __bool__(self) -> bool:
        return bool(
            self.cases or self.kept_surgeons or self.hours or self.closed_rooms or self.leaves_clashes
        )

    @property
    def tolerates_booked(self) -> bool:
        return self.leaves_clashes or bool(self.kept_surgeons)

    def rows(self) -> Iterator[PinRow]:
        """As the table `pins` holds them."""
        yield from (("case", id_, room, start, None) for id_, (room, start) in sorted(self.cases.items()))
        yield from (("kept_surgeon", name, None, None, None) for name in sorted(self.kept_surgeons))
        yield from (("surgeon_hours", name, None, *own) for name, own in sorted(self.hours.items()))
        yield from (("closed_room", room, None, None, None) for room in sorted(self.closed_rooms))
        if self.leaves_clashes:
            yield "booked_clashes", "", None, None, None

    @classmethod
    def from_rows(cls, rows: list[tuple]) -> Self:
        return cls(
            {id_: Place(room, start) for kind, id_, room, start, _ in rows if kind == "case"},
            frozenset(name for kind, name, *_ in rows if kind == "kept_surgeon"),
            {name: Hours(*hours) for kind, name, _, *hours in rows if kind == "surgeon_hours"},
            frozenset(room for kind, room, *_ in rows if kind == "closed_room"),
            any(kind == "booked_clashes" for kind, *_ in rows),
        )

    def bearing_on(self, day: Day) -> Self:
        """Without those on cases and surgeons that the day no longer has."""
        ids, surgeons = {case.id for case in day.cases}, day.lists().keys()
        return replace(
            self,
            cases={id_: place for id_, place in self.cases.items() if id_ in ids},
            kept_surgeons=self.kept_surgeons.intersection(surgeons),
            hours={name: own for name, own in self.hours.items() if name in surgeons},
        )

    def bind(self, day: Day, day_start: datetime, real_rooms: Iterable[str]) -> Day:
        """The day with these pins as rules. `real_rooms` are what is left to use where it lists no rooms."""
        if not self:
            return day
        own, surgeons, rooms = self.bearing_on(day), dict(day.surgeons), day.rooms
        for name in own.kept_surgeons & surgeons.keys():
            surgeons[name] = SurgeonRules(surgeon_overlap=surgeons[name].surgeon_overlap)
        for name, hours in own.hours.items():
            surgeons[name] = _within(surgeons.get(name, SurgeonRules()), hours, day_start)
        if self.closed_rooms:
            known = rooms or dict.fromkeys([*known_rooms(day), *sorted(real_rooms)])
            rooms = tuple(room for room in known if room not in self.closed_rooms)
        return replace(
            day,
            cases=tuple(self._bound(day, case, day_start) for case in day.cases),
            surgeons=surgeons,
            rooms=rooms,
            tolerate_booked=day.tolerate_booked or own.tolerates_booked,
        )

    def options(self, options: Options) -> Options:
        """The paper's engine knows no pins."""
        return replace(options, engine="auto") if self and options.engine == "paper" else options

    def _bound(self, day: Day, case: Case, day_start: datetime) -> Case:
        if case.surgeon in self.kept_surgeons:
            case = replace(case, locked=True, rooms=None, position=_position_as_booked(day, case))
        if (place := self.cases.get(case.id)) is None:
            return case
        rooms = (place.room,) if case.rooms is None or place.room in case.rooms else ()
        return replace(case, pinned_start=(place.start - day_start) // MINUTE, rooms=rooms)


def _position_as_booked(day: Day, case: Case) -> Position | None:
    """The place in its room that the case asks for, if its booking has that place."""
    starts = [other.start or 0 for other in day.cases if other.room == case.room]
    return case.position if case.start == (min if case.position == "first" else max)(starts) else None


def _within(rules: SurgeonRules, hours: Hours, day_start: datetime) -> SurgeonRules:
    earliest, latest = (None if moment is None else (moment - day_start) // MINUTE for moment in hours)
    return replace(
        rules,
        earliest=max((minute for minute in (earliest, rules.earliest) if minute is not None), default=None),
        latest=min((minute for minute in (latest, rules.latest) if minute is not None), default=None),
    )
