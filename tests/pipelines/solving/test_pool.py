import os
import signal

import pytest

from pipelines.common.errors import OrschedError
from pipelines.solving.pool import map_in_order


@pytest.mark.parametrize("workers", [1, 2])
def test_results_keep_their_order(workers):
    assert list(map_in_order(abs, range(0, -200, -1), workers=workers)) == list(range(200))


def test_work_leaves_this_process():
    assert os.getpid() not in set(map_in_order(eval, ["__import__('os').getpid()"] * 4, workers=2))


def test_an_item_that_kills_its_worker_is_singled_out():
    harmless, fatal = signal.SIGINT, signal.SIGKILL
    results = map_in_order(
        signal.raise_signal, [harmless, fatal, harmless], workers=2, on_crash=lambda _: "crashed"
    )
    assert list(results) == [None, "crashed", None]


def test_without_a_fallback_a_crash_is_an_error():
    with pytest.raises(OrschedError, match="died twice"):
        list(map_in_order(signal.raise_signal, [signal.SIGKILL], workers=2))
