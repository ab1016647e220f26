"""`orsched ui`: Dagster's web server and its daemon, two processes that share the folder's Dagster home."""

import argparse
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipelines.cli.arguments import add_dir, folder_to_view, positive
from pipelines.common.errors import UsageError
from pipelines.common.folder import DIR_VARIABLE, DataFolder

HOST = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dir(parser)
    parser.add_argument("--port", type=positive, default=3000, help="default: 3000")


def run(args: argparse.Namespace) -> int:
    from pipelines.assets.schedules import schedule_zones
    from pipelines.common.console import say
    from pipelines.settings import load_settings
    from pipelines.store.format import check_format

    folder = folder_to_view(args)
    check_format(folder)
    settings = load_settings(folder.settings)
    zones = schedule_zones(settings)
    _check_port(args.port)
    folder.inbox.mkdir(parents=True, exist_ok=True)
    with _only_service(folder):
        # This also makes Dagster's tables, which the web server and the daemon would race to create.
        _close_abandoned_runs(folder)
        folder.service_lock.touch()
        say(f"Dagster's web UI for {folder.root} is starting at http://{HOST}:{args.port}. Ctrl-C stops it.")
        say(f"The daily run is at {settings.run.daily_at:%H:%M}, by the clocks of {' and '.join(zones)}.")
        try:
            _serve(folder, args.port)
        finally:
            _close_abandoned_runs(folder)
    return 0


def _serve(folder: DataFolder, port: int) -> None:
    from pipelines.common.resources import bundled
    from pipelines.common.supervisor import supervise

    workspace = ["--workspace", str(bundled("workspace.yaml"))]
    address = ["--host", HOST, "--port", str(port)]
    commands = {
        "Dagster's web server": [*_program("dagster-webserver"), *workspace, *address],
        "Dagster's daemon": [*_program("dagster-daemon"), "run", *workspace],
    }
    environment = os.environ | {
        DIR_VARIABLE: str(folder.root),
        "DAGSTER_HOME": str(folder.dagster_home),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]),
    }
    # Dagster reads a `.env` file and imports modules from the current folder, which could be anyone's.
    supervise(commands, cwd=folder.dagster_home, env=environment)


def _program(name: str) -> list[str]:
    """Starts one of Dagster's commands in this Python, wherever its script was installed."""
    from importlib.metadata import entry_points

    entry = entry_points(group="console_scripts")[name]
    start = f"import sys; from {entry.module} import {entry.attr}; sys.exit({entry.attr}())"
    return [sys.executable, "-c", start]


@contextmanager
def _only_service(folder: DataFolder) -> Iterator[None]:
    """Dagster allows one daemon, as two would both fire the schedule."""
    from filelock import FileLock, Timeout

    folder.dagster_home.mkdir(exist_ok=True)
    try:
        held = FileLock(folder.service_lock).acquire(blocking=False)
    except Timeout:
        raise UsageError(f"`orsched ui` is already running for {folder.root}.") from None
    with held:
        yield


def _close_abandoned_runs(folder: DataFolder) -> None:
    from pipelines.assets.abandoned_runs import close_abandoned_runs
    from pipelines.assets.instance import open_instance

    with open_instance(folder) as instance:
        close_abandoned_runs(instance, folder, launcher_is_up=False)


def _check_port(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except (OSError, OverflowError):
        raise UsageError(f"Port {port} is in use or not allowed. Choose another with --port.") from None
