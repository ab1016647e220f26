"""`orsched ui`."""

import argparse
import os
import socket
import sys
from pathlib import Path

from pipelines.cli.arguments import add_dir, folder_to_view, positive
from pipelines.common.errors import UsageError
from pipelines.common.folder import DIR_VARIABLE

HOST = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_dir(parser)
    parser.add_argument("--port", type=positive, default=3000, help="default: 3000")


def run(args: argparse.Namespace) -> int:
    from pipelines.assets.instance import open_instance
    from pipelines.common.console import say
    from pipelines.common.resources import bundled
    from pipelines.settings import load_settings
    from pipelines.store.format import check_format

    folder = folder_to_view(args)
    check_format(folder)
    load_settings(folder.settings)
    _check_port(args.port)
    folder.inbox.mkdir(parents=True, exist_ok=True)
    # Made now, as the web server and the daemon would race to create its tables.
    open_instance(folder).dispose()
    say(f"Dagster's web UI for {folder.root} is starting at http://{HOST}:{args.port}. Ctrl-C stops it.")
    environment = os.environ | {
        DIR_VARIABLE: str(folder.root),
        "DAGSTER_HOME": str(folder.dagster_home),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]),
    }
    options = ["--workspace", str(bundled("workspace.yaml")), "--host", HOST, "--port", str(args.port)]
    # Dagster reads a `.env` file and imports modules from the current folder, which could be anyone's.
    os.chdir(folder.dagster_home)
    python = [sys.executable, "-W", "ignore:Function `dev_command` is superseded"]
    os.execve(sys.executable, [*python, "-m", "dagster", "dev", *options], environment)


def _check_port(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except (OSError, OverflowError):
        raise UsageError(f"Port {port} is in use or not allowed. Choose another with --port.") from None
