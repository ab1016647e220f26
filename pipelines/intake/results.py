"""What became of each file, or pull of a database, in a run."""

from dataclasses import dataclass, field
from typing import Literal

from pipelines.intake.common.findings import Findings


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
