"""Reads files and stores many in one transaction, as each validation and commit has a fixed cost."""

import gc
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, partial

import pyarrow as pa
from duckdb import DuckDBPyConnection

from pipelines.intake.common.errors import IncompleteFile, UnreadableFile
from pipelines.intake.common.findings import FileResult
from pipelines.intake.load import catalog
from pipelines.intake.load.catalog import Entry
from pipelines.intake.load.messages import save_messages
from pipelines.intake.load.plan import FileTask, IngestPlan
from pipelines.intake.load.rows import Failed, result_of, save_rows
from pipelines.intake.read.extract import Extract, read_extract
from pipelines.intake.sources import inbox
from pipelines.intake.sources.hl7.frames import holds_messages
from pipelines.intake.sources.hl7.messages import MessageFile, MessageReader
from pipelines.intake.validate.reasons import why_no_row_is_usable
from pipelines.intake.validate.suite import forget_validated_rows, validate
from pipelines.settings import Settings
from pipelines.store.connection import transaction

_MOST_ROWS = 100_000
# The fewest rows that a table, and any other file, count for in a batch: each has a fixed cost in memory.
_TABLE_ROWS, _OTHER_ROWS = 200, 10


@dataclass
class _ReadFile:
    """A file that has been read, well or not, and is yet to be stored."""

    task: FileTask
    content: Extract | MessageFile | UnreadableFile
    shorter_reads: list[Entry] = field(default_factory=list)  # of the same file, before it grew
    failed: Sequence[Failed] = ()  # a table's rows that fail each check


class FileReader:
    def __init__(self, ingest_plan: IngestPlan, settings: Settings) -> None:
        self._plan, self._settings = ingest_plan, settings
        self._message_reader = cache(partial(MessageReader, settings))

    def read(self, task: FileTask) -> _ReadFile:
        try:
            return self._read(task)
        except UnreadableFile as fault:
            return _ReadFile(task, fault.with_traceback(None))
        except Exception as error:
            # A bug must not block the other files, and its text is left out as it may quote a patient.
            return _ReadFile(task, UnreadableFile(f"the file could not be read ({type(error).__name__})"))

    def _read(self, task: FileTask) -> _ReadFile:
        entry, plan = task.entry, self._plan
        content = plan.sources.read(entry.location)
        if hashlib.sha256(content).hexdigest() != entry.digest:
            raise IncompleteFile("the file changed while it was being read")
        entry.size, hospital = len(content), plan.hospital_of(task)
        found: Extract | MessageFile
        if not holds_messages(content):
            is_new = task.origin == "inbox" and entry.state != "ingested"
            found = read_extract(content, self._settings, hospital, plan.hospitals, may_be_partial=is_new)
        elif hospital:
            found = self._message_reader(hospital).read(content)
        else:
            advice = f"Give --hospital, or put it in inbox/NAME/ ({', '.join(self._settings.hospital)})"
            raise UnreadableFile(f"cannot tell which hospital it is from. {advice}")
        plan.hospitals += [name for name in found.hospitals if name not in plan.hospitals]
        entry.hospital = hospital
        shorter_reads = [
            earlier
            for earlier in plan.at_location.get(entry.location, ())
            if (earlier.state, earlier.hospital) == ("ingested", hospital)
            and entry.state != "ingested"
            and earlier.size < entry.size
            and hashlib.sha256(memoryview(content)[: earlier.size]).hexdigest() == earlier.digest
        ]
        return _ReadFile(task, found, shorter_reads)


