"""Keeps HL7 messages in the store, so that one that comes late can be put in its place among the others."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.intake.common.errors import BadMessage
from pipelines.intake.sources.hl7.case_ids import CaseIds
from pipelines.intake.sources.hl7.events import BOOKS
from pipelines.intake.sources.hl7.messages import MessageFile
from pipelines.intake.sources.hl7.parts import Message, Part, Value
from pipelines.store.bulk import insert_rows

# The ids of every stored case that has one of these numbers, oldest first.
_KNOWN_IDS = """
    WITH numbers AS (SELECT unnest($numbers)),
    own AS (FROM stored_messages WHERE hospital = $hospital),
    cases AS (
        SELECT case_id FROM own
        WHERE split_part(case_id, '^', 1) IN (FROM numbers) OR split_part(filler_id, '^', 1) IN (FROM numbers)
            OR split_part(placer_id, '^', 1) IN (FROM numbers)
    )
    SELECT case_id, filler_id, placer_id FROM own SEMI JOIN cases USING (case_id)
    GROUP BY case_id, filler_id, placer_id ORDER BY min(row_id)
"""
_JOIN_CASES = """
    UPDATE stored_messages SET case_id = joined.older, is_applied = FALSE
    FROM (SELECT unnest(?) AS newer, unnest(?) AS older) AS joined
    WHERE case_id = joined.newer AND hospital = ?
"""
# Whole cases, and enough of them for one validation to be worth its fixed cost.
_UNAPPLIED = """
    WITH cases AS (
        SELECT DISTINCT case_id FROM stored_messages WHERE NOT is_applied AND hospital = $hospital
        ORDER BY case_id LIMIT 20000
    )
    SELECT row_id, message_type, case_id, sent_at, control_id, fields, procedure, fault
    FROM stored_messages SEMI JOIN (SELECT case_id AS id FROM cases) ON case_id IS NOT DISTINCT FROM id
    WHERE hospital = $hospital AND (case_id IS NOT NULL OR NOT is_applied)
    ORDER BY case_id, row_id
"""


def save_messages(store: DuckDBPyConnection, files: Sequence[tuple[int, MessageFile]]) -> None:
    """Takes each file with its extract's id, oldest first."""
    for hospital in {file.hospital for _, file in files}:
        own = [
            (extract_id, one)
            for extract_id, file in files
            if file.hospital == hospital
            for one in file.messages
        ]
        joined = _assign_case_ids(store, hospital, [one for _, one in own if one.filler_id or one.placer_id])
        insert_rows(store, "stored_messages", [_row(extract_id, hospital, one) for extract_id, one in own])
        if joined:
            store.execute(_JOIN_CASES, [list(joined), list(joined.values()), hospital])
    notes = [(extract_id, file.hospital, *note) for extract_id, file in files for note in sorted(file.notes)]
    insert_rows(store, "stored_notes", notes)


def unapplied_cases(store: DuckDBPyConnection, hospital: str) -> Iterator[list[Message]]:
    """All the messages of some cases that have a new one. Each is numbered with its row's id."""
    rows = store.execute(_UNAPPLIED, {"hospital": hospital}).fetchall()
    for _, of_case in groupby(rows, key=lambda row: row[2] or row[0]):
        yield [
            Message(row_id, kind, case_id, sent_at, control_id, *_contents(fields, procedures), fault)
            for row_id, kind, case_id, sent_at, control_id, fields, procedures, fault in of_case
        ]


def _assign_case_ids(store: DuckDBPyConnection, hospital: str, messages: list[Message]) -> dict[str, str]:
    """Returns, for each case that proves to be an older one, that one's id."""
    ids = CaseIds()
    numbers = {text.partition("^")[0] for one in messages for text in (one.filler_id, one.placer_id) if text}
    known = store.execute(_KNOWN_IDS, {"hospital": hospital, "numbers": [*numbers, ""]})
    for case_id, filler_id, placer_id in known.fetchall():
        ids.add(case_id, filler_id, placer_id)
    for message in messages:
        try:
            is_booking = message.message_type == BOOKS
            message.case_id = ids.assign(message.filler_id, message.placer_id, is_booking=is_booking)
        except BadMessage as fault:
            message.fault = message.fault or str(fault)
    return ids.joined


def _row(extract_id: int, hospital: str, message: Message) -> tuple[object, ...]:
    """The procedures go in a column of their own, a line each, so that they can be deleted alone."""
    parts, procedures = [], []
    for part in message.parts:
        values = dict(part.values)
        if procedure := values.get("procedure"):
            procedures.append(procedure.text)
            values["procedure"] = procedure._replace(text="")
        parts.append([part.kind, *part.slot, part.key, part.action, part.role_rank, values])
    fields = json.dumps(message.values | {"parts": parts}, separators=(",", ":"))
    return (
        *((extract_id << 32) + message.number, extract_id, hospital, message.message_type, message.case_id),
        *(message.sent_at, message.control_id, fields, "\n".join(procedures) if procedures else None),
        *(
            message.fault,
            message.is_passed_over,
            message.is_passed_over,
            message.filler_id,
            message.placer_id,
        ),
    )


def _contents(fields: str, procedures: str | None) -> tuple[dict[str, str], list[Part]]:
    values = json.loads(fields)
    if "parts" not in values:
        return values | ({} if procedures is None else {"procedure": procedures}), []
    parts, names = [], iter((procedures or "").split("\n"))
    for *identity, own in values.pop("parts"):
        parts.append(part := Part(*identity))
        part.values = {column: Value(*value) for column, value in own.items()}
        if (procedure := part.values.pop("procedure", None)) and procedures is not None:
            part.values["procedure"] = procedure._replace(text=next(names))
    return values, parts
