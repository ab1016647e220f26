"""What a run tells the user about each file: what became of it, and what was assumed in reading it."""

from dataclasses import dataclass, field
from typing import Literal

Note = tuple[str, str]  # a topic, and a sentence for the user

WARNING = "warning"  # the topic of a note that calls for action


@dataclass
class Findings:
    notes: list[Note] = field(default_factory=list)
    # What the file settled, for `init` to write down, as a later and smaller file may leave it open.
    settings: dict[str, str | list[str]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)

    def note(self, topic: str, sentence: str) -> None:
        if (topic, sentence) not in self.notes:
            self.notes.append((topic, sentence))

    def add(self, other: "Findings") -> None:
        for note in other.notes:
            self.note(*note)
        self.settings |= other.settings
        self.columns |= other.columns


@dataclass(frozen=True)
class FileResult:
    source_file: str
    outcome: Literal["ingested", "unchanged", "failed", "waiting"]
    message: str = ""  # the cause, without the file's name
    rows_read: int = 0
    rows_rejected: int = 0
    checks: dict[str, int] = field(default_factory=dict)  # failed rows by check
    findings: Findings = field(default_factory=Findings)
    is_pull: bool = False
    extract_id: int = 0  # of a file of messages, whose rows are made once all files are stored
