"""Keeps each hospital's stored rota in step with its file. The last good one outlasts a failure."""

import hashlib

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

_TABLES = ("stored_rotas", "stored_sessions")
_INSERT = "INSERT INTO stored_rotas VALUES (?, ?, ?, ?, ?, NULL, ?, ?)"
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


def _save(
    store: DuckDBPyConnection, name: str, own: HospitalSettings, content: bytes, digest: str, rooms: list[str]
) -> None:
    # These are slow to import, and a rota seldom changes.
    from pipelines.intake.read.rota import read_rota
    from pipelines.intake.validate.rota import check_rota, doubts

    rows = read_rota(content, name, own, rooms)
    sessions, faults = check_rota(rows)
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
        store.execute(_INSERT, [name, own.rota, digest, notes, rejections, warnings, doubted])
        insert_rows(store, "stored_sessions", keyed)


def _delete(store: DuckDBPyConnection, hospital: str) -> None:
    for table in _TABLES:
        store.execute(f"DELETE FROM {table} WHERE hospital = ?", [hospital])
