"""Keeps messages in the store, so that one that comes late can be put in its place among them."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.intake.sources.hl7.messages import Message, MessageFile
from pipelines.store.bulk import insert_rows

# Whole cases, and enough of them for one validation to be worth its fixed cost.
_UNAPPLIED = """
    WITH cases AS (
        SELECT DISTINCT case_id FROM stored_messages WHERE NOT is_applied AND hospital = $hospital
        ORDER BY case_id LIMIT 50000
    )
    SELECT row_id, message_type, case_id, sent_at, control_id, fields, procedure, fault
    FROM stored_messages SEMI JOIN (SELECT case_id AS id FROM cases) ON case_id IS NOT DISTINCT FROM id
    WHERE hospital = $hospital AND (case_id IS NOT NULL OR NOT is_applied)
    ORDER BY case_id, row_id
"""


def save_messages(store: DuckDBPyConnection, files: Sequence[tuple[int, MessageFile]]) -> None:
    """Takes each file with its extract's id."""
    rows = [_row(extract_id, file.hospital, one) for extract_id, file in files for one in file.messages]
    insert_rows(store, "stored_messages", rows)
    notes = [(extract_id, file.hospital, *note) for extract_id, file in files for note in sorted(file.notes)]
    insert_rows(store, "stored_notes", notes)


def unapplied_cases(store: DuckDBPyConnection, hospital: str) -> Iterator[list[Message]]:
    """All the messages of some cases that have a new one. Each is numbered with its row's id."""
    rows = store.execute(_UNAPPLIED, {"hospital": hospital}).fetchall()
    for _, of_case in groupby(rows, key=lambda row: row[2] or row[0]):
        yield [
            Message(row_id, kind, case_id, sent_at, control_id, _values(fields, procedure), fault)
            for row_id, kind, case_id, sent_at, control_id, fields, procedure, fault in of_case
        ]


def _row(extract_id: int, hospital: str, message: Message) -> tuple[object, ...]:
    fields = {name: value for name, value in message.values.items() if name not in ("case_id", "procedure")}
    return (
        *((extract_id << 32) + message.number, extract_id, hospital, message.message_type, message.case_id),
        *(message.sent_at, message.control_id, json.dumps(fields), message.values.get("procedure")),
        *(message.fault, message.is_passed_over, message.is_passed_over),
    )


def _values(fields: str, procedure: str | None) -> dict[str, str]:
    return json.loads(fields) | ({} if procedure is None else {"procedure": procedure})
