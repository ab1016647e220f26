"""The files that extracts come from: which are in the inbox, in what order, and whether they have changed."""

import hashlib
import io
import os
import re
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.common.folder import DataFolder
from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.sources.hl7.frames import holds_messages, whole_messages_size
from pipelines.store.bulk import insert_rows

_IGNORED = re.compile(
    r"(?i)[.~].*|.*(?:~|\.(?:part|partial|filepart|crdownload|download|tmp|temp|swp|lock|lck))"
    r"|thumbs\.db|desktop\.ini|__macosx"
)
_DATED = re.compile(
    r"(?<!\d)(20\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?(0[1-9]|[12]\d|3[01])(?:(?!\d)|(?=\d{4,6}\b))"
)
_QUIET_SECONDS = 1.0
# After this long without a change, a file is no longer being copied.
COPY_SECONDS = 600
_MOST_WAITS = 3


def waiting_files(folder: DataFolder) -> list[Path]:
    """Every file in the inbox and its subfolders, but for hidden, lock and partial ones."""
    return list(map(Path, sorted(entry.path for entry in scan(folder.inbox))))


def scan(folder: Path | str) -> Iterator[os.DirEntry[str]]:
    """The inbox's files, unsorted. It must be quick, as the sensor often lists thousands of messages."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                if _IGNORED.fullmatch(entry.name):
                    continue
                if entry.is_dir(follow_symlinks=False):
                    yield from scan(entry.path)
                elif entry.is_file():
                    yield entry


def oldest_first(paths: Iterable[Path]) -> list[Path]:
    """By the date in the name, which survives copying, then by the time of the last change."""

    def age(path: Path) -> tuple[bool, tuple[str, ...], int, str]:
        dated = _DATED.search(path.name)
        status = _status(path)
        return not dated, dated.groups() if dated else (), status.st_mtime_ns if status else 0, str(path)

    return sorted(paths, key=age)


def _stamp(path: Path) -> str | None:
    """Changes whenever the file does. None for a file that is gone."""
    status = _status(path)
    return status and f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def seconds_unchanged(path: Path) -> float:
    status = _status(path)
    return max(0.0, time.time() - status.st_mtime) if status else float("inf")


def still_growing(paths: Iterable[Path]) -> set[Path]:
    """The files that go on changing, after a few seconds' wait for those just written to fall quiet."""
    paths = list(paths)
    fresh = {path for path in paths if seconds_unchanged(path) < _QUIET_SECONDS}
    for _ in range(_MOST_WAITS):
        if fresh:
            before = {path: _stamp(path) for path in fresh}
            time.sleep(max(0.0, _QUIET_SECONDS - min(map(seconds_unchanged, fresh))))
            fresh = {path for path in fresh if _stamp(path) != before[path]}
    return fresh | set(filter(is_open_for_writing, paths))


def is_open_for_writing(path: Path) -> bool:
    """Tells a stalled copy from a finished one. Only Linux can: it refuses a read lease on such a file."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            # The default signal for a broken lease would end this process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError) and seconds_unchanged(path) < COPY_SECONDS
    return False


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except OSError:
        return None


class SourceFiles:
    """Remembers each file's hash, so that an untouched file is never opened again."""

    def __init__(self, store: DuckDBPyConnection, folder: DataFolder) -> None:
        self._store, self._root, self._inbox = store, folder.root.resolve(), folder.inbox.name
        rows = store.execute("SELECT location, stamp, digest FROM seen_files").fetchall()
        self._seen = {location: (stamp, digest) for location, stamp, digest in rows}
        self._saved = dict(self._seen)
        self._log_parts: dict[str, tuple[int, str]] = {}  # by location: the size and hash of what is whole
        self._copies: dict[str, list[str]] = {}  # by digest: where it has been seen
        for location, _, digest in rows:
            self._copies.setdefault(digest, []).append(location)

    def locate(self, path: Path) -> str:
        """The path as it is stored. Inside the data folder it is relative, so that the folder can move."""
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
        return location not in self._seen or self._seen[location][0] != _stamp(self.path(location))

    def digest(self, location: str) -> str | None:
        """None for a file that is gone. One that cannot be hashed gets a stand-in, and fails when read."""
        if location in self._log_parts:
            return self._log_parts[location][1]
        if self.has_changed(location):
            stamp = _stamp(self.path(location))
            if stamp is None or not self.path(location).is_file():
                return None
            try:
                with _opened(self.path(location)) as file:
                    self._seen[location] = stamp, hashlib.file_digest(file, "sha256").hexdigest()
            except UnreadableFile:
                self._seen[location] = stamp, f"unread:{stamp}"
            self._copies.setdefault(self._seen[location][1], []).append(location)
        return self._seen[location][1]

    def take_whole_messages(self, location: str) -> bool:
        """Makes this run see only the whole messages of an open log. Returns False if there are none."""
        path = self.path(location)
        try:
            with _opened(path) as file:
                head = file.read(8192)
                content = head + file.read() if holds_messages(head) else b""
        except UnreadableFile:
            return False
        if size := whole_messages_size(content, is_quiet=seconds_unchanged(path) >= _QUIET_SECONDS):
            self._log_parts[location] = size, hashlib.sha256(memoryview(content)[:size]).hexdigest()
        return size > 0

    def is_read_in_part(self, location: str) -> bool:
        status = _status(self.path(location))
        return location in self._log_parts and bool(status and status.st_size > self._log_parts[location][0])

    def read(self, location: str) -> bytes:
        content = read_file(self.path(location))
        return content[: self._log_parts[location][0]] if location in self._log_parts else content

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
