"""Reads what one SIU message says of its appointment and of each resource."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from pipelines.intake.common import limits
from pipelines.intake.common.errors import BadMessage
from pipelines.intake.common.findings import Note
from pipelines.intake.common.names import header_key, plain
from pipelines.intake.sources.hl7.events import BOOKS, CANCELLED, RESOURCE_EVENTS, Statuses
from pipelines.intake.sources.hl7.parts import (
    LAST_RANK,
    LENGTH,
    RESOURCES,
    START,
    Part,
    Value,
    best_value,
    resource_key,
)
from pipelines.intake.sources.hl7.segments import WITHDRAWN, Segment
from pipelines.intake.sources.hl7.timing import Clock, minutes_between, on_the_wall
from pipelines.intake.values.words import word_key
from pipelines.settings.extract import ExtractSettings
from pipelines.settings.hl7 import OBSERVATION, FieldPath, field_path

_END = "scheduled_end"
# For each column, the first of these that has a value decides.
_USUAL_PATHS: dict[str, tuple[str, ...]] = {
    START: ("TQ1-7", "SCH-11.4", "AIL-6", "AIS-4"),
    _END: ("TQ1-8", "SCH-11.5"),
    LENGTH: ("SCH-9", "TQ1-6", "TQ1-13", "SCH-11.3", "AIL-9", "AIS-7"),
    "room": ("AIL-3.2", "AIL-3.1"),
    "site": ("AIL-3.4", "AIL-3.4.2"),
    "surgeon": ("AIP-3.1", "AIP-3.2+AIP-3.3"),
    "procedure": ("AIS-3.1", "AIS-3.2"),
    "status": ("SCH-25",),
}
_USUAL_END_RANK = 1.5  # as a length, an end comes between TQ1-6 and TQ1-13
_SHORTEST_CASE_MINUTES = 5
# By segment: the field of a length whose unit is in the next, and the field of a resource's own status.
_LENGTH_FIELDS = {"SCH": 9, "AIS": 7, "AIG": 11, "AIL": 9, "AIP": 9}
_STATUS_FIELDS = {"AIS": 10, "AIG": 14, "AIL": 12, "AIP": 12}
_OTHER_TIMES = ("booked_at", "cancelled_at", "actual_start", "actual_end")
# HL7's table 0485, and the fields that hold it. Its other codes are about timing, and not urgency.
_PRIORITY_FIELDS = (("TQ1", 9, 1), ("SCH", 11, 6))
_PRIORITIES = {"s": "urgent", "a": "urgent", "r": "elective", "p": "", "c": "", "t": "", "prn": ""}
_NO_URGENCY = "Where the priority is P, C, T or PRN, took it to say nothing of urgency (see urgency_words)."

_ANAESTHETIST = re.compile(r"\bana?esth?|\banes\b|crna")
_SUPPORT = re.compile(
    r"ass?ist|\basst|second|2nd|co.?surg|resident|registrar|fellow|trainee|student|nurs|\brn\b|scrub|circul"
    r"|techn|\btech\b|perfus|referr|schedul|observ|interpret|vendor"
)
_PRIMARY = re.compile(r"primary|\blead|\bmain|principal|attending|\bprim\b")
_SURGEON = re.compile(r"surg|chirurg|ciruj|operat(?:eur|or)")
_NO_SURGEON = 4  # the role rank of an anaesthetist or a helper
_NO_THEATRE = re.compile(r"pacu|recovery|\b(?:pre|post).?op|holding|\bward\b|\bicu\b")


class Choice(NamedTuple):
    """One way to read a column: a field path, or several joined by +."""

    column: str
    rank: float
    name: str
    paths: list[FieldPath]
    owner: FieldPath | None  # the first that is in a resource's segment
    codes: Mapping[str, str]  # the standard's meanings, for the codes to which the hospital gives none


def choices_by_kind(settings: ExtractSettings, *, reads_procedures: bool) -> dict[str, list[Choice]]:
    """The hospital's choices, by the kind of part that they are read for. Ends come before lengths."""
    own = settings.hl7
    taken = {name for names in own.values() for name in names}
    # A usual field of the times or the site that the hospital reads as something else is left to that.
    usual = {
        column: tuple(name for name in names if name not in taken or column not in (START, LENGTH, "site"))
        for column, names in _USUAL_PATHS.items()
    }
    end_rank = LAST_RANK / 4 if LENGTH in own else -1 if _END in own else _USUAL_END_RANK
    own_words = {word_key(word) for _, words in settings.urgency_words for word in words}
    priorities = {code: meaning for code, meaning in _PRIORITIES.items() if code not in own_words}
    by_kind: dict[str, list[Choice]] = {kind: [] for kind in ("SCH", *RESOURCES)}
    for column, names in (usual | own).items():
        for place, name in enumerate(names if column != "procedure" or reads_procedures else ()):
            paths = [field_path(path) for path in name.split("+")]
            owner = next((path for path in paths if path.segment in RESOURCES), None)
            rank = end_rank + place / 100 if column == _END else place
            codes = priorities if column == "urgency" and paths[0][:3] in _PRIORITY_FIELDS else {}
            by_kind[owner.segment if owner else "SCH"].append(Choice(column, rank, name, paths, owner, codes))
    return by_kind


