"""Where orsched keeps what it works out from its own source files. No hospital's data goes there."""

import os
from pathlib import Path


def cache_folder(name: str) -> Path | None:
    """None where the user has no cache that can be written, which only makes runs start more slowly."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "orsched" / name
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None
