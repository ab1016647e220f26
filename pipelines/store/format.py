"""The data folder's format version. The stamp is a file of its own, as a newer store may not even open."""

import json

from pipelines.common.errors import OrschedError
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder

FORMAT_VERSION = 5


def stamp_format(folder: DataFolder) -> None:
    write_atomically(folder.store / "format.json", json.dumps({"format_version": FORMAT_VERSION}) + "\n")


def check_format(folder: DataFolder) -> None:
    stamp = folder.store / "format.json"
    if not stamp.exists():
        return
    try:
        found = int(json.loads(stamp.read_bytes())["format_version"])
    except (ValueError, KeyError, TypeError):
        raise OrschedError(f"{stamp} is damaged. Restore it from a backup.") from None
    if found > FORMAT_VERSION:
        raise OrschedError(
            f"{folder.root} was written by a newer orsched (format version {found}; this one reads up to "
            f"{FORMAT_VERSION}). Upgrade orsched. Nothing was changed."
        )
