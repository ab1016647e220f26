"""Each database's last good pull. It is kept in a file, so that it can be read while a run has the store."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path

from pipelines.common import clock
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder


@dataclass(frozen=True)
class LastPull:
    since: str
    """The date that the query was given."""
    digest: str
    """Of the query's result."""
    changed_at: float
    """When the newest pull that brought a change was stored, in seconds since 1970."""
    checked_at: float
    """When the database was last asked."""


def last_pulls(folder: DataFolder) -> dict[str, LastPull]:
    """By hospital. A lost or damaged file only means that nothing is known."""
    try:
        return {name: LastPull(**own) for name, own in json.loads(_file(folder).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def note_pull(folder: DataFolder, hospital: str, pull: LastPull) -> None:
    pulls = last_pulls(folder) | {hospital: pull}
    write_atomically(_file(folder), json.dumps({name: asdict(own) for name, own in pulls.items()}))


def is_database_unchanged(folder: DataFolder, hospital: str) -> bool:
    """Asks the last pull's question again, and compares the answers. Needs the folder's lock."""
    from pipelines.intake.common.errors import UnreadableFile
    from pipelines.intake.sources.database import fetch
    from pipelines.settings import load_settings

    last, own = last_pulls(folder).get(hospital), load_settings(folder.settings).of(hospital)
    if last is None or own.source is None:
        return False
    asked_at = clock.now().timestamp()
    try:
        if fetch(own.source, date.fromisoformat(last.since), own.timezone).digest != last.digest:
            return False
    except UnreadableFile:
        return False
    note_pull(folder, hospital, replace(last, checked_at=asked_at))
    return True


def _file(folder: DataFolder) -> Path:
    return folder.store / "last_pulls.json"
