"""What a manager has asked of one day, on top of the hospital's rules. A pin never loosens a rule."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple, Self

from pipelines.planning.bookings import MINUTE
from solver_core import Case, Day, Options, SurgeonRules
from solver_core.interface import fresh_names, known_rooms

# A hospital that lists no rooms has as many as it needs, so closing one must leave others to open.
SPARE_ROOMS = 4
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

    def __bool__(self) -> bool:
        return bool(self.cases or self.kept_surgeons or self.hours or self.closed_rooms)

    def rows(self) -> Iterator[PinRow]:
        """As the table `pins` holds them."""
        yield from (("case", id_, room, start, None) for id_, (room, start) in sorted(self.cases.items()))
        yield from (("kept_surgeon", name, None, None, None) for name in sorted(self.kept_surgeons))
        yield from (("surgeon_hours", name, None, *own) for name, own in sorted(self.hours.items()))
        yield from (("closed_room", room, None, None, None) for room in sorted(self.closed_rooms))

    @classmethod
    def from_rows(cls, rows: list[tuple]) -> Self:
        return cls(
            {id_: Place(room, start) for kind, id_, room, start, _ in rows if kind == "case"},
            frozenset(name for kind, name, *_ in rows if kind == "kept_surgeon"),
            {name: Hours(*hours) for kind, name, _, *hours in rows if kind == "surgeon_hours"},
            frozenset(room for kind, room, *_ in rows if kind == "closed_room"),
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

    def bind(self, day: Day, day_start: datetime, rooms_in_use: Iterable[str]) -> Day:
        """The day with these pins as rules."""
        if not self:
            return day
        surgeons = dict(day.surgeons)
        for name, hours in self.bearing_on(day).hours.items():
            surgeons[name] = _within(surgeons.get(name, SurgeonRules()), hours, day_start)
        rooms = day.rooms
        if self.closed_rooms:
            if rooms is None:
                known = dict.fromkeys([*known_rooms(day), *sorted(rooms_in_use)])
                rooms = (*known, *fresh_names(known, len(self.closed_rooms) + SPARE_ROOMS))
            rooms = tuple(room for room in rooms if room not in self.closed_rooms)
        cases = tuple(self._bound(case, day_start) for case in day.cases)
        return replace(day, cases=cases, surgeons=surgeons, rooms=rooms)

    def options(self, options: Options) -> Options:
        """The paper's engine knows no pins."""
        return replace(options, engine="auto") if self and options.engine == "paper" else options

    def _bound(self, case: Case, day_start: datetime) -> Case:
        if case.surgeon in self.kept_surgeons:
            case = replace(case, locked=True)
        if (place := self.cases.get(case.id)) is None:
            return case
        rooms = (place.room,) if case.rooms is None or place.room in case.rooms else ()
        return replace(case, pinned_start=(place.start - day_start) // MINUTE, rooms=rooms)


def _within(rules: SurgeonRules, hours: Hours, day_start: datetime) -> SurgeonRules:
    earliest, latest = (None if moment is None else (moment - day_start) // MINUTE for moment in hours)
    return replace(
        rules,
        earliest=max((minute for minute in (earliest, rules.earliest) if minute is not None), default=None),
        latest=min((minute for minute in (latest, rules.latest) if minute is not None), default=None),
    )
