"""What one SIU message says of its booking, by the default fields or the hospital's own."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from typing import TypeVar

from pipelines.intake.feed import people
from pipelines.intake.feed.errors import BadMessage
from pipelines.intake.feed.segments import DELETED, Segments
from pipelines.intake.feed.timing import Clock, minutes_between, on_the_wall
from pipelines.intake.findings import Note
from pipelines.settings.extract import ExtractSettings
from pipelines.settings.hl7 import FieldPath, field_path

Value = TypeVar("Value")

# For each column, the first of these that has a value decides.
DEFAULT_PATHS: dict[str, tuple[str, ...]] = {
    "case_id": ("SCH-2", "SCH-1"),
    "scheduled_start": ("TQ1-7", "SCH-11.4", "AIS-4"),
    "scheduled_end": ("TQ1-8", "SCH-11.5"),
    "planned_minutes": ("AIS-7", "SCH-9"),
    "room": ("AIL-3.2", "AIL-3.1"),
    "surgeon": ("AIP-3.1", "AIP-3.2+AIP-3.3"),
    "procedure": ("AIS-3.1", "AIS-3.2"),
    "status": ("SCH-25",),
}
# These lengths have their unit in the next field.
_WITH_UNITS = {"SCH": 9, "AIS": 7, "AIG": 11, "AIL": 9, "AIP": 9}
_ALWAYS_READ = ("MSH-7", "MSH-9", "MSH-10", "AIP-4", "AIS-4")
_TIMES = ("booked_at", "cancelled_at", "actual_start", "actual_end")
_READ_APART = ("scheduled_start", "scheduled_end", "planned_minutes")


def wanted_fields(paths: dict[str, tuple[str, ...]]) -> dict[str, dict[int, int]]:
    """By segment: the fields that are read, each with its place among them."""
    wanted: dict[str, set[int]] = {}
    for choice in (*_ALWAYS_READ, *(choice for choices in paths.values() for choice in choices)):
        for name, number, *_ in _parts(choice):
            wanted.setdefault(name, set()).update({number, number + (_WITH_UNITS.get(name) == number)})
    return {name: {n: at for at, n in enumerate(sorted(numbers), 1)} for name, numbers in wanted.items()}


class Booking:
    """`values` has the columns that the message gives, as text. A withdrawn value is ""."""

    def __init__(
        self,
        segments: Segments,
        paths: dict[str, tuple[str, ...]],
        settings: ExtractSettings,
        notes: set[Note],
    ) -> None:
        self._segments, self._paths, self._notes = segments, paths, notes
        self._clock, self._mapped = Clock(settings, notes), settings.hl7

    def first(self, column: str) -> str:
        return next((text for _, text in self._given(column)), "")

    def values(self) -> dict[str, str]:
        """Raises BadMessage."""
        values = {}
        for column in (column for column in self._paths if column not in _READ_APART):
            for path, text in self._given(column):
                if column in _TIMES and text != DELETED:
                    text = on_the_wall(self._clock.moment(path, text, needs_time=column.startswith("actual")))
                values[column] = "" if text == DELETED else text
                break
        if "room" not in self._mapped and (rooms := self._segments.all("AIL")):
            values |= self._location(rooms)
        return values | self._start_and_length()

    def _given(self, column: str) -> Iterator[tuple[str, str]]:
        """Each path that has a value, with it. A value that is withdrawn yields to any other."""
        segments, choices = self._segments, self._paths.get(column, ())
        finder = {"surgeon": people.surgeons, "anaesthetist": people.anaesthetists}.get(column)
        chosen = finder(segments) if finder else []
        if column == "surgeon" and len(chosen) > 1:
            self._notes.add((column, "Where several people in AIP could be the surgeon, took the first."))
        withdrawn = []
        for choice in choices:
            texts = [
                (segments.get(path, chosen[0]) if chosen else "")
                if finder and path[0] == "AIP"
                else segments.get(path)
                for path in _parts(choice)
            ]
            if text := " ".join(text for text in texts if text not in ("", DELETED)):
                yield choice, text
            elif DELETED in texts:
                withdrawn.append((choice, DELETED))
        yield from withdrawn

    def _location(self, locations: list) -> dict[str, str]:
        """The first AIL segment that names a place. Its point of care is kept to warn of rooms alike."""
        places = [[self._segments.get(path, one) for path in self._paths["room"]] for one in locations]
        places = [place for place in places if set(place) - {"", DELETED}]
        if len(set(map(tuple, places))) > 1:
            self._notes.add(("room", "Where a message has several rooms in AIL-3, took the first."))
        for room, unit in places[:1]:
            return {"room": unit} if room in ("", DELETED) else {"room": room, "point_of_care": unit}
        return {}

    def _start_and_length(self) -> dict[str, str]:
        starts, ends = (self._moments(column) for column in _READ_APART[:2])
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
        return {column: "" for column in found if self.first(column) == DELETED} | values

    def _moments(self, column: str) -> dict[str, datetime]:
        moments: dict[str, datetime] = {}
        for path, text in self._given(column):
            try:
                moments |= {path: self._clock.moment(path, text)} if text != DELETED else {}
            except BadMessage:
                if column == "scheduled_start" and not moments:
                    raise
                self._notes.add((column, f"Where {path} cannot be read as a date and time, left it out."))
        return moments

    def _lengths(self, until_end: int | None, *, has_end: bool) -> Iterator[tuple[str, int]]:
        given, found = (
            [(path, text) for path, text in self._given("planned_minutes") if text != DELETED],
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
        segments, [(name, number, *_), *_] = self._segments, _parts(path)
        lengths = []
        for segment in segments.all(name):
            if (text := segments.get(_parts(path)[0], segment)) not in ("", DELETED):
                has_unit = _WITH_UNITS.get(name) == number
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


@cache
def _parts(choice: str) -> list[FieldPath]:
    return [field_path(path) for path in choice.split("+")]
