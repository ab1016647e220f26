"""What one SIU message says of its booking."""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from typing import TypeVar

from pipelines.intake.common.errors import BadMessage
from pipelines.intake.sources.hl7.fields import WITH_UNITS, Fields, joined_paths
from pipelines.intake.sources.hl7.segments import DELETED
from pipelines.intake.sources.hl7.timing import Clock, minutes_between, on_the_wall

_TIMES = ("booked_at", "cancelled_at", "actual_start", "actual_end")
Value = TypeVar("Value")

SLOT_COLUMNS = ("scheduled_start", "scheduled_end", "planned_minutes")


def read_booking(fields: Fields, clock: Clock, mapped: Collection[str]) -> dict[str, str]:
    """The columns that the message gives, as text. A withdrawn value is "". Raises BadMessage.

    `mapped` has the columns whose fields the hospital has chosen.
    """
    values = {}
    for column in (column for column in fields.paths if column not in SLOT_COLUMNS):
        path, text = next(fields.given(column), ("", ""))
        if column in _TIMES and text not in ("", DELETED):
            text = on_the_wall(clock.moment(path, text, needs_time=column.startswith("actual")))
        if text:
            values[column] = "" if text == DELETED else text
    if "room" not in mapped:
        values |= _location(fields)
    return values | Slot(fields, clock, mapped).values()


def _location(fields: Fields) -> dict[str, str]:
    """The first AIL segment that names a place. Its point of care is kept to warn of rooms alike."""
    segments = fields.segments
    places = [[segments.get(path, one) for path in fields.paths["room"]] for one in segments.all("AIL")]
    places = [place for place in places if set(place) - {"", DELETED}]
    if not places:
        return {}
    if len(set(map(tuple, places))) > 1:
        fields.notes.add(("room", "Where a message has several rooms in AIL-3, took the first."))
    room, unit = places[0]
    return {"room": unit} if room in ("", DELETED) else {"room": room, "point_of_care": unit}


class Slot:
    def __init__(self, fields: Fields, clock: Clock, mapped: Collection[str]) -> None:
        self._fields, self._notes, self._clock, self._mapped = fields, fields.notes, clock, mapped

    def values(self) -> dict[str, str]:
        starts, ends = (self._moments(column) for column in SLOT_COLUMNS[:2])
        start = self._settle("scheduled_start", {path: on_the_wall(at) for path, at in starts.items()})
        until_ends = {}
        if starts:
            # An end goes with the start beside it, as a field that is out of date may have both.
            beside = {path[:3]: at for path, at in reversed(starts.items())}
            first = next(iter(starts.values()))
            until_ends = {path: minutes_between(beside.get(path[:3], first), at) for path, at in ends.items()}
        stated = dict(self._lengths(next(iter(until_ends.values()), None), has_end=bool(until_ends)))
        is_end_first = "scheduled_end" in self._mapped and "planned_minutes" not in self._mapped
        minutes = self._settle(
            "planned_minutes", until_ends | stated if is_end_first else stated | until_ends
        )
        if ends and minutes is None:
            raise BadMessage(f"it has an end in {next(iter(ends))}, but no start")
        found = {"scheduled_start": start, "planned_minutes": minutes}
        values = {column: str(value) for column, value in found.items() if value is not None}
        return {column: "" for column in found if self._fields.first(column) == DELETED} | values

    def _moments(self, column: str) -> dict[str, datetime]:
        moments: dict[str, datetime] = {}
        for path, text in self._fields.given(column):
            try:
                moments |= {path: self._clock.moment(path, text)} if text != DELETED else {}
            except BadMessage:
                if column == "scheduled_start" and not moments:
                    raise
                self._notes.add((column, f"Where {path} cannot be read as a date and time, left it out."))
        return moments

    def _lengths(self, until_end: int | None, *, has_end: bool) -> Iterator[tuple[str, int]]:
        given, found = (
            [(path, text) for path, text in self._fields.given("planned_minutes") if text != DELETED],
            False,
        )
        for path, _ in given:
            try:
                minutes = self._length(path, until_end, has_others=has_end or len(given) > 1)
            except BadMessage:
                if not found:
                    raise
                self._notes.add(("planned_minutes", f"Where {path} cannot be read as a length, left it out."))
                continue
            if minutes:
                found = True
                yield path, minutes

    def _length(self, path: str, until_end: int | None, *, has_others: bool) -> int:
        """0 where the field does not give the whole case's length."""
        segments, [(name, number, *_), *_] = self._fields.segments, joined_paths(path)
        lengths = []
        for segment in segments.all(name):
            if (text := segments.get(joined_paths(path)[0], segment)) not in ("", DELETED):
                has_unit = WITH_UNITS.get(name) == number
                unit = segments.get((name, number + 1, 1, 1), segment) if has_unit else ""
                lengths.append((self._clock.minutes(path, text, unit, until_end), segment))
        if name != "AIS" or len(lengths) == 1:
            return lengths[0][0] if lengths else 0
        # Each AIS segment is one procedure of the case.
        stamps = [segments.get("AIS-4", segment) for _, segment in lengths]
        if all(stamps) and len(set(stamps)) > 1:
            starts = [self._clock.moment("AIS-4", stamp).replace(tzinfo=None) for stamp in stamps]
            end = max(start + timedelta(minutes=one[0]) for start, one in zip(starts, lengths, strict=True))
            minutes, taken = minutes_between(min(starts), end), "from the first's start to the last's end"
        elif has_others:
            minutes, taken = 0, "the length of the whole appointment"
        else:
            minutes, taken = sum(one[0] for one in lengths), "the sum of their lengths"
        self._notes.add(("planned_minutes", f"Where a message has several procedures in AIS, took {taken}."))
        return minutes

    def _settle(self, column: str, by_path: dict[str, Value]) -> Value | None:
        """The first, with a note of each field that says otherwise."""
        for first, value in by_path.items():
            for other in (path for path, own in by_path.items() if own != value):
                self._notes.add((column, f"Where {first} and {other} disagree on {column}, took {first}."))
            return value
        return None
