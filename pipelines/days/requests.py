"""What a manager has asked of one day, on top of the hospital's rules."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, Self

MOVED_ON_DAY = "moved_on_day"
"""The kind of row in `pins` that says where the bookings had a case when it was moved on its day."""


class Place(NamedTuple):
    room: str
    start: datetime


Places = Mapping[str, Place]
"""By the cases' ids."""


class Hours(NamedTuple):
    earliest: datetime | None
    latest: datetime | None


class RequestRow(NamedTuple):
    """A request as the table `pins` holds it."""

    kind: str
    subject: str
    room: str | None = None
    earliest: datetime | None = None
    latest: datetime | None = None


@dataclass(frozen=True)
class Requests:
    """They hold clock times, so they keep their meaning if the day's start changes."""

    cases: Places = field(default_factory=dict)
    """The pinned cases."""
    kept_surgeons: frozenset[str] = frozenset()
    """Those whose lists stay where the bookings have them now."""
    hours: Mapping[str, Hours] = field(default_factory=dict)
    closed_rooms: frozenset[str] = frozenset()
    kept_cases: frozenset[str] = frozenset()
    """Single cases that stay so, such as those of a declined proposal."""
    leaves_clashes: bool = field(default=False, compare=False)
    """Whether bookings that break a rule are left alone. It follows from the plan, so it is no request."""

    def __hash__(self) -> int:
        return hash(tuple(self.asked()))

    @property
    def tolerates_booked(self) -> bool:
        return self.leaves_clashes or bool(self.kept_surgeons or self.kept_cases)

    def asked(self) -> Iterator[RequestRow]:
        yield from (RequestRow("case", id_, *place) for id_, place in sorted(self.cases.items()))
        yield from (RequestRow("kept_surgeon", name) for name in sorted(self.kept_surgeons))
        yield from (RequestRow("surgeon_hours", name, None, *at) for name, at in sorted(self.hours.items()))
        yield from (RequestRow("closed_room", room) for room in sorted(self.closed_rooms))
        yield from (RequestRow("kept_case", id_) for id_ in sorted(self.kept_cases))

    def rows(self) -> list[RequestRow]:
        return [*self.asked(), *[RequestRow("booked_clashes", "")] * self.leaves_clashes]

    @classmethod
    def from_rows(cls, rows: Iterable[tuple]) -> Self:
        by_kind: dict[str, dict[str, tuple]] = {}
        for kind, subject, *values in rows:
            by_kind.setdefault(kind, {})[subject] = tuple(values)
        return cls(
            cases={id_: Place(*values[:2]) for id_, values in by_kind.get("case", {}).items()},
            kept_surgeons=frozenset(by_kind.get("kept_surgeon", ())),
            hours={name: Hours(*values[1:]) for name, values in by_kind.get("surgeon_hours", {}).items()},
            closed_rooms=frozenset(by_kind.get("closed_room", ())),
            kept_cases=frozenset(by_kind.get("kept_case", ())),
            leaves_clashes="booked_clashes" in by_kind,
        )
