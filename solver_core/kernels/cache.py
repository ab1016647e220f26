"""Keeps compiled kernels on disk. The cache only saves time, so no fault in it may stop a run."""

import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from zlib import crc32

from numba.core.caching import FunctionCache

_SOLVER = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from (solver_core\.\S+) import (\([^)]*|.*)", re.MULTILINE)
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
        # Numba watches only the kernel's own file, and would miss an edit to a step or a constant in another.
        self._cache_file._source_stamp = source_stamp(function.__module__)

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
def source_stamp(module: str) -> int:
    """A digest of all that a kernel can have compiled in: its module, and the solver's that it imports."""
    found, waiting = {module}, [module]
    while waiting:
        imported = _read(waiting.pop())[1] - found
        found |= imported
        waiting += imported
    return crc32(b"".join(_read(name)[0] for name in sorted(found)))


@cache
def _read(module: str) -> tuple[bytes, set[str]]:
    """A module's source, and the names that it imports, which may be modules too. Any other name has none."""
    path = _SOLVER.joinpath(*module.split(".")[1:])
    files = [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]
    source = files[0].read_bytes() if files else b""
    imported = set()
    for parent, names in _IMPORT.findall(source.decode()):
        imported |= {parent, *(f"{parent}.{name}" for name in re.findall(r"\b[a-z_]+\b", names))}
    return source, imported


@cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr)
