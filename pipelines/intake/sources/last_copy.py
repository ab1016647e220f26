"""When each hospital's newest extract last came again unchanged, which shows that its feed is alive."""

import json
from pathlib import Path

from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder


def last_copies(folder: DataFolder) -> dict[str, float]:
    """In seconds since 1970, by the extract's hash. A lost file only means that nothing is known."""
    try:
        return {digest: float(at) for digest, at in json.loads(_file(folder).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def note_copies(folder: DataFolder, copies: dict[str, float]) -> None:
    if copies:
        write_atomically(_file(folder), json.dumps(copies))


def _file(folder: DataFolder) -> Path:
    return folder.store / "last_copies.json"
