"""Digests of a folder's inputs, which tell whether a run has work to do. They load no large library."""

import os
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from pipelines.common.clock import today
from pipelines.common.files import file_stamp
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.intake.sources.inbox import scan


def inbox_stamp(folder: DataFolder) -> str:
    return fingerprint(sorted(f"{file.path} {file_stamp(file)}" for file in scan(folder.inbox)))


def settings_stamp(folder: DataFolder) -> str:
    """Covers the files that the settings name, and the date at each hospital, which decides what is past."""
    content, values = b"", []
    # Settings that cannot be read are reported by the run.
    with suppress(OSError, ValueError):
        content = folder.settings.read_bytes()
        values = list(_texts(tomllib.loads(content.decode("utf-8-sig"))))
    named = [folder.named(text) for _, text in values]
    dates = [today(None), *(_date_in(text) for key, text in values if key == "timezone")]
    return fingerprint(content, [file_stamp(path) for path in named if _is_file(path)], dates)


def _texts(table: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _texts(value)
        elif isinstance(value, str):
            yield key, value


def _is_file(path: Path) -> bool:
    """`Path.is_file` raises an error for a text that is too long to be a name, such as a query."""
    return os.path.isfile(path)  # noqa: PTH113


def _date_in(zone: str) -> date | None:
    try:
        return today(zone)
    except (KeyError, ValueError, OSError):
        return None
