"""Replays one case's messages in order, and gives the case as it stood after each."""

import re
from collections.abc import Iterator
from datetime import datetime

from pipelines.intake.sources.hl7.events import BOOKS, CANCELLED, EVENTS
from pipelines.intake.sources.hl7.messages import Message

_EVENT_ORDER: dict[str | None, int] = {event: place for place, event in enumerate(EVENTS)}
_KEPT_BY_A_BAD_MESSAGE = ("status", "cancelled_at")


def replay(messages: list[Message]) -> Iterator[tuple[Message, int, dict[str, str]]]:
    """Each message, its turn from 1, and the case's values. A repeated message shares its original's turn.

    Nothing depends on the order in which the messages are given.
    """
    case: dict[str, str] = {}
    turn, last = 0, None
    for key, message in sorted(
        ((_order(message), message) for message in messages), key=lambda pair: pair[0]
    ):
        if key != last:
            turn, last, case = turn + 1, key, _after(case, message)
        values = {name: case.get(name, "") for name in _KEPT_BY_A_BAD_MESSAGE} if message.fault else case
        yield message, turn, values | {"case_id": message.case_id or ""}


def _order(message: Message) -> tuple:
    # As in a person's sorting, M9 comes before M10.
    control = re.sub(r"\d+", lambda digits: digits[0].zfill(24), message.control_id)
    event = _EVENT_ORDER.get(message.message_type, 0)
    return (
        message.sent_at or datetime.max,
        event,
        control,
        sorted(message.values.items()),
        message.fault or "",
    )


def _after(case: dict[str, str], message: Message) -> dict[str, str]:
    """A field that a message leaves out stays as it was."""
    sent_at = message.values.get("sent_at", "")
    if message.message_type == BOOKS and not case.get("booked_at"):
        case = case | {"booked_at": sent_at}
    if message.fault:
        return case
    case = case | message.values
    case["cancelled_at"] = (case.get("cancelled_at") or sent_at) if case.get("status") in CANCELLED else ""
    return case