class Booking:
    """One message's fields. What is assumed in reading them is added to `notes`."""

    def __init__(
        self, segments: list[Segment], choices: dict[str, list[Choice]], clock: Clock, notes: set[Note]
    ) -> None:
        self._segments, self._choices, self._clock, self._notes = segments, choices, clock, notes
        self._by_name: dict[str, list[Segment]] = {}
        for segment in segments:
            self._by_name.setdefault(segment.name, []).append(segment)
        self._starts: dict[str, datetime] = {}  # the first in each kind of segment
        self._until_end: int | None = None
        self._faults: list[tuple[str, str]] = []  # a column, and why one of its fields cannot be read
        self.place: dict[str, str] = {}  # the first room's components, to warn of rooms that share a name

    def words(self, column: str) -> list[str]:
        """The column's first value, with the text that follows it if it is a code."""
        choices = [one for some in self._choices.values() for one in some if one.column == column]
        for choice in sorted(choices, key=lambda choice: choice.rank):
            first = choice.paths[0]
            words = [self._text(choice, None)]
            if column == "status" and first.component == 1:
                words.append(self._get(first._replace(component=2), None))
            if words := [word for word in words if word not in ("", WITHDRAWN)]:
                return words
        return []

    def parts(self, event: str, statuses: Statuses, *, cancels: bool) -> list[Part]:
        """Raises BadMessage if a column's only fields cannot be read, unless the message cancels its case."""
        found = [(Part("SCH"), None), *self._resources(event, statuses, cancels=cancels)]
        # All the starts are read first, as an end may be in another segment than its start.
        for is_start in (True, False):
            for part, segment in found:
                choices = self._choices.get(part.kind, ())
                self._read(part, segment, [one for one in choices if (one.column == START) == is_start])
        self._settle_places([(part, one) for part, one in found if one and part.kind == "AIL"], event)
        parts = [part for part, _ in found]
        for column, fault in self._faults:
            is_given = any(column in part.values for part in parts)
            if not (is_given or cancels or column.startswith("actual")):
                raise BadMessage(fault)
            self._notes.add((column, f"Left out a field of some messages, as {fault}."))
        return parts

    def _resources(
        self, event: str, statuses: Statuses, *, cancels: bool
    ) -> list[tuple[Part, Segment | None]]:
        """Each resource with its action: its own, or else its group's, or else its event's."""
        found: list[tuple[Part, Segment | None]] = []
        group, group_action, counts = 1, "", Counter[tuple[int, str]]()
        for segment, following in zip(self._segments, [*self._segments[1:], None], strict=True):
            kind = segment.name
            if kind == "RGS":
                counts[0, kind] += 1
                group, group_action = _set_id(segment, counts[0, kind]), _action(segment)
                if group_action == "D" and not (following and following.name in RESOURCES):
                    found.append((Part(kind, group, action="D"), None))
                # Many senders put an A on the first group of every message.
                group_action = "" if (group, group_action) == (1, "A") else group_action
            elif kind in RESOURCES:
                counts[group, kind] += 1
                words = [word for at in (1, 2) if (word := segment.get(_STATUS_FIELDS[kind], at))]
                is_off = group_action == "D" or (not cancels and statuses.meaning(words) in CANCELLED)
                action = "D" if is_off else _action(segment) or group_action
                name = next((text for at in (1, 2) if (text := segment.get(3, at))), "")
                name = (
                    f"{name} {segment.get(3, 3)}" if kind == "AIP" and name and not segment.get(3) else name
                )
                key = resource_key(kind, name.replace(WITHDRAWN, ""))
                number = _set_id(segment, counts[group, kind])
                found.append((Part(kind, group, number, key, action, _role_rank(segment)), segment))
        implied = RESOURCE_EVENTS.get(event, "")
        # A message that marks what it removes lists the rest only as a reminder.
        if implied == "D" and any(part.action == "D" for part, _ in found):
            implied = "U"
        for part, _ in found:
            part.action = "D" if implied == "D" else part.action or implied
        # A cancelled case keeps its room and surgeon, for the record and in case it is booked again.
        return [(part, segment) for part, segment in found if not (cancels and part.action == "D")]

    def _read(self, part: Part, segment: Segment | None, choices: list[Choice]) -> None:
        found: dict[str, list[Value]] = {}
        for choice in choices:
            column = LENGTH if choice.column == _END else choice.column
            if column in ("case_id", "status") or (part.action == "D" and column != "room"):
                continue
            if (segment and not self._is_for(choice, part, segment)) or not (
                text := self._text(choice, segment)
            ):
                continue
            try:
                if value := self._value(choice, text, segment):
                    found.setdefault(column, []).append(value)
            except BadMessage as fault:
                self._faults.append((column, str(fault)))
        part.values |= {column: best_value(column, values, self._notes) for column, values in found.items()}

    def _is_for(self, choice: Choice, part: Part, segment: Segment) -> bool:
        """Whether this resource can give the column: by the path's own selector, or else by its role."""
        assert choice.owner
        if choice.owner.selector:
            return segment in self._selected(choice.owner)
        if part.kind == "AIP" and choice.column == "anaesthetist":
            return bool(_ANAESTHETIST.search(_role(segment)))
        return choice.column != "surgeon" or part.role_rank != _NO_SURGEON

    def _value(self, choice: Choice, text: str, segment: Segment | None) -> Value | None:
        column, rank, name, (path, *_), _, codes = choice
        if text == WITHDRAWN:
            return None if column == _END else Value(LAST_RANK, name, "")
        if codes and (meaning := codes.get(word_key(text))) is not None:
            if not meaning:
                self._notes.add((column, _NO_URGENCY))
            return Value(rank if meaning else LAST_RANK, name, meaning)
        if path.segment == OBSERVATION:
            stated = {one.get(path.field, path.component, path.subcomponent) for one in self._selected(path)}
            if stated - {text, "", WITHDRAWN}:
                self._notes.add((column, f"Where a message gives {name} several times, took the last."))
        if column in _OTHER_TIMES:
            moment = self._clock.moment(name, text, needs_time=column.startswith("actual"))
            return Value(rank, name, on_the_wall(moment))
        if column == START:
            moment = self._clock.moment(name, text)
            self._starts.setdefault(path.segment, moment)
            return Value(rank, name, on_the_wall(moment))
        if column == _END:
            if not self._starts:
                raise BadMessage(f"it has an end in {name}, but no start")
            # An end goes with the start beside it, as a field that is out of date may have both.
            start = self._starts.get(path.segment) or next(iter(self._starts.values()))
            minutes = minutes_between(start, self._clock.moment(name, text))
            self._until_end = self._until_end or minutes
        elif column != LENGTH:
            return Value(rank, name, text)
        elif not (minutes := self._clock.minutes(name, text, self._units(path, segment), self._until_end)):
            return None
        # A length that no case can have counts only if there is no other.
        is_likely = _SHORTEST_CASE_MINUTES <= minutes <= limits.CASE_MINUTES
        return Value(rank if is_likely else rank + LAST_RANK / 2, name, str(minutes))

    def _units(self, path: FieldPath, segment: Segment | None) -> list[str]:
        """The code and the text of a length's unit: in the next field, component or subcomponent."""
        places = [(path.field, 2, 1), (path.field, 2, 2)] if path.component == 1 else []
        places.append((path.field, path.component, 2))
        if _LENGTH_FIELDS.get(path.segment) == path.field:
            places += [(path.field + 1, 1, 1), (path.field + 1, 2, 1)]
        units = (self._get(FieldPath(path.segment, *place, path.selector), segment) for place in places)
        return [unit for unit in units if unit not in ("", WITHDRAWN)]

    def _settle_places(self, places: list[tuple[Part, Segment]], event: str) -> None:
        """Keys each location by its room, and takes no recovery bay or ward for the case's theatre."""
        rooms = [(part, one) for part, one in places if "room" in part.values and part.values["room"].text]
        aside = [one for _, one in rooms if _NO_THEATRE.search(plain(" ".join(one.fields[3:5])))]
        has_theatre = any(one not in aside and part.action != "D" for part, one in rooms)
        for part, segment in rooms:
            room = part.values["room"]
            part.key = resource_key("AIL", room.text)
            if segment in aside and (has_theatre or (part.action == "A" and event != BOOKS)):
                self._notes.add(
                    ("room", "Did not take a recovery, holding or ward place in AIL as the room.")
                )
                part.values = {}
            elif not self.place and part.action != "D" and room.path == "AIL-3.2":
                components = {"point_of_care": 1, "room": 2, "bed": 3, "site": 4}
                self.place = {name: text for name, at in components.items() if (text := segment.get(3, at))}

    def _text(self, choice: Choice, segment: Segment | None) -> str:
        texts = [self._get(path, segment) for path in choice.paths]
        given = " ".join(text for text in texts if text not in ("", WITHDRAWN))
        return given or (WITHDRAWN if WITHDRAWN in texts else "")

    def _get(self, path: FieldPath, segment: Segment | None) -> str:
        """From this segment if the path can mean it, and otherwise from the first that has a value."""
        selected = self._selected(path)
        for one in [segment] if segment and segment in selected else selected:
            if text := one.get(path.field, path.component, path.subcomponent):
                return text
        return ""

    def _selected(self, path: FieldPath) -> list[Segment]:
        segments = self._by_name.get(path.segment, [])
        if not path.selector:
            return segments
        where, is_test, wanted = path.selector.partition("=")
        if not is_test:
            return segments[int(where) - 1 : int(where)]
        return [one for one in segments if header_key(wanted) in map(header_key, _texts_at(one, where))]


def _texts_at(segment: Segment, where: str) -> Iterator[str]:
    """The component that is named, or else a field's code and its text."""
    field, _, component = where.partition(".")
    return (segment.get(int(field), at) for at in ([int(component)] if component else [1, 2]))


def _set_id(segment: Segment, otherwise: int) -> int:
    text = segment.get(1)
    return int(text) if text.isdecimal() and len(text) < 9 else otherwise


def _action(segment: Segment) -> str:
    """X, for no change, is an update that changes nothing. Some senders put a mere number in this field."""
    return {"A": "A", "U": "U", "X": "U", "D": "D"}.get(segment.get(2)[:1].upper(), "")


def _role(segment: Segment) -> str:
    return plain(f"{segment.get(4)} {segment.get(4, 2)}")


def _role_rank(segment: Segment) -> int | None:
    """0 for a primary surgeon, 1 for anyone else called primary, 2 for a surgeon and 3 for another role."""
    if segment.name != "AIP" or not (role := _role(segment)):
        return None
    if _ANAESTHETIST.search(role) or _SUPPORT.search(role):
        return _NO_SURGEON
    return 2 * (not _PRIMARY.search(role)) + (not _SURGEON.search(role))
