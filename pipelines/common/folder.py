"""Where things live in a data folder. Nothing stored holds this path, so the folder can move."""

import os
from dataclasses import dataclass
from pathlib import Path

DIR_VARIABLE = "ORSCHED_DIR"
DEFAULT_DIR = "orsched-data"
DEMO_DIR = "orsched-demo"


@dataclass(frozen=True)
class DataFolder:
    root: Path

    @classmethod
    def locate(cls, given: str | Path | None = None) -> "DataFolder":
        """The given folder, else the one in the environment, else the default."""
        return cls(Path(given or os.environ.get(DIR_VARIABLE) or DEFAULT_DIR).expanduser().resolve())

    def named(self, file: str) -> Path:
        """A file that the settings name."""
        return self.root / os.path.expanduser(file)  # noqa: PTH111 - never raises

    @property
    def settings(self) -> Path:
        return self.root / "orsched.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def store(self) -> Path:
        return self.root / "store"

    @property
    def planner(self) -> Path:
        """Drafts and waiting acceptances: files beside the store's database, which need no lock."""
        return self.store / "planner"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def published(self) -> Path:
        return self.root / "published"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def dagster_home(self) -> Path:
        return self.root / "dagster"

    @property
    def service_lock(self) -> Path:
        """Held by `orsched ui`, and dated when it started."""
        return self.dagster_home / "ui.lock"
