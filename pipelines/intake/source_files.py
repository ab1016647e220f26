"""The files that extracts come from: where they are, what they are called and what they hold."""

import hashlib
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.common.folder import DataFolder
from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.sources import inbox
from pipelines.store.bulk import insert_rows


class Sources:
    """Remembers each file's hash, so that an untouched file is never opened again."""

    def __init__(self, store: DuckDBPyConnection, folder: DataFolder) -> None:
        self._store, self._root, self._inbox = store, folder.root.resolve(), folder.inbox.name
        rows = store.execute("SELECT location, stamp, digest FROM seen_files").fetchall()
        self._seen = {location: (stamp, digest) for location, stamp, digest in rows}
        self._saved = dict(self._seen)
        self._copies: dict[str, list[str]] = {}  # by digest: where it has been seen
        for location, _, digest in rows:
            self._copies.setdefault(digest, []).append(location)

    def locate(self, path: Path) -> str:
        """Relative inside the data folder, which may then be moved."""
        whole = os.path.abspath(path)  # noqa: PTH100 - a link in the inbox keeps its own name
        if not whole.startswith(f"{self._root}{os.sep}"):
            whole = str(path.parent.resolve() / path.name)
        return whole.removeprefix(f"{self._root}{os.sep}").replace(os.sep, "/")

    def path(self, location: str) -> Path:
        return self._root / location

    def is_in_inbox(self, location: str) -> bool:
        return location.startswith(f"{self._inbox}/")

    def name(self, location: str) -> str:
        return location.partition("/")[2] if self.is_in_inbox(location) else location.rpartition("/")[2]

    def subfolder(self, location: str) -> str | None:
        subfolder, is_below, _ = self.name(location).partition("/")
        return subfolder if is_below else None

    def has_changed(self, location: str) -> bool:
        return location not in self._seen or self._seen[location][0] != inbox.stamp(self.path(location))

    def digest(self, location: str) -> str | None:
        """None for a file that is gone. One that cannot be hashed gets a stand-in, and fails when read."""
        if self.has_changed(location):
            stamp = inbox.stamp(self.path(location))
            if stamp is None or not self.path(location).is_file():
                return None
            try:
                with _opened(self.path(location)) as file:
                    self._seen[location] = stamp, hashlib.file_digest(file, "sha256").hexdigest()
            except UnreadableFile:
                self._seen[location] = stamp, f"unread:{stamp}"
            self._copies.setdefault(self._seen[location][1], []).append(location)
        return self._seen[location][1]

    def find(self, digest: str, first: str) -> str | None:
        """Where a file with this content is now."""
        if self.digest(first) == digest:
            return first
        copies = list(self._copies.get(digest, ()))
        return next((location for location in copies if self.digest(location) == digest), None)

    def remember(self, in_inbox: Iterable[str]) -> None:
        present = set(in_inbox)
        seen = {at: file for at, file in self._seen.items() if at in present or not self.is_in_inbox(at)}
        if seen != self._saved:
            self._store.execute("DELETE FROM seen_files")
            insert_rows(self._store, "seen_files", [(at, *file) for at, file in seen.items()])


def read_file(path: Path) -> bytes:
    """Raises UnreadableFile, before reading anything if the file is too large."""
    with _opened(path) as file:
        return file.read()


@contextmanager
def _opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        limits.refuse_past(limits.FILE_BYTES, path.stat().st_size, "bytes in a file")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise UnreadableFile(f"the file cannot be opened: {error.strerror}") from None
