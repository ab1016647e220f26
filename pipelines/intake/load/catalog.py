"""The store's list of extracts."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from datetime import date

from duckdb import DuckDBPyConnection

from pipelines.common import clock
from pipelines.intake.common.names import spelt_as
from pipelines.intake.common.procedures import is_forecast
from pipelines.settings import Settings
from pipelines.store.bulk import insert_rows


@dataclass
class Entry:
    """A row of `stored_extracts`. An id of 0 marks one that is not stored yet."""

    extract_id: int
    digest: str
    size: int
    location: str
    source_file: str
    state: str = "failed"
    hospital: str | None = None
    is_hospital_given: bool = False
    hospitals: list[str] = field(default_factory=list)
    names_hospitals: bool = False
    read_with: str | None = None
    failed_with: str | None = None
    error: str | None = None
    kind: str = "table"
    covers_from: date | None = None


_COLUMNS = [column.name for column in fields(Entry)]


def entries(store: DuckDBPyConnection, *kinds: str) -> list[Entry]:
    """The extracts of these kinds, or all if no kind is given, oldest first."""
    rows = store.execute(
        f"SELECT {', '.join(_COLUMNS)} FROM stored_extracts WHERE ? OR kind IN ? ORDER BY extract_id",
        [not kinds, list(kinds)],
    ).fetchall()
    return [Entry(*row) for row in rows]


def hospitals(store: DuckDBPyConnection) -> list[str]:
    """The hospitals' names as they are spelt in the store, oldest first."""
    rows = store.execute("""
        SELECT name FROM (SELECT extract_id, unnest(hospitals) AS name FROM stored_extracts)
        GROUP BY name ORDER BY min(extract_id), name
    """).fetchall()
    return [name for (name,) in rows]


def save(store: DuckDBPyConnection, *changed: Entry) -> None:
    """New entries become the newest, in their order. Call it in a transaction."""
    [(newest,)] = store.execute("SELECT coalesce(max(extract_id), 0) FROM stored_extracts").fetchall()
    _delete_from(store, ["stored_extracts"], changed)
    for extract_id, entry in enumerate([entry for entry in changed if not entry.extract_id], newest + 1):
        entry.extract_id = extract_id
    now = clock.now().replace(tzinfo=None, microsecond=0)
    rows = [[*(getattr(entry, column) for column in _COLUMNS), now] for entry in changed]
    insert_rows(store, f"stored_extracts ({', '.join(_COLUMNS)}, ingested_at)", rows)


def delete_rows(store: DuckDBPyConnection, *gone: Entry) -> None:
    if ids := [entry.extract_id for entry in gone if entry.kind == "messages"]:
        # Their cases' other messages are to be replayed without them.
        store.execute(
            """UPDATE stored_messages SET is_applied = FALSE WHERE (hospital, case_id) IN (
                SELECT hospital, case_id FROM stored_messages
                WHERE extract_id IN (SELECT unnest(?)) AND case_id IS NOT NULL
            )""",
            [ids],
        )
    _delete_from(store, ["stored_rows", "stored_messages", "stored_checks", "stored_notes"], gone)


def delete(store: DuckDBPyConnection, *gone: Entry) -> None:
    delete_rows(store, *gone)
    _delete_from(store, ["stored_extracts"], gone)


def _delete_from(store: DuckDBPyConnection, tables: list[str], gone: Iterable[Entry]) -> None:
    if ids := [entry.extract_id for entry in gone if entry.extract_id]:
        for table in tables:
            store.execute(f"DELETE FROM {table} WHERE extract_id IN (SELECT unnest(?))", [ids])


def reading_hash(settings: Settings, hospitals: Iterable[str]) -> str:
    """Changes when these hospitals' files would be read differently.

    The procedures' settings are hashed apart, after a "+", as a file's cases stay valid without them.
    """
    readings, procedures = {}, {}
    for name in hospitals:
        known = spelt_as(name, settings.hospital)
        reading = settings.of(known).reading()
        procedure = reading.get("columns", {}).pop("procedure", None)
        if reading.get("columns") == {}:
            del reading["columns"]
        readings[name] = [known, reading]
        if is_forecast(settings, known):
            procedures[name] = procedure
    return f"{_hash(readings)}+{_hash(procedures)}" if procedures else _hash(readings)


def without_procedures(read_with: str | None) -> str:
    return (read_with or "").partition("+")[0]


def save_reading(store: DuckDBPyConnection, changed: list[Entry]) -> None:
    """Updates only the entries' settings hashes and errors, so that `ingested_at` stays as it is."""
    if changed:
        columns = "extract_id", "read_with", "failed_with", "error"
        store.execute(
            """UPDATE stored_extracts SET read_with = new.hash, failed_with = new.failed, error = new.error
            FROM (SELECT unnest(?) AS id, unnest(?) AS hash, unnest(?) AS failed, unnest(?) AS error) AS new
            WHERE extract_id = new.id""",
            [[getattr(entry, column) for entry in changed] for column in columns],
        )


def _hash(readings: object) -> str:
    return hashlib.sha256(json.dumps(readings, sort_keys=True).encode()).hexdigest()
