"""Keeps compiled kernels on disk. The cache only saves time, so no fault in it may stop a run."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from zlib import crc32

from numba.core.caching import FunctionCache

_SOLVER = Path(__file__).parents[1]
_UNWRITABLE = (
    "orsched cannot keep its compiled code on disk, so every run compiles it again. "
    "Set NUMBA_CACHE_DIR to a folder that it may write to."
)
_DAMAGED = "orsched found its compiled code on disk damaged, and is compiling it again."


def keep_on_disk(dispatcher: Any) -> Any:
    try:
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)
    except RuntimeError:  # numba found no folder that it may write to
        _say_once(_UNWRITABLE)
    return dispatcher


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Numba watches only the kernel's own file, and would miss an edit to a step in another.
        self._cache_file._source_stamp = _digest("kernels"), _digest(function.__module__.split(".")[1])

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first load its whole compiler, which takes longer than most days take to solve.
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            _say_once(_DAMAGED)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # a full disk, or a damaged index that could not be replaced
            _say_once(_UNWRITABLE)


@cache
def _digest(package: str) -> int:
    sources = (path.read_bytes() for path in sorted((_SOLVER / package).rglob("*.py")))
    return crc32(b"".join(source for source in sources if b"solver_core.kernels" in source))


@cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr)
