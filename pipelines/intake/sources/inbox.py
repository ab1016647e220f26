"""The files in a data folder's inbox, and the order in which they count as having arrived."""

import os
import re
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pipelines.common.folder import DataFolder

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
    """The same files in no order, at the least cost, as the sensor looks at a feed's thousands often."""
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


def stamp(path: Path) -> str | None:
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
            before = {path: stamp(path) for path in fresh}
            time.sleep(max(0.0, _QUIET_SECONDS - min(map(seconds_unchanged, fresh))))
            fresh = {path for path in fresh if stamp(path) != before[path]}
    return fresh | set(filter(_is_open_for_writing, paths))


def _is_open_for_writing(path: Path) -> bool:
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
