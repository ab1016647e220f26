"""What a command asks of a run, and what came of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class Request:
    files: Sequence[str] = ()
    hospital: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    full_pull: bool = False


@dataclass
class Outcome:
    new_files: int = 0
    failed_files: list[str] = field(default_factory=list)
    failed_pulls: list[str] = field(default_factory=list)
    files_being_copied: list[str] = field(default_factory=list)
    days_planned: int = 0
    failed_days: list[str] = field(default_factory=list)

    @property
    def exit_status(self) -> int:
        return 1 if self.failed_files or self.failed_pulls or self.failed_days else 0
