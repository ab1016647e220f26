"""Cuts the time that a process spends loading libraries, which is most of a daily run."""

import gc

_NEW_OBJECTS_BETWEEN_COLLECTIONS = 250_000


def collect_garbage_rarely() -> None:
    """The libraries make a million lasting objects, which Python would search over and over."""
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
