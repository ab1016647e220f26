"""Runs one function over many items in worker processes."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Enough to keep the others busy behind one slow item, while memory stays flat over years of days.
QUEUED_PER_WORKER = 32


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_order(
    function: Callable[[Item], Result], items: Iterable[Item], *, workers: int
) -> Generator[Result, None, None]:
    """Yield each item's result in order. One worker means this process."""
    if workers <= 1:
        yield from map(function, items)
        return
    # Forking would copy DuckDB's threads and the folder's lock into the workers.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, mp_context=context, initializer=_follow_parent) as pool:
        remaining = iter(items)
        queued: deque[Future[Result]] = deque()
        try:
            while True:
                space = workers * QUEUED_PER_WORKER - len(queued)
                queued.extend(pool.submit(function, item) for item in islice(remaining, space))
                if not queued:
                    return
                yield queued[0].result()
                queued.popleft()
        finally:
            if queued:
                for process in list(pool._processes.values()):
                    process.kill()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even after `kill -9`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
