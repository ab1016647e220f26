"""Loads Great Expectations on a second core while a command loads Dagster, and does its first validation."""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Copying more rows than this to another process would cost what its head start saves.
_MOST_ROWS = 100_000
_waiting: list["subprocess.Popen[bytes]"] = []


@contextmanager
def early_validator() -> Iterator[None]:
    # -P keeps the working folder off the import path. In its own session it leaves Ctrl-C to the command,
    # and it ends when its input closes, even after `kill -9`.
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "pipelines.intake.validate.suite"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as process:
        _waiting.append(process)
        try:
            yield
        finally:
            _waiting.clear()
            process.kill()


def validated_early(frame: Any) -> Any:
    """The rows that fail each check, or None when the caller must validate the frame itself."""
    if not _waiting:
        return None
    process = _waiting.pop()
    if len(frame) > _MOST_ROWS:
        process.kill()
        return None
    answer, _ = process.communicate(pickle.dumps(frame))
    return pickle.loads(answer) if process.returncode == 0 else None
