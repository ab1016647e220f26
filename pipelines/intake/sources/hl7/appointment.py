"""One case as its messages leave it: the appointment's values, and the resources that it holds."""

from dataclasses import replace
from datetime import datetime

from pipelines.intake.common import limits
from pipelines.intake.common.findings import Note
from pipelines.intake.sources.hl7.events import BOOKS, CANCELLED, DELETED, DELETES, MODIFIES, RESOURCE_EVENTS
from pipelines.intake.sources.hl7.parts import (
    LAST_RANK,
    LENGTH,
    RESOURCES,
    START,
    Message,
    Part,
    Value,
    best_value,
    resource_key,
)
from pipelines.intake.sources.hl7.timing import minutes_between, on_the_wall

Values = dict[str, Value]  # by column

_NO_VALUE = Value(LAST_RANK, "", "")
_NO_ROLE_RANK = 3
# A case keeps these when the resource that gave them is removed.
_KEPT = (START, LENGTH, "room", "site")
# For a message that was stored before format 3: the resources that its columns stand for.
_IMPLIED_RESOURCES = {"AIS": (START, LENGTH, "procedure"), "AIL": ("room",), "AIP": ("surgeon",)}
_SEVERAL = {
    "room": "Where a case has several rooms, took the first.",
    "surgeon": "Where several people could be a case's surgeon, took the first.",
}
_JOINED = "Where only several procedures give a length, took their span or sum, without any that has none."
_NO_ROOM = "Where a case's only room is removed, it counts as cancelled until a message gives it another."


