"""The report files on disk, and a manifest of what each was made from."""

import json
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from pipelines.common.files import write_atomically
from pipelines.reports.paths import DAY_FILE

MANIFEST = ".manifest.json"


class Manifest:
    """A file is trusted only when the manifest has its stamp and its size. Names are relative, with `/`."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._sizes = {
            f"{folder}/{entry.name}".removeprefix("./"): entry.stat().st_size
            for folder in [".", *(entry.name for entry in _listing(root) if entry.is_dir())]
            for entry in _listing(root / folder)
            if entry.is_file()
        }
        try:
            self._saved = dict(json.loads((root / MANIFEST).read_bytes()))
        except (OSError, ValueError, TypeError):
            self._saved = {}
        self._entries = dict(self._saved)

    def holds(self, name: str, stamp: str) -> bool:
        return self._entries.get(name) == f"{stamp} {self._sizes.get(name)}"

    def distrust(self, names: Iterable[str]) -> None:
        """Call before writing. Else a kill could leave a new page under its old stamp."""
        self._entries |= dict.fromkeys(names, "")
        self.save()

    def put(self, name: str, stamp: str, content: bytes) -> None:
        write_atomically(self._root / name, content, durable=False)
        self._entries[name] = f"{stamp} {len(content)}"

    def keep_only(self, wanted: Collection[str]) -> None:
        """Remove our other files. Files that users have put here stay."""
        folders = {name.partition("/")[0] for name in wanted}
        for name in self._sizes.keys() - wanted:
            folder, _, file = name.rpartition("/")
            is_leftover = file.endswith(".partial") or DAY_FILE.fullmatch(file)
            if name in self._entries or (folder in folders and is_leftover):
                (self._root / name).unlink()
                with suppress(OSError):
                    (self._root / name).parent.rmdir()
        self._entries = {name: entry for name, entry in self._entries.items() if name in wanted}

    def save(self) -> None:
        if self._entries != self._saved:
            write_atomically(self._root / MANIFEST, json.dumps(self._entries))
            self._saved = dict(self._entries)


def _listing(folder: Path) -> list[os.DirEntry[str]]:
    try:
        return list(os.scandir(folder))
    except (FileNotFoundError, PermissionError):
        return []
