"""Serves the planner on this machine alone."""

import signal
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import uvicorn
from filelock import FileLock, Timeout

from pipelines.common.console import say
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.planner.app import planner_app
from pipelines.planner.guards import Access, folder_token
from pipelines.planner.open_days import OpenDays
from pipelines.warehouse.publish import publish_if_older

HOST = "127.0.0.1"


def serve(folder: DataFolder, port: int, public_url: str | None, user_header: str | None) -> None:
    """Until Ctrl-C or SIGTERM."""
    publish_if_older(folder)
    with _only_planner(folder), _listening(port) as listener, closing(OpenDays(folder)) as days:
        access = Access(folder_token(folder), listener.getsockname()[1], public_url, user_header)
        # No access log, as the first address holds the token and the others hold hospitals' names.
        config = uvicorn.Config(
            planner_app(days, access),
            log_level="warning",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=2,
        )
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            say(f"The planner for {folder.root} is at this address. Keep it private. Ctrl-C stops it.")
            print(f"http://{HOST}:{access.port}/?token={access.token}", flush=True)
            uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        raise UsageError(f"Port {port} is in use or not allowed. Choose another with --port.") from None
    # Connections inherit this. Without it, a small answer can wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def _only_planner(folder: DataFolder) -> Iterator[None]:
    """Two would overwrite each other's drafts."""
    folder.planner.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(folder.planner / "lock").acquire(blocking=False)
    except Timeout:
        raise UsageError(f"`orsched planner` is already running for {folder.root}.") from None
    with held:
        yield