class Appointment:
    """A value that a message leaves out stays as it was."""

    def __init__(self) -> None:
        self._values: Values = {}
        self._resources: dict[str, list[Part]] = {kind: [] for kind in RESOURCES}
        self._has_lost_room = False

    def columns(self) -> dict[str, str]:
        columns = {column: value.text for column, value in self._values.items()}
        return columns | {"status": DELETED, "cancelled_at": ""} if self._has_lost_room else columns

    def apply(self, message: Message, notes: set[Note]) -> None:
        """What is assumed is added to `notes`."""
        sent_at = message.values.get("sent_at", "")
        if message.message_type == BOOKS and not self._text("booked_at"):
            self._set(booked_at=sent_at)
        if message.fault:
            return
        was_deleted = self._text("status") == DELETED
        if message.parts:
            self._apply_parts(message, notes)
        else:
            self._apply_plain_values(message.values)
        status = message.values.get("status") or self._text("status")
        if message.message_type == DELETES or (was_deleted and status in CANCELLED):
            status = DELETED
        # With no time of cancellation, a deleted case keeps no slot even if it is deleted on its day.
        is_timed = status in CANCELLED and status != DELETED
        self._set(status=status, cancelled_at=(self._text("cancelled_at") or sent_at) if is_timed else "")

    def _text(self, column: str) -> str:
        return self._values.get(column, _NO_VALUE).text

    def _set(self, **texts: str) -> None:
        self._values |= {column: _NO_VALUE._replace(text=text) for column, text in texts.items()}

    def _apply_plain_values(self, values: dict[str, str]) -> None:
        self._set(**values)
        for kind, columns in _IMPLIED_RESOURCES.items():
            own = {column: self._values[column] for column in columns if self._text(column)}
            key = None if kind == "AIS" else resource_key(kind, self._text(columns[0]))
            self._resources[kind] = [Part(kind, key=key, role_rank=0, values=own)] if own else []

    def _apply_parts(self, message: Message, notes: set[Note]) -> None:
        own, *parts = message.parts
        event, start = message.message_type or "", self._text(START)
        is_restatement = self._is_restatement(event, parts)
        deleted_groups = {part.group for part in parts if part.kind == "RGS"}
        changes = {column: [value] for column, value in own.values.items()}
        rivals: dict[str, list[Value]] = {}  # stated again unchanged, so they count only against a change
        for kind, held in self._resources.items():
            given = [part for part in parts if part.kind == kind]
            given += [replace(part, action="D") for part in held if part.group in deleted_groups]
            if not given:
                continue
            actions = {part.action for part in given}
            replaces = event not in RESOURCE_EVENTS and (
                actions - {"D"} == {""}
                or (is_restatement and "U" not in actions and _starts_over(given, held))
            )
            self._resources[kind] = _changed(held, given, replaces=replaces)
            old, new = _combined(held, set()), _combined(self._resources[kind], notes)
            if kind == "AIS" and actions == {"A"} and not replaces:
                new = _counted_from(start, new)
            for column, value in new.items():
                if self._is_change(column, old.get(column, _NO_VALUE), value):
                    changes.setdefault(column, []).append(value)
                elif any(column in part.values for part in given):
                    rivals.setdefault(column, []).append(value)
            for column in old.keys() - new.keys() if "D" in actions else ():
                self._has_lost_room |= column == "room"
                if column not in _KEPT:
                    changes.setdefault(column, []).append(_NO_VALUE)
        for column, values in changes.items():
            self._values[column] = best_value(column, values + rivals.get(column, []), notes)
        self._has_lost_room &= "room" not in changes
        if self._has_lost_room:
            notes.add(("room", _NO_ROOM))
        if not self._values.get(LENGTH, _NO_VALUE).path.startswith("AIS"):
            notes.discard((LENGTH, _JOINED))
        if start and self._text(START) not in ("", start):
            self._move_resources(start, {part.kind for part in parts if START in part.values})

    def _is_restatement(self, event: str, parts: list[Part]) -> bool:
        """Whether the code A marks all that the case has, as many senders use it, and not an addition."""
        held = {kind: some for kind, some in self._resources.items() if any(part.values for part in some)}
        known = {(part.kind, part.key) for some in held.values() for part in some if part.key is not None}
        return (
            event != MODIFIES
            or any(part.action == "A" and (part.kind, part.key) in known for part in parts)
            or all(_starts_over([part for part in parts if part.kind == kind], held[kind]) for kind in held)
        )

    def _is_change(self, column: str, old: Value, new: Value) -> bool:
        """A resource's length does not shorten an appointment that has a length of its own."""
        held = self._values.get(column, _NO_VALUE)
        if column == LENGTH and held.rank < new.rank and held.text != old.text:
            return new.text not in ("", old.text) and int(new.text) > int(held.text)
        return new.text != old.text or (not new.text and old is _NO_VALUE)

    def _move_resources(self, old_start: str, timed_kinds: set[str]) -> None:
        """The resources that a message gives no new start move with their appointment."""
        shift = datetime.fromisoformat(self._text(START)) - datetime.fromisoformat(old_start)
        for kind in self._resources.keys() - timed_kinds:
            for at, part in enumerate(self._resources[kind]):
                if (start := part.values.get(START, _NO_VALUE)).text:
                    moved = start._replace(text=on_the_wall(datetime.fromisoformat(start.text) + shift))
                    self._resources[kind][at] = replace(part, values=part.values | {START: moved})


def _starts_over(given: list[Part], held: list[Part]) -> bool:
    """Whether the message numbers these resources from the beginning, and not on from the case's."""
    return bool(given) and all(min(part.slot for part in given) <= part.slot for part in held)


def _changed(held: list[Part], given: list[Part], *, replaces: bool) -> list[Part]:
    """A case's resources of one kind, after a message's. With `replaces`, the message lists them all."""
    result: list[Part | None] = list(held)
    unmatched, named, stated = dict(enumerate(held)), {part.key for part in given} - {None}, []
    for part in sorted(given, key=lambda part: part.action != "D"):
        at = _match(part, unmatched, named, is_added=part.action == "A" and not replaces)
        old = None if at is None else unmatched.pop(at)
        if part.action == "D":
            result = [None if one is old else one for one in result]
            continue
        if old and (part.key is None or old.key in (None, part.key)):
            part = replace(
                old,
                group=part.group if replaces else old.group,
                number=part.number if replaces else old.number,
                key=old.key if part.key is None else part.key,
                role_rank=old.role_rank if part.role_rank is None else part.role_rank,
                values=old.values | part.values,
            )
        stated.append(part)
        # A new resource takes the place of one that the same message removes.
        result.append(None)
        result[result.index(None) if at is None else at] = part
    if not replaces:
        return [part for part in result if part]
    columns = {column for part in given for column in part.values}
    return stated + [part for part in unmatched.values() if part.values and columns.isdisjoint(part.values)]


