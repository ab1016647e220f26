"""Keeps each hospital's stored rota in step with its file. The last good one outlasts a failure."""

import hashlib

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import FileResult
from pipelines.intake.common.names import name_key
from pipelines.intake.sources.inbox import read_file
from pipelines.settings import HospitalSettings, Settings
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction

_TABLES = ("stored_rotas", "stored_sessions")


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
            digest = fingerprint(hashlib.sha256(content).hexdigest(), file, own.reading(), __version__)
            if digest != stored.get(name):
                _save(store, name, own, content, digest)
            error = None
        except UnreadableFile as fault:
            stands = "The last rota that could be read" if stored.get(name) else "No rota"
            error = f"{fault}. {stands} is in force for {name}"
            failures.append(FileResult(file, "failed", error))
            if name not in stored:
                store.execute("INSERT INTO stored_rotas VALUES (?, ?, NULL, [], [], NULL)", [name, file])
        update = "UPDATE stored_rotas SET error = $2 WHERE hospital = $1 AND error IS DISTINCT FROM $2"
        store.execute(update, [name, error and f"The rota {file} cannot be read: {error}."])
    return failures


def _save(store: DuckDBPyConnection, name: str, own: HospitalSettings, content: bytes, digest: str) -> None:
    # These are slow to import, and a rota seldom changes.
    from pipelines.intake.read.rota import read_rota
    from pipelines.intake.validate.rota import check_rota

    rows = read_rota(content, name, own)
    sessions, faults = check_rota(rows)
    notes = [note for _, note in rows.findings.notes]
    rejections = [{"source_line": line, "reason": fault} for line, fault in faults.items()]
    keyed = [(name, *one, name_key(one.room), one.owner and name_key(one.owner)) for one in sessions]
    with transaction(store):
        _delete(store, name)
        values = [name, own.rota, digest, notes, rejections]
        store.execute("INSERT INTO stored_rotas VALUES (?, ?, ?, ?, ?, NULL)", values)
        insert_rows(store, "stored_sessions", keyed)


def _delete(store: DuckDBPyConnection, hospital: str) -> None:
    for table in _TABLES:
        store.execute(f"DELETE FROM {table} WHERE hospital = ?", [hospital])
