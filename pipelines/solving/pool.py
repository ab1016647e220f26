"""Runs one function over many items in worker processes."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Any, TypeVar

from pipelines.common.errors import OrschedError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Enough to keep the others busy behind one slow item, while memory stays flat over years of days.
QUEUED_PER_WORKER = 32


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _give_up(item: Any) -> Any:
    raise OrschedError("A worker process died twice on the same day. The machine may be out of memory.")


def map_in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    workers: int,
    on_crash: Callable[[Item], Result] = _give_up,
) -> Generator[Result, None, None]:
    """Yield each item's result in order. One worker means this process.

    When a worker dies, its work is done again. An item that kills a worker of its own gets `on_crash`.
    """
    if workers <= 1:
        yield from map(function, items)
        return
    remaining = iter(items)
    while unfinished := (yield from _map_until_broken(function, remaining, workers)):
        if (yield from _map_until_broken(function, iter(unfinished[:1]), 1)):
            yield on_crash(unfinished[0])
        remaining = chain(unfinished[1:], remaining)


def _map_until_broken(
    function: Callable[[Item], Result], items: Iterator[Item], workers: int
) -> Generator[Result, None, list[Item]]:
    """Returns the items that were taken but not finished."""
    taken: deque[Item] = deque()
    futures: deque[Future[Result]] = deque()
    # Forking would copy DuckDB's threads and the folder's lock into the workers.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, mp_context=context, initializer=follow_parent) as pool:
        try:
            while True:
                for item in islice(items, workers * QUEUED_PER_WORKER - len(taken)):
                    taken.append(item)
                    futures.append(pool.submit(function, item))
                if not taken:
                    return []
                yield futures.popleft().result()
                taken.popleft()
        except BrokenProcessPool:
            return list(taken)
        finally:
            if taken:
                # Before Python 3.14 there is no public way to stop workers in the middle of an item.
                for process in list(pool._processes.values()):
                    process.kill()


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even after `kill -9`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
