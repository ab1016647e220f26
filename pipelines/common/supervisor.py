"""Runs programs that belong together: when one ends, or this process does, they all do."""

import os
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pipelines.common.errors import OrschedError

STOP_SECONDS = 20
_POLL_SECONDS = 0.2
_HAS_GROUPS = os.name == "posix"
_STOP_SIGNALS = [signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if _HAS_GROUPS else [])]
# Leads the programs' process group, and kills it once this process lets go of the pipe, even by dying.
_WATCHDOG = ["/bin/sh", "-c", "trap '' INT TERM HUP; read line; kill -s KILL 0"]


def supervise(commands: Mapping[str, Sequence[str]], *, cwd: Path, env: Mapping[str, str]) -> None:
    """Returns when a signal asks it to stop. Raises OrschedError when a program ends unasked."""
    with _stop_requests() as requests, _process_group() as group:
        options: dict[str, Any] = {
            "cwd": cwd,
            "env": env,
            "stdin": subprocess.DEVNULL,
            "process_group": group,
        }
        programs = {name: subprocess.Popen(command, **options) for name, command in commands.items()}
        try:
            while not requests:
                for name, program in programs.items():
                    if (status := program.poll()) is not None and not requests:
                        how = (
                            f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
                        )
                        raise OrschedError(f"{name} {how}, so the rest was stopped too.")
                time.sleep(_POLL_SECONDS)
        finally:
            _stop(list(programs.values()), group)


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    requests: list[int] = []
    previous = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
    for number, handler in previous.items():
        # Under `nohup`, closing the terminal must change nothing.
        if handler != signal.SIG_IGN or number == signal.SIGINT:
            signal.signal(number, lambda received, _frame: requests.append(received))
    try:
        yield requests
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def _process_group() -> Iterator[int | None]:
    if not _HAS_GROUPS:
        yield None
        return
    with subprocess.Popen(_WATCHDOG, stdin=subprocess.PIPE, process_group=0) as watchdog:
        yield watchdog.pid


def _stop(programs: list[subprocess.Popen[bytes]], group: int | None) -> None:
    """The signal also reaches what the programs started, which may then end in good order."""
    if group is None:
        for program in programs:
            program.terminate()
    else:
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGINT)
    deadline = time.monotonic() + STOP_SECONDS
    for program in programs:
        try:
            program.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            program.kill()
            program.wait()
