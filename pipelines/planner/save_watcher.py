"""Watches for work that needs the store, and starts it whenever no run holds the lock."""

import subprocess
import sys
from datetime import date
from threading import Event, Lock, Thread

from filelock import FileLock, Timeout

from pipelines.common.console import warn
from pipelines.common.folder import DataFolder
from pipelines.decisions.reserved_slots import days_with_unplanned_slots
from pipelines.decisions.submissions import submissions

POLL_SECONDS = 0.5
LONGEST_RETRY_SECONDS = 30


class SaveWatcher:
    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._wake, self._stop, self._starting = Event(), Event(), Lock()
        self._process: subprocess.Popen[str] | None = None
        self.outdated_days: set[date] = set()
        self.is_blocked = False
        """Whether another run holds the store."""
        self.failure: str | None = None
        self._thread = Thread(target=self._watch, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def close(self) -> None:
        """What is unfinished stays waiting, for the next start or the next run."""
        with self._starting:
            self._stop.set()
            if self._process:
                self._process.kill()
        self.wake()
        self._thread.join()

    def _watch(self) -> None:
        pause = POLL_SECONDS
        while not self._stop.is_set():
            self._wake.clear()
            try:
                self._save_if_free()
            except OSError as error:
                self._fail(str(error))
            pause = min(2 * pause, LONGEST_RETRY_SECONDS) if self.failure else POLL_SECONDS
            self._wake.wait(pause)

    def _save_if_free(self) -> None:
        days = set(self.outdated_days)
        has_work = bool(days or days_with_unplanned_slots(self._folder))
        has_work |= any(own.refusal is None for own in submissions(self._folder))
        self.is_blocked = has_work and self._is_locked()
        if self.is_blocked or not has_work:
            self.failure = None
            return
        # -P, as the current folder could hold anyone's modules.
        command = [sys.executable, "-P", "-m", "pipelines.planner.save_job", str(self._folder.root)]
        with self._starting:
            if self._stop.is_set():
                return
            self._process = subprocess.Popen(
                [*command, *map(str, days)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
            )
        _, errors = self._process.communicate()
        if self._process.returncode == 0:
            self.failure = None
            self.outdated_days -= days
        elif not self._stop.is_set():
            self._fail(errors.strip() or "The process was stopped.")

    def _fail(self, message: str) -> None:
        self.failure = message
        warn(f"The planner could not save, and will try again.\n{message}")

    def _is_locked(self) -> bool:
        try:
            with FileLock(self._folder.store / "lock").acquire(blocking=False):
                return False
        except Timeout:
            return True
