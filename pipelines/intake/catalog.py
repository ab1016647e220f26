"""The store's list of extracts."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field, fields
from datetime import UTC, datetime

from duckdb import DuckDBPyConnection

from pipelines.intake.names import spelt_as
from pipelines.intake.procedures import is_forecast
from pipelines.settings import Settings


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


def entries(store: DuckDBPyConnection) -> list[Entry]:
    """Oldest first."""
    columns = ", ".join(column.name for column in fields(Entry))
    rows = store.execute(f"SELECT {columns} FROM stored_extracts ORDER BY extract_id").fetchall()
    return [Entry(*row) for row in rows]


def save(store: DuckDBPyConnection, entry: Entry) -> None:
    """A new entry becomes the newest. Call it in a transaction."""
    if not entry.extract_id:
        [(entry.extract_id,)] = store.execute(
            "SELECT coalesce(max(extract_id), 0) + 1 FROM stored_extracts"
        ).fetchall()
    values = [*astuple(entry), datetime.now(UTC).replace(tzinfo=None, microsecond=0)]
    store.execute("DELETE FROM stored_extracts WHERE extract_id = ?", [entry.extract_id])
    store.execute(f"INSERT INTO stored_extracts VALUES ({', '.join('?' * len(values))})", values)


def delete_rows(store: DuckDBPyConnection, entry: Entry) -> None:
    for table in ("stored_rows", "stored_checks", "stored_notes"):
        store.execute(f"DELETE FROM {table} WHERE extract_id = ?", [entry.extract_id])


def delete(store: DuckDBPyConnection, entry: Entry) -> None:
    delete_rows(store, entry)
    store.execute("DELETE FROM stored_extracts WHERE extract_id = ?", [entry.extract_id])


def reading_hash(settings: Settings, hospitals: Iterable[str]) -> str:
    """Changes when these hospitals' files would be read differently.

    What concerns only the procedures follows a "+", since the cases stand without them.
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


def mark_without_procedures(store: DuckDBPyConnection, entry: Entry) -> None:
    """So that the file is read again if its procedures are wanted and it can be found."""
    if entry.read_with != (plain := without_procedures(entry.read_with)):
        entry.read_with = plain
        store.execute(
            "UPDATE stored_extracts SET read_with = ? WHERE extract_id = ?", [plain, entry.extract_id]
        )


def _hash(readings: object) -> str:
    return hashlib.sha256(json.dumps(readings, sort_keys=True).encode()).hexdigest()