class Batch:
    def __init__(self, store: DuckDBPyConnection, ingest_plan: IngestPlan) -> None:
        self._store, self._plan = store, ingest_plan
        self._reads: list[_ReadFile] = []
        self._rows = 0
        self._was_full = False

    @property
    def is_full(self) -> bool:
        return self._rows >= _MOST_ROWS

    def add(self, read: _ReadFile) -> None:
        self._reads.append(read)
        if isinstance(read.content, Extract):
            self._rows += max(_TABLE_ROWS, sum(map(len, read.content.parts)))
        else:
            self._rows += max(_OTHER_ROWS, len(getattr(read.content, "messages", ())))

    def store(self) -> list[FileResult]:
        """Validates and stores all that was added, in that order, and empties the batch."""
        self._was_full |= self.is_full
        reads, self._reads, self._rows = self._reads, [], 0
        _validate(reads)
        results: dict[int, FileResult | None] = {}
        changed, again = [], []
        for read in reads:
            entry = read.task.entry
            if isinstance(read.content, UnreadableFile):
                before = entry.error, entry.failed_with
                results[id(entry)] = self._refuse(read.task, read.content)
                changed += [entry] * (before != (entry.error, entry.failed_with))
            else:
                again += [entry] * (entry.state == "ingested")
                self._mark_ingested(entry, read.content)
                changed.append(entry)
        if changed:
            with transaction(self._store):
                catalog.delete_rows(self._store, *again)
                catalog.save(self._store, *changed)
                results |= self._save_contents(reads, set(map(id, again)))
                catalog.delete(self._store, *(entry for read in reads for entry in read.shorter_reads))
        return [result for read in reads if (result := results[id(read.task.entry)])]

    def release_memory(self) -> None:
        """Frees what the libraries would hold until the run ends. Only a full batch is worth the time."""
        if self._was_full:
            forget_validated_rows()
            gc.collect()
            pa.default_memory_pool().release_unused()

    def _mark_ingested(self, entry: Entry, content: Extract | MessageFile) -> None:
        entry.state, entry.error, entry.failed_with = "ingested", None, None
        entry.kind = "table" if isinstance(content, Extract) else "messages"
        entry.hospitals = content.hospitals
        entry.names_hospitals = isinstance(content, Extract) and content.names_hospitals
        entry.read_with = self._plan.reading_hash(*entry.hospitals)

    def _refuse(self, task: FileTask, fault: UnreadableFile) -> FileResult | None:
        entry, plan = task.entry, self._plan
        if not isinstance(fault, IncompleteFile):
            result = plan.fail(entry, str(fault))
            # A file that failed on an earlier command line is still listed, but is not this run's failure.
            return result if task.origin != "store" or entry.state == "ingested" else None
        if inbox.seconds_unchanged(plan.sources.path(entry.location)) < inbox.COPY_SECONDS:
            return FileResult(entry.source_file, "waiting", f"{fault}, so it is left for the next run")
        return plan.fail(entry, f"{fault}. Copy it again, or name it to `orsched run` to read it as it is")

    def _save_contents(self, reads: list[_ReadFile], again: set[int]) -> dict[int, FileResult]:
        def said(entry: Entry) -> str:
            return "read again, as its settings changed" if id(entry) in again else ""

        tables = [
            (one.task.entry, one.content, one.failed) for one in reads if isinstance(one.content, Extract)
        ]
        feeds = [(one.task.entry, one.content) for one in reads if isinstance(one.content, MessageFile)]
        rejected = save_rows(
            self._store, [(entry.extract_id, rows, failed) for entry, rows, failed in tables]
        )
        save_messages(self._store, [(entry.extract_id, file) for entry, file in feeds])
        results = {}
        for (entry, extract, failed), count in zip(tables, rejected, strict=True):
            results[id(entry)] = result_of(entry.source_file, extract, failed, count, said(entry))
        for entry, file in feeds:
            rows = sum(not message.is_passed_over for message in file.messages)
            results[id(entry)] = FileResult(
                entry.source_file, "ingested", said(entry), rows, extract_id=entry.extract_id
            )
        return results


def _validate(reads: list[_ReadFile]) -> None:
    tables = [(read, read.content.parts) for read in reads if isinstance(read.content, Extract)]
    verdicts = iter(validate([part for _, parts in tables for part in parts]))
    for read, parts in tables:
        read.failed = [next(verdicts) for _ in parts]
        if fault := why_no_row_is_usable(parts, read.failed):
            read.content, read.shorter_reads = fault, []