def _match(part: Part, held: dict[int, Part], named: set[int | None], *, is_added: bool) -> int | None:
    """Which of the held resources the part is about: by its name, or else by its number."""
    same = [at for at, old in held.items() if part.key is not None and old.key == part.key]
    if is_added and part.kind == "AIS":
        # A case may have the same procedure twice.
        start = part.values.get(START)
        same = [
            at for at in same if held[at].slot == part.slot and start in (None, held[at].values.get(START))
        ]
    if same or is_added:
        return min(same, key=lambda at: held[at].slot != part.slot, default=None)
    for at, old in held.items():
        is_successor = part.action != "D" and not old.values.keys().isdisjoint(part.values)
        if old.slot == part.slot and old.key not in named and (None in (old.key, part.key) or is_successor):
            return at
    return None


def _combined(resources: list[Part], notes: set[Note]) -> Values:
    """What resources of one kind say together. Each column comes from the first that has it, by role."""

    def role_rank(part: Part) -> int:
        return _NO_ROLE_RANK if part.role_rank is None else part.role_rank

    values: Values = {}
    givers: dict[str, Part] = {}
    in_use = []
    for part in sorted(resources, key=role_rank):
        others = [
            column
            for column in _SEVERAL
            if column in givers and part.values.get(column, _NO_VALUE).text not in ("", values[column].text)
        ]
        notes.update((c, _SEVERAL[c]) for c in others if role_rank(part) == role_rank(givers[c]))
        # A second room's site and times are not the case's.
        if "room" not in others:
            in_use.append(part)
            for column, value in part.values.items():
                if column not in givers:
                    values[column] = value
                    givers |= {column: part} if value.text else {}
    if len(in_use) > 1 and in_use[0].kind in ("AIS", "AIL"):
        values |= _joined_times(in_use, notes)
    return values


def _joined_times(parts: list[Part], notes: set[Note]) -> Values:
    """The start and length of several procedures, or of one room that is booked for each of them."""
    starts = [start for part in parts if (start := part.values.get(START, _NO_VALUE)).text]
    joined = {START: min(starts, key=lambda start: start.text)} if starts else {}
    timed = [part.values for part in parts if part.values.get(LENGTH, _NO_VALUE).text]
    if not timed:
        return joined
    lengths, own_starts = (
        [int(one[LENGTH].text) for one in timed],
        [one.get(START, _NO_VALUE) for one in timed],
    )
    if all(start.text for start in own_starts) and len({start.text for start in starts}) > 1:
        offsets = [_minutes_after(joined[START].text, start.text) for start in own_starts]
        minutes = max(offset + length for offset, length in zip(offsets, lengths, strict=True))
    else:
        minutes = sum(lengths) if parts[0].kind == "AIS" else max(lengths)
    if parts[0].kind == "AIS":
        notes.add((LENGTH, _JOINED))
    return joined | {LENGTH: min(one[LENGTH] for one in timed)._replace(text=str(minutes))}


def _counted_from(start: str, values: Values) -> Values:
    """A procedure that is added later in the day lengthens its case, and does not move it."""
    own_start, length = values.get(START, _NO_VALUE), values.get(LENGTH, _NO_VALUE)
    delay = _minutes_after(start, own_start.text) if start and own_start.text else 0
    if not 0 < delay < limits.CASE_MINUTES:
        return values
    longer = {LENGTH: length._replace(text=str(int(length.text) + delay))} if length.text else {}
    return values | {START: own_start._replace(text=start)} | longer


def _minutes_after(start: str, later: str) -> int:
    return minutes_between(datetime.fromisoformat(start), datetime.fromisoformat(later))
