"""Finds the runs whose process was killed, which Dagster would show as running for ever.

A run holds a lock on a file of its own, and the system frees that lock however the process ends.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from pipelines.assets.run_tags import is_foreign, was_launched
from pipelines.common.folder import DataFolder

# How long a run with no lock may be silent: while it loads its code, and once it has started.
START_SECONDS = 180
SILENT_SECONDS = 30
_Status = dg.DagsterRunStatus
_STARTING = [_Status.NOT_STARTED, _Status.STARTING]
_UNFINISHED = [*_STARTING, _Status.STARTED, _Status.CANCELING]


@contextmanager
def marked_alive(folder: DataFolder, run_id: str) -> Iterator[None]:
    file = _lock_file(folder, run_id)
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(file):
            try:
                yield
            finally:
                with suppress(OSError):  # A full disk has an error of its own to show.
                    _last_end_file(folder).touch()
    finally:
        file.unlink(missing_ok=True)


def close_abandoned_runs(
    instance: dg.DagsterInstance, folder: DataFolder, *, launcher_is_up: bool = True
) -> bool:
    """Marks them as failed, and says whether there were any.

    With no launcher up, a run that was launched but has no lock yet will never take one.
    """
    found = False
    for record in instance.get_run_records(dg.RunsFilter(statuses=_UNFINISHED)):
        run = record.dagster_run
        if is_foreign(run) or _may_be_alive(folder, record, launcher_is_up):
            continue
        # It may have ended well since the list was read.
        latest = instance.get_run_by_id(run.run_id)
        if latest is not None and not latest.is_finished:
            _close(instance, latest)
            found = True
        _lock_file(folder, run.run_id).unlink(missing_ok=True)
    return found


def _close(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    """Dagster has no public way to fail a run. If this way stops working, the run is removed."""
    try:
        instance.report_run_failed(run, "Its process ended before it did. The next run takes over.")
    except (AttributeError, TypeError):
        instance.delete_run(run.run_id)


def _may_be_alive(folder: DataFolder, record: dg.RunRecord, launcher_is_up: bool) -> bool:
    run = record.dagster_run
    file = _lock_file(folder, run.run_id)
    if file.exists():
        try:
            with FileLock(file, blocking=False):
                return False
        except Timeout:
            return True
    if not launcher_is_up and was_launched(run) and run.status != _Status.NOT_STARTED:
        return False
    # A run has no lock while it starts and while it ends, so only a long silence tells.
    heard = record.update_timestamp.timestamp()
    if run.status in _STARTING:
        return time.time() - heard < START_SECONDS
    with suppress(FileNotFoundError):
        heard = max(heard, _last_end_file(folder).stat().st_mtime)
    return time.time() - heard < SILENT_SECONDS


def _last_end_file(folder: DataFolder) -> Path:
    """Its time is when a run last gave up its lock."""
    return folder.dagster_home / "last_run_ended"


def _lock_file(folder: DataFolder, run_id: str) -> Path:
    return folder.dagster_home / "running" / f"{run_id}.lock"
