"""Keeps each hospital's stored rota in step with its file. The last good one outlasts a failure."""

import hashlib
from typing import TYPE_CHECKING

import duckdb
from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING, FileResult
from pipelines.intake.common.names import name_key
from pipelines.intake.sources.inbox import read_file
from pipelines.settings import HospitalSettings, Settings
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.extract_tables import SCHEMA
from pipelines.store.sql_models import build, models

if TYPE_CHECKING:
    from pipelines.intake.read.rota import RotaRows
    from pipelines.intake.validate.sessions import Session

_TABLES = ("stored_rotas", "stored_sessions")
_INSERT = "INSERT INTO stored_rotas VALUES (?, ?, ?, ?, ?, NULL, ?, ?)"
# What the rota's staging models read of the bookings.
_BOOKINGS = {
    "stg_cases": "hospital, surgery_date, room, scheduled_start, status, is_reschedulable",
    "stg_names": "*",
    "stg_calendar": "*",
}
_SETTINGS = {"week_a", "session_hours", "rota_ignores"}
_ROOMS_LIKE_LISTS = r"""
    SELECT room_key FROM (SELECT DISTINCT room_key FROM stored_rows WHERE hospital = ?)
    WHERE regexp_matches(room_key, '[,;/&+]|and |\d ?(-|to)') ORDER BY ALL"""


def load_rotas(store: DuckDBPyConnection, folder: DataFolder, settings: Settings) -> list[FileResult]:
    """Returns the failures."""
    named = {name: own for name, own in settings.hospital.items() if own.rota}
    stored = dict(store.execute("SELECT hospital, digest FROM stored_rotas").fetchall())
    for name in stored.keys() - named.keys():
        with transaction(store):
            _delete(store, name)
    failures = []
    for name, own in named.items():
        file = own.rota or ""
        try:
            content = read_file(folder.named(file))
            rooms = [room for (room,) in store.execute(_ROOMS_LIKE_LISTS, [name]).fetchall()]
            reading = own.reading() | own.model_dump(mode="json", include=_SETTINGS)
            digest = fingerprint(hashlib.sha256(content).hexdigest(), file, reading, rooms, __version__)
            if digest != stored.get(name):
                _save(store, name, own, content, digest, rooms)
            error = None
        except UnreadableFile as fault:
            stands = "The last rota that could be read" if stored.get(name) else "No rota"
            error = f"{fault}. {stands} is in force for {name}"
            failures.append(FileResult(file, "failed", error))
            if name not in stored:
                store.execute(_INSERT, [name, file, None, [], [], [], []])
        update = "UPDATE stored_rotas SET error = $2 WHERE hospital = $1 AND error IS DISTINCT FROM $2"
        store.execute(update, [name, error and f"The rota {file} cannot be read: {error}."])
    return failures


def warnings_on(
    store: DuckDBPyConnection, name: str, file: str, rows: "RotaRows", sessions: "list[Session]"
) -> list[str]:
    """What a run would warn of, if this were the rota. The store must be staged, and is left as it is."""
    with duckdb.connect(config={"threads": 1}) as trial:
        trial.execute(SCHEMA)
        for table, columns in _BOOKINGS.items():
            query = f"SELECT {columns} FROM {table} WHERE hospital = ?"
            trial.register(table, store.sql(query, params=[name]).to_arrow_table())
        trial.execute("CREATE TABLE set_urgent_rooms (hospital VARCHAR, room_key VARCHAR)")
        _insert(trial, name, file, "", rows, sessions, {})
        build(
            trial, [model for model in models("staging") if model.name not in _BOOKINGS], ["stg_rota_notes"]
        )
        query = "SELECT assumption FROM stg_rota_notes WHERE topic = ? ORDER BY ALL"
        return [warning for (warning,) in trial.execute(query, [WARNING]).fetchall()]


def _save(
    store: DuckDBPyConnection, name: str, own: HospitalSettings, content: bytes, digest: str, rooms: list[str]
) -> None:
    # These are slow to import, and a rota seldom changes.
    from pipelines.intake.read.rota import read_rota
    from pipelines.intake.validate.rota import check_rota

    rows = read_rota(content, name, own, rooms)
    _insert(store, name, own.rota or "", digest, rows, *check_rota(rows))


def _insert(
    store: DuckDBPyConnection,
    name: str,
    file: str,
    digest: str,
    rows: "RotaRows",
    sessions: "list[Session]",
    faults: dict[int, str],
) -> None:
    from pipelines.intake.validate.rota import doubts

    notes = [note for topic, note in rows.findings.notes if topic != WARNING]
    warnings = [note for topic, note in rows.findings.notes if topic == WARNING]
    doubted = [doubt._asdict() for doubt in doubts(rows, faults)]
    rejections = [{"source_line": line, "reason": fault} for line, fault in faults.items()]
    keyed = [
        (name, *one[:-2], name_key(one.room), one.owner and name_key(one.owner), *one[-2:])
        for one in sessions
    ]
    with transaction(store):
        _delete(store, name)
        store.execute(_INSERT, [name, file, digest, notes, rejections, warnings, doubted])
        insert_rows(store, "stored_sessions", keyed)


def _delete(store: DuckDBPyConnection, hospital: str) -> None:
    for table in _TABLES:
        store.execute(f"DELETE FROM {table} WHERE hospital = ?", [hospital])
