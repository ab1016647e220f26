"""Stores HL7 messages, and makes a validated row of each that shows its case as it then stood.

Messages are kept so that one that comes late can be put in its place among the others.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from pipelines.intake.common.sheet import Sheet
from pipelines.intake.load.rows import insert, row_tables
from pipelines.intake.read.cells import Cells, Match, TableLayout
from pipelines.intake.read.parse import Rows, parse_rows
from pipelines.intake.sources.hl7.history import replay
from pipelines.intake.sources.hl7.messages import Message, MessageFile
from pipelines.intake.validate.suite import validate
from pipelines.intake.values.column import Column
from pipelines.settings import Settings
from pipelines.settings.extract import COLUMNS, ExtractSettings
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction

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
_NUMBER = (1 << 32) - 1  # the part of a row's id that is its place in its file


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


@dataclass
class Tally:
    """Of one file's messages."""

    rejected: int = 0
    checks: Counter[str] = field(default_factory=Counter)


def apply_messages(store: DuckDBPyConnection, settings: Settings, hospital: str) -> dict[int, Tally]:
    """Replays each case that has gained or lost a message. Returns the failures, by extract."""
    tallies: dict[int, Tally] = defaultdict(Tally)
    while steps := [step for case in unapplied_cases(store, hospital) for step in replay(case)]:
        messages, turns, cases = map(list, zip(*steps, strict=True))
        row_ids = np.array([message.number for message in messages], np.int64)
        rows = _parse(messages, cases, hospital, settings.of(hospital))
        [failed] = validate([rows])
        # A message that could not be read lacks everything, but has only that one fault.
        is_read = ~rows.unusable["row"]
        failed = {c: at if c == "row_is_understood" else at[is_read[at]] for c, at in failed.items()}
        table = _numbered(pa.concat_tables(row_tables(rows, failed, row_ids)), row_ids & _NUMBER, turns)
        checks = [
            (id_ >> 32, hospital, c, 1, id_) for c, at in failed.items() for id_ in row_ids[at].tolist()
        ]
        with transaction(store):
            _clear(store, table.select(["row_id"]))
            insert(store, "stored_rows", table)
            insert_rows(store, "stored_checks", checks)
        for extract_id, _, check, *_ in checks:
            tallies[extract_id].checks[check] += 1
        for extract_id in table["extract_id"].filter(table["rejection"].is_valid()).to_pylist():
            tallies[extract_id].rejected += 1
    return tallies


def _parse(messages: list[Message], cases: list[dict[str, str]], hospital: str, own: ExtractSettings) -> Rows:
    given = {"room", "planned_minutes"}.union(*cases)
    texts = {name: [case.get(name, "") for case in cases] for name in COLUMNS if name in given}
    starts = [case.get("scheduled_start", "") for case in cases]
    texts["surgery_date"], texts["scheduled_start"] = [at[:10] for at in starts], [at[11:] for at in starts]
    match = Match({name: place for place, name in enumerate(texts)})
    layout = TableLayout(Sheet(lambda: iter(()), is_typed=True), 1, len(texts), list(texts), match, True)
    columns = {name: Column.of(pa.array(values, pa.string())) for name, values in texts.items()}
    lines = np.arange(len(cases), dtype=np.int32)
    faults = {line: message.fault for line, message in enumerate(messages) if message.fault}
    cells = Cells([layout], columns, lines, lines, np.zeros(len(cases), np.int8), faults)
    # Times, lengths and statuses were put in plain forms when the messages were read.
    plain = ExtractSettings(timezone=own.timezone, urgency_words=own.urgency_words)
    return parse_rows(cells, np.full(len(cases), hospital, object), plain)


def _numbered(table: pa.Table, numbers: np.ndarray, turns: list[int]) -> pa.Table:
    """A message's number stands in place of a line's."""
    said = pc.binary_join_element_wise("in message ", pa.array(numbers).cast(pa.string()), ", ", "")
    rejections = pc.binary_join_element_wise(said, table["rejection"], "")
    own = {"source_line": numbers, "first_copy_line": numbers, "message_turn": turns, "rejection": rejections}
    return pa.table({name: table[name] for name in table.column_names} | own)


def _clear(store: DuckDBPyConnection, row_ids: pa.Table) -> None:
    store.register("replayed", row_ids)
    store.execute("""
        DELETE FROM stored_rows WHERE row_id IN (FROM replayed);
        DELETE FROM stored_checks WHERE row_id IN (FROM replayed);
        UPDATE stored_messages SET is_applied = TRUE WHERE row_id IN (FROM replayed)
    """)
    store.unregister("replayed")
