"""Cuts the time that a process spends loading and unloading libraries, which is most of a daily run."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

_NEW_OBJECTS_BETWEEN_COLLECTIONS = 250_000


@cache
def collect_garbage_rarely() -> None:
    """The libraries make a million lasting objects, which Python would search over and over, and at exit."""
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


@contextmanager
def loading_libraries() -> Iterator[None]:
    """What the block's imports make lasts as long as the process, so the collector need never search it."""
    loaded, was_enabled = len(sys.modules), gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > loaded:
            gc.freeze()
        if was_enabled:
            gc.enable()


def collect_all_garbage() -> None:
    """Also data that happened to be in use during `loading_libraries`, and was frozen with the libraries."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        self.withdraw()
        return getattr(import_module(self.__name__), name)

    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


@contextmanager
def deferred_imports(*names: str) -> Iterator[None]:
    """Code that imports one of these modules within the block gets a stand-in, which loads it on first use.

    The standard library's LazyLoader cannot do this, as an import statement counts as a use.
    """
    stand_ins = [_StandIn(name) for name in names if name not in sys.modules]
    sys.modules.update({module.__name__: module for module in stand_ins})
    try:
        yield
    finally:
        for module in stand_ins:
            module.withdraw()
