"""The process pool's counterpart on a Dask cluster."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

from pipelines.common.errors import OrschedError, UsageError
from pipelines.solving.pool import QUEUED_PER_WORKER, Item, Result

CONNECT_SECONDS = 15
# Long enough for a cluster manager to bring workers back; after that a scheduled run should fail, not hang.
NO_WORKER_SECONDS = 120
POLL_SECONDS = 5


def map_on_cluster(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    address: str,
    on_crash: Callable[[Item], Result],
) -> Generator[Result, None, None]:
    """Yield each item's result in order. Dask itself repeats the work of a worker that dies."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise UsageError("Dask is not installed. Install orsched with its `dask` extra.") from None
    with _without_dasks_tracebacks():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OrschedError(f"Cannot reach the Dask scheduler at {address}: {error}") from None
        with client, _plain_failures(client, address):
            window = QUEUED_PER_WORKER * max(2, sum(client.nthreads().values()))
            remaining = iter(items)
            queued: deque[tuple[Item, Any]] = deque()
            while True:
                for item in islice(remaining, window - len(queued)):
                    queued.append((item, client.submit(function, item, pure=False)))
                if not queued:
                    return
                item, future = queued.popleft()
                try:
                    yield _result(client, future)
                except KilledWorker:
                    yield on_crash(item)


@contextmanager
def _without_dasks_tracebacks() -> Iterator[None]:
    """The client logs each failed attempt to reconnect. What matters is raised."""
    levels = {handler: handler.level for handler in logging.getLogger("distributed").handlers}
    for handler in levels:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in levels.items():
            handler.setLevel(level)


@contextmanager
def _plain_failures(client: Any, address: str) -> Iterator[None]:
    """Dask raises one of several errors for a lost scheduler, depending on what it was doing."""
    from distributed.comm import CommClosedError

    try:
        yield
    except Exception as error:
        if isinstance(error, CancelledError | CommClosedError) or client.status != "running":
            raise OrschedError(
                f"Lost the Dask scheduler at {address}. Saved days are kept. Start it, and run again."
            ) from None
        if isinstance(error, ImportError) or "deserialization" in str(error):
            raise OrschedError(
                f"The Dask cluster at {address} cannot load orsched. "
                "Install the same version for the scheduler and for every worker."
            ) from None
        raise


def _result(client: Any, future: Any) -> Any:
    while True:
        try:
            return future.result(timeout=POLL_SECONDS)
        except TimeoutError:
            try:
                client.wait_for_workers(1, timeout=NO_WORKER_SECONDS)
            except TimeoutError:
                raise OrschedError(f"The Dask cluster had no worker for {NO_WORKER_SECONDS} s.") from None
