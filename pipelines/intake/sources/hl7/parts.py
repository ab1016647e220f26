"""What is kept of a message: its header, and a part for the appointment and for each of its resources."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from pipelines.intake.common.findings import Note
from pipelines.intake.common.names import name_key
from pipelines.intake.sources.hl7.events import EVENTS

START, LENGTH = "scheduled_start", "planned_minutes"
RESOURCES = ("AIS", "AIG", "AIL", "AIP")  # procedures, general resources, locations and people
LAST_RANK = 1000


class Value(NamedTuple):
    rank: float  # of two values for one column, the lower rank wins
    path: str  # the field that it came from
    text: str  # "" for a value that is withdrawn


@dataclass
class Part:
    """The values that one resource's segment gives, or that the appointment's own segments do."""

    kind: str  # one of RESOURCES; SCH for the appointment; or RGS for a group that is deleted whole
    group: int = 1  # its RGS group's number
    number: int = 1  # its set id in that group
    key: int | None = None  # tells it from the others of its kind
    action: str = ""  # A to add, U to update, D to delete, or "" where the message does not say
    role_rank: int | None = None  # for a person with a role: the lowest is the surgeon
    values: dict[str, Value] = field(default_factory=dict)  # by column

    @property
    def slot(self) -> tuple[int, int]:
        return self.group, self.number


@dataclass
class Message:
    number: int  # in its file from 1, or its row's id once it is stored
    message_type: str | None = None
    case_id: str | None = None
    sent_at: datetime | None = None  # in UTC, where that can be told
    control_id: str = ""
    # Its time on the hospital's clock, its status and its place. Before format 3, all that it gave.
    values: dict[str, str] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)  # the appointment's first
    fault: str | None = None
    filler_id: str | None = None  # as "7" or, with its namespace, "7^THEATRE"
    placer_id: str | None = None

    @property
    def is_passed_over(self) -> bool:
        return not self.fault and self.message_type not in EVENTS


def resource_key(kind: str, name: str) -> int | None:
    """A checksum of the name. A procedure's is one byte, which thousands of codes share, to hide the code."""
    return zlib.crc32(name_key(name).encode()) % (256 if kind == "AIS" else 2**32) if name else None


def best_value(column: str, values: Iterable[Value], notes: set[Note]) -> Value:
    """The value of the lowest rank. Notes each other start or length that disagrees with it."""
    best, *others = sorted(values, key=lambda value: value.rank)
    for other in others if column in (START, LENGTH) else ():
        if other.text not in ("", best.text):
            notes.add((column, f"Where {best.path} and {other.path} disagree on {column}, took {best.path}."))
    return best
