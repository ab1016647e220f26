"""Reads a file of messages into what is stored of each: its event, time, ids and mapped fields."""

import re
from collections import Counter
from dataclasses import dataclass

from pipelines.intake.common import limits
from pipelines.intake.common.errors import BadMessage
from pipelines.intake.common.findings import WARNING, Note
from pipelines.intake.common.procedures import is_forecast
from pipelines.intake.sources.hl7.booking import Booking, choices_by_kind
from pipelines.intake.sources.hl7.events import CANCELLED, EVENTS, Statuses
from pipelines.intake.sources.hl7.frames import Frame, decode, frames
from pipelines.intake.sources.hl7.observations import observed
from pipelines.intake.sources.hl7.parts import START, Message
from pipelines.intake.sources.hl7.segments import WITHDRAWN, Segment, split_segments
from pipelines.intake.sources.hl7.timing import Clock, in_utc, on_the_wall
from pipelines.settings import Settings
from pipelines.settings.hl7 import OBSERVATION, SEGMENTS

_NOT_REAL = {"T": "training", "D": "debugging"}  # by the processing id in MSH-11
_CODE = re.compile(r"[A-Z][A-Z0-9]{2}")
_MISPLACED = "`columns` has an HL7 field path, but is for tables. Map messages under [hospital.NAME.hl7]."


@dataclass(frozen=True)
class MessageFile:
    hospital: str
    messages: list[Message]
    notes: set[Note]

    @property
    def hospitals(self) -> list[str]:
        return [self.hospital]


class MessageReader:
    """Reads one hospital's messages, with its settings."""

    def __init__(self, settings: Settings, hospital: str) -> None:
        self._hospital, self._settings = hospital, settings.of(hospital)
        self._choices = choices_by_kind(self._settings, reads_procedures=is_forecast(settings, hospital))
        self._statuses = Statuses(self._settings)
        paths = (path for some in self._choices.values() for choice in some for path in choice.paths)
        self._reads_observations = any(path.segment == OBSERVATION for path in paths)
        headers = map(str, self._settings.columns.values())
        is_misplaced = any(header[:3] in SEGMENTS and re.match(r"...[-.]\d", header) for header in headers)
        self._notes = {(WARNING, _MISPLACED)} if is_misplaced else set()

    def read(self, content: bytes) -> MessageFile:
        """A bad message is marked, and the others go on. Raises UnreadableFile only past a limit."""
        file = MessageFile(self._hospital, [], set(self._notes))
        for number, frame in enumerate(frames(content, with_observations=self._reads_observations), 1):
            limits.refuse_past(limits.ROWS, number, "messages")
            file.messages.append(message := Message(number))
            try:
                self._fill(message, frame, file.notes)
            except BadMessage as fault:
                message.fault = str(fault)
            except Exception as error:
                # The error's own text may quote the message.
                message.fault = f"it cannot be parsed ({type(error).__name__})"
        if len(file.messages) > limits.CASES_A_DAY:
            _refuse_crowded_days(file.messages)
        return file

    def _fill(self, message: Message, frame: Frame, notes: set[Note]) -> None:
        if frame.fault:
            raise BadMessage(frame.fault)
        segments = split_segments(*decode(frame, self._settings.encoding, notes))
        header, mapped = segments[0], self._settings.hl7
        message.message_type = event = _type_of(header)
        if event in EVENTS and (purpose := _NOT_REAL.get(header.get(11).upper())):
            message.message_type = f"{event} ({purpose})"
        if message.message_type not in EVENTS:
            return
        clock = Clock(self._settings, notes)
        segments += observed(frame.observations, header, self._settings.encoding)
        booking = Booking(segments, self._choices, clock, notes)
        if "case_id" in mapped:
            message.filler_id = next(iter(booking.words("case_id")), None)
        elif schedule := next((one for one in segments if one.name == "SCH"), None):
            message.filler_id, message.placer_id = _id_in(schedule, 2), _id_in(schedule, 1)
        if not (message.filler_id or message.placer_id):
            raise BadMessage(f"it has no id in {' or '.join(mapped.get('case_id', ('SCH-2', 'SCH-1')))}")
        # MSH-13 is a sequence number, where the sender keeps one.
        message.control_id = header.get(13) if header.get(13).strip("0").isdecimal() else header.get(10)
        sent = clock.sent_at(header.get(7))
        message.sent_at, message.values = in_utc(sent), {"sent_at": on_the_wall(sent)}
        status = self._statuses.after(event, booking.words("status"), notes)
        message.parts = booking.parts(event, self._statuses, cancels=status in CANCELLED)
        message.values |= ({"status": status} if status else {}) | ({} if "room" in mapped else booking.place)


def _id_in(schedule: Segment, field: int) -> str | None:
    """With its namespace, or else its universal id, if it has either."""
    if (number := schedule.get(field)) in ("", WITHDRAWN):
        return None
    namespace = (schedule.get(field, 2) or schedule.get(field, 3)).replace(WITHDRAWN, "").upper()
    return f"{number}^{namespace}" if namespace else number


def _type_of(header: Segment) -> str:
    kind, *rest = re.split("[_ ]", header.get(9).upper())
    event = header.get(9, 2).upper() or "".join(rest)
    if not _CODE.fullmatch(kind) or (kind == "SIU" and not _CODE.fullmatch(event)):
        raise BadMessage("MSH-9 does not give a message type, such as SIU^S12")
    return f"{kind}^{event}" if _CODE.fullmatch(event) else kind


def _refuse_crowded_days(messages: list[Message]) -> None:
    days = {
        one.filler_id or one.placer_id: part.values[START].text[:10]
        for one in messages
        for part in reversed(one.parts)
        if START in part.values and part.values[START].text
    }
    for day, count in Counter(days.values()).most_common(1):
        limits.refuse_past(limits.CASES_A_DAY, count, f"cases a day, and {day} has {count:,}")
