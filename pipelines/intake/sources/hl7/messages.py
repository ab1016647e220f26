"""Reads a file of messages into what is stored of each: its event, its time and its mapped fields."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from pipelines.intake.common import limits
from pipelines.intake.common.errors import BadMessage
from pipelines.intake.common.findings import WARNING, Note
from pipelines.intake.common.procedures import is_forecast
from pipelines.intake.sources.hl7.booking import read_booking
from pipelines.intake.sources.hl7.events import CANCELS, EVENTS, Statuses
from pipelines.intake.sources.hl7.fields import DEFAULT_PATHS, Fields, wanted_fields
from pipelines.intake.sources.hl7.frames import Frame, decode, frames
from pipelines.intake.sources.hl7.segments import DELETED, Segments
from pipelines.intake.sources.hl7.timing import Clock, in_utc, on_the_wall
from pipelines.settings import Settings
from pipelines.settings.hl7 import SEGMENTS

_CODE = re.compile(r"[A-Z][A-Z0-9]{2}")
_MISPLACED = "`columns` has an HL7 field path, but is for tables. Map messages under [hospital.NAME.hl7]."


@dataclass
class Message:
    number: int  # in its file, from 1
    message_type: str | None = None
    case_id: str | None = None
    sent_at: datetime | None = None  # in UTC, where that can be told
    control_id: str = ""
    values: dict[str, str] = field(default_factory=dict)
    fault: str | None = None

    @property
    def is_passed_over(self) -> bool:
        return not self.fault and self.message_type not in EVENTS


@dataclass(frozen=True)
class MessageFile:
    hospital: str
    messages: list[Message]
    notes: set[Note]

    @property
    def hospitals(self) -> list[str]:
        return [self.hospital]


class MessageReader:
    """One hospital's, as its settings say."""

    def __init__(self, settings: Settings, hospital: str) -> None:
        self._hospital, self._settings = hospital, settings.of(hospital)
        self._paths = DEFAULT_PATHS | self._settings.hl7
        if not is_forecast(settings, hospital):
            del self._paths["procedure"]
        self._wanted, self._statuses = wanted_fields(self._paths), Statuses(self._settings)
        headers = map(str, self._settings.columns.values())
        is_misplaced = any(header[:3] in SEGMENTS and re.match(r"...[-.]\d", header) for header in headers)
        self._notes = {(WARNING, _MISPLACED)} if is_misplaced else set()

    def read(self, content: bytes) -> MessageFile:
        """A bad message is marked, and the others go on. Raises UnreadableFile only past a limit."""
        file = MessageFile(self._hospital, [], set(self._notes))
        for number, frame in enumerate(frames(content), 1):
            limits.refuse_past(limits.ROWS, number, "messages")
            file.messages.append(message := Message(number))
            try:
                self._fill(message, frame, file.notes)
            except BadMessage as fault:
                message.fault = str(fault)
            except Exception as error:
                # The library's errors quote the message.
                message.fault = f"it cannot be parsed ({type(error).__name__})"
        if len(file.messages) > limits.CASES_A_DAY:
            _refuse_crowded_days(file.messages)
        return file

    def _fill(self, message: Message, frame: Frame, notes: set[Note]) -> None:
        if frame.fault:
            raise BadMessage(frame.fault)
        if max(map(len, frame.segments)) > limits.CELL_CHARACTERS:
            raise BadMessage(f"it is too large: the limit is {limits.CELL_CHARACTERS:,} bytes in a segment")
        segments = Segments(*decode(frame, self._settings.encoding, notes), self._wanted)
        message.message_type = event = _type_of(segments)
        if event not in EVENTS:
            return
        fields, clock = Fields(segments, self._paths, notes), Clock(self._settings, notes)
        if (case_id := fields.first("case_id")) in ("", DELETED):
            raise BadMessage(f"it has no id in {' or '.join(self._paths['case_id'])}")
        message.case_id, message.control_id = case_id, segments.get("MSH-10")
        sent = clock.moment("MSH-7", segments.get("MSH-7"), needs_time=False)
        message.sent_at, message.values = in_utc(sent), {"sent_at": on_the_wall(sent)}
        try:
            message.values |= read_booking(fields, clock, self._settings.hl7)
        except BadMessage as fault:
            if event not in CANCELS:
                raise
            notes.add(("status", f"Applied a cancellation without its other fields, as {fault}."))
        if status := self._statuses.after(event, message.values.pop("status", ""), notes):
            message.values["status"] = status


def _type_of(segments: Segments) -> str:
    kind, *rest = re.split("[_ ]", segments.get("MSH-9.1").upper())
    event = segments.get("MSH-9.2").upper() or "".join(rest)
    if not _CODE.fullmatch(kind) or (kind == "SIU" and not _CODE.fullmatch(event)):
        raise BadMessage("MSH-9 does not give a message type, such as SIU^S12")
    return f"{kind}^{event}" if _CODE.fullmatch(event) else kind


def _refuse_crowded_days(messages: list[Message]) -> None:
    days = {one.case_id: start[:10] for one in messages if (start := one.values.get("scheduled_start"))}
    for day, count in Counter(days.values()).most_common(1):
        limits.refuse_past(limits.CASES_A_DAY, count, f"cases a day, and {day} has {count:,}")
