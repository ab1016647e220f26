"""Reads files, and stores many in one transaction, as each validation and commit has a fixed cost."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from pipelines.intake import catalog, inbox
from pipelines.intake.catalog import Entry
from pipelines.intake.errors import IncompleteFile, UnreadableFile
from pipelines.intake.ingest_plan import FileTask, IngestPlan
from pipelines.intake.results import FileResult
from pipelines.intake.sources import read_file
from pipelines.intake.validation import validate
from pipelines.settings import Settings
from pipelines.store.connection import transaction

if TYPE_CHECKING:
    from pipelines.intake.reader import Extract
    from pipelines.intake.saving import Failed

_MOST_ROWS = 100_000
_MOST_FILES = 500
_KEPT = "Its rows stay as they were read before"


@dataclass
class _Read:
    """A file that has been read, well or not, and is yet to be stored."""

    task: FileTask
    extract: "Extract | UnreadableFile"
    outgrown: list[Entry] = field(default_factory=list)  # earlier reads of only its beginning
    failed: Sequence["Failed"] = ()


class Batch:
    def __init__(self, store: DuckDBPyConnection, ingest_plan: IngestPlan, settings: Settings) -> None:
        self._store, self._plan, self._settings = store, ingest_plan, settings
        self._reads: list[_Read] = []
        self._changed: list[Entry] = []  # in order of arrival
        self._rows = 0

    @property
    def is_full(self) -> bool:
        return self._rows >= _MOST_ROWS or len(self._reads) >= _MOST_FILES

    def read(self, task: FileTask) -> None:
        try:
            read = self._read(task)
        except UnreadableFile as fault:
            read = _Read(task, fault.with_traceback(None))
        except Exception as error:
            # Not even a fault of ours may block the other files. Its text might quote a patient's details.
            read = _Read(task, UnreadableFile(f"the file could not be read ({type(error).__name__})"))
        self._reads.append(read)
        self._rows += sum(map(len, getattr(read.extract, "parts", ())))

    def fail(self, entry: Entry, cause: str) -> FileResult:
        if entry.state == "ingested":
            cause = f"The changed settings cannot be applied to {entry.source_file}: {cause}. {_KEPT}."
        if (entry.error, entry.failed_with) != (cause, self._plan.settings_hash):
            entry.error, entry.failed_with = cause, self._plan.settings_hash
            self._changed.append(entry)
        return FileResult(entry.source_file, "failed", cause)

    def store(self) -> list[FileResult]:
        """Validates and stores all that was read or has failed, and empties the batch."""
        self._validate()
        results: dict[int, FileResult | None] = {}
        good, again = [], []
        for read in self._reads:
            entry = read.task.entry
            if isinstance(read.extract, UnreadableFile):
                results[id(entry)] = self._refuse(read.task, read.extract)
                continue
            good.append((entry, read.extract, read.failed))
            again += [entry] * (entry.state == "ingested")
            entry.state, entry.error, entry.failed_with = "ingested", None, None
            entry.hospitals, entry.names_hospitals = read.extract.hospitals, read.extract.names_hospitals
            entry.read_with = self._plan.reading_hash(*entry.hospitals)
            self._changed.append(entry)
        if self._changed:
            with transaction(self._store):
                catalog.delete_rows(self._store, *again)
                catalog.save(self._store, *self._changed)
                results |= self._save_rows(good, set(map(id, again)))
                catalog.delete(self._store, *(entry for read in self._reads for entry in read.outgrown))
        ordered = [results[id(read.task.entry)] for read in self._reads]
        self._reads, self._changed, self._rows = [], [], 0
        return [result for result in ordered if result]

    def _read(self, task: FileTask) -> _Read:
        from pipelines.intake.reader import read_extract

        entry, plan = task.entry, self._plan
        content = read_file(plan.sources.path(entry.location))
        if hashlib.sha256(content).hexdigest() != entry.digest:
            raise IncompleteFile("the file changed while it was being read")
        entry.size, hospital = len(content), plan.hospital_of(task)
        may_be_partial = task.origin == "inbox" and entry.state != "ingested"
        extract = read_extract(
            content, self._settings, hospital, plan.hospitals, may_be_partial=may_be_partial
        )
        plan.hospitals += [name for name in extract.hospitals if name not in plan.hospitals]
        entry.hospital = hospital
        outgrown = [
            earlier
            for earlier in plan.at_location.get(entry.location, ())
            if (earlier.state, earlier.hospital) == ("ingested", hospital)
            and entry.state != "ingested"
            and earlier.size < entry.size
            and hashlib.sha256(memoryview(content)[: earlier.size]).hexdigest() == earlier.digest
        ]
        return _Read(task, extract, outgrown)

    def _validate(self) -> None:
        verdicts = iter(
            validate([part for read in self._reads for part in getattr(read.extract, "parts", ())])
        )
        for read in self._reads:
            if parts := getattr(read.extract, "parts", ()):
                from pipelines.intake.reasons import why_no_row_is_usable

                read.failed = [next(verdicts) for _ in parts]
                if fault := why_no_row_is_usable(parts, read.failed):
                    read.extract, read.outgrown = fault, []

    def _refuse(self, task: FileTask, fault: UnreadableFile) -> FileResult | None:
        entry = task.entry
        if not isinstance(fault, IncompleteFile):
            result = self.fail(entry, str(fault))
            # A file that failed on an earlier command line is still listed, but is not this run's failure.
            return result if task.origin != "store" or entry.state == "ingested" else None
        if inbox.seconds_unchanged(self._plan.sources.path(entry.location)) < inbox.COPY_SECONDS:
            return FileResult(entry.source_file, "waiting", f"{fault}, so it is left for the next run")
        return self.fail(entry, f"{fault}. Copy it again, or name it to `orsched run` to read it as it is")

    def _save_rows(
        self, good: list[tuple[Entry, "Extract", Sequence["Failed"]]], again: set[int]
    ) -> dict[int, FileResult]:
        from pipelines.intake.saving import result_of, save_rows

        rejected = save_rows(self._store, [(one.extract_id, rows, failed) for one, rows, failed in good])
        said = "read again, as its settings changed"
        return {
            id(entry): result_of(entry.source_file, extract, failed, count, said * (id(entry) in again))
            for (entry, extract, failed), count in zip(good, rejected, strict=True)
        }
