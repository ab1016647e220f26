"""Puts one case's messages in order, and gives the case as it stood after each."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from pipelines.intake.common.findings import Note
from pipelines.intake.sources.hl7.appointment import Appointment
from pipelines.intake.sources.hl7.events import BOOKS
from pipelines.intake.sources.hl7.parts import Message

_KEPT_BY_A_BAD_MESSAGE = ("status", "cancelled_at")
_COUNTER = re.compile(r"(.*?)(\d{1,30})(\D*)")
_MOST_MESSAGES_A_MOMENT = 10_000


class Step(NamedTuple):
    message: Message
    turn: int  # from 1; a repeated message shares its original's
    columns: dict[str, str]  # the case after the message
    notes: set[Note]


def replay(messages: list[Message]) -> Iterator[Step]:
    """`messages` are in the order of their arrival, which counts only where nothing in them gives one."""
    appointment, turn = Appointment(), 0
    for _, of_moment in groupby(sorted(messages, key=_moment), key=_moment):
        for copies in _in_senders_order(list(of_moment), is_first=not turn):
            turn, notes = turn + 1, set[Note]()
            appointment.apply(copies[0], notes)
            columns = appointment.columns()
            if copies[0].fault:
                columns = {name: columns.get(name, "") for name in _KEPT_BY_A_BAD_MESSAGE}
            yield from (Step(one, turn, columns | {"case_id": one.case_id or ""}, notes) for one in copies)


def _moment(message: Message) -> datetime:
    return message.sent_at or datetime.max


def _in_senders_order(messages: list[Message], *, is_first: bool) -> list[list[Message]]:
    """One moment's messages, each with its repeats: by control id if it is a counter, else as they came."""
    if len(messages) == 1:
        return [messages]
    copies: dict[str, list[Message]] = {}
    for one in messages:
        content = one.message_type, one.control_id, one.values, one.parts, one.fault
        copies.setdefault(repr(content), []).append(one)
    distinct = list(copies.values())
    counts = _counts([same[0].control_id for same in distinct])
    # Where the ids give no order, a case's first booking comes before its changes.
    places = counts or [is_first and same[0].message_type != BOOKS for same in distinct]
    return [distinct[at] for at in sorted(range(len(distinct)), key=places.__getitem__)]


def _counts(control_ids: list[str]) -> list[int] | None:
    """The numbers in ids such as M9 and M10. Returns None for random ids, or a counter that began again."""
    matches = [match for text in control_ids if (match := _COUNTER.fullmatch(text[-100:]))]
    if len(matches) < len(control_ids) or len({(match[1], match[3]) for match in matches}) > 1:
        return None
    counts = [int(match[2]) for match in matches]
    return counts if 0 < max(counts) - min(counts) <= min(min(counts) + 50, _MOST_MESSAGES_A_MOMENT) else None
