"""Brings the store in line with the named files, the inbox and the settings."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from duckdb import DuckDBPyConnection

from pipelines.common.console import track
from pipelines.common.folder import DataFolder
from pipelines.intake import catalog, inbox, procedures
from pipelines.intake.catalog import Entry
from pipelines.intake.errors import IncompleteFile, UnreadableFile
from pipelines.intake.findings import Findings
from pipelines.intake.ingest_plan import FileTask, IngestPlan
from pipelines.intake.sources import read_file
from pipelines.intake.validation import CHECKS, validate
from pipelines.settings import Settings
from pipelines.store.connection import transaction

if TYPE_CHECKING:
    from pipelines.intake.reader import Extract
    from pipelines.intake.saving import Failed

_BATCH_ROWS = 100_000
_BATCH_FILES = 500
_GROWING = "it is still being written, and is left for the next run"
_KEPT = "Its rows stay as they were read before"


@dataclass(frozen=True)
class FileResult:
    source_file: str
    outcome: Literal["ingested", "unchanged", "failed", "waiting"]
    message: str = ""  # the cause, without the file's name
    rows_read: int = 0
    rows_rejected: int = 0
    checks: dict[str, int] = field(default_factory=dict)  # failed rows by check
    findings: Findings = field(default_factory=Findings)


@dataclass(frozen=True)
class _Read:
    """A file that has been read, well or not, and is yet to be stored."""

    task: FileTask
    extract: "Extract | UnreadableFile"
    outgrown: list[Entry] = field(default_factory=list)  # earlier reads of only its beginning


def ingest(
    store: DuckDBPyConnection,
    folder: DataFolder,
    settings: Settings,
    files: Sequence[Path] = (),
    hospital: str | None = None,
) -> list[FileResult]:
    """Ingest the inbox, then the files in order, each in its own transaction. A bad file never raises.

    Earlier extracts are read again if the settings that they were read with have changed. `hospital` is for
    the named files and for new ones directly in the inbox.
    """
    ingest_plan = IngestPlan(store, folder, settings)
    tasks = ingest_plan.tasks(files, hospital)
    procedures.forget_unneeded(store, settings)
    to_read = [task for task in tasks if task.action == "read"]
    # A file that is saved over comes anew. If rows of its old version still count, an assumption says so.
    renewed = {task.entry.location for task in to_read}
    results = []
    for task in (task for task in tasks if task.action != "read"):
        result = _without_reading(store, ingest_plan, task)
        if task.action != "source gone" or task.entry.location not in renewed:
            results.append(result)
    batch: list[_Read] = []
    rows = 0
    for number, task in enumerate(track(to_read, "Reading extracts", len(to_read)), 1):
        batch.append(_read(ingest_plan, settings, task))
        rows += sum(map(len, getattr(batch[-1].extract, "parts", ())))
        if rows >= _BATCH_ROWS or len(batch) == _BATCH_FILES or number == len(to_read):
            results += _validate_and_store(store, ingest_plan, settings, batch)
            batch, rows = [], 0
    return results


def _without_reading(store: DuckDBPyConnection, ingest_plan: IngestPlan, task: FileTask) -> FileResult:
    entry = task.entry
    match task.action:
        case "growing":
            return FileResult(entry.source_file, "waiting", _GROWING)
        case "missing":
            return FileResult(entry.source_file, "failed", "there is no such file")
        case "misnamed":
            return FileResult(entry.source_file, "failed", "its path is not valid UTF-8. Rename it")
        case "failed before":
            return FileResult(entry.source_file, "failed", entry.error or "")
        case "source gone":
            gone = "the file is gone or has changed. Put it back, name it to `orsched run`, or withdraw it"
            return _fail(store, ingest_plan, entry, gone)
    return FileResult(entry.source_file, "unchanged", "already seen")


def _read(ingest_plan: IngestPlan, settings: Settings, task: FileTask) -> _Read:
    from pipelines.intake.reader import read_extract

    entry = task.entry
    may_be_partial = task.origin == "inbox" and entry.state != "ingested"
    try:
        content = read_file(ingest_plan.sources.path(entry.location))
        if hashlib.sha256(content).hexdigest() != entry.digest:
            raise IncompleteFile("the file changed while it was being read")
        entry.size = len(content)
        hospital = ingest_plan.hospital_of(task)
        extract = read_extract(
            content, settings, hospital, ingest_plan.hospitals, may_be_partial=may_be_partial
        )
    except UnreadableFile as fault:
        return _Read(task, fault.with_traceback(None))
    except Exception as error:
        # Not even a fault of ours may block the other files. Its text might quote a patient's details.
        return _Read(task, UnreadableFile(f"the file could not be read ({type(error).__name__})"))
    ingest_plan.hospitals += [name for name in extract.hospitals if name not in ingest_plan.hospitals]
    entry.hospital = hospital
    outgrown = [
        earlier
        for earlier in ingest_plan.entries
        if (earlier.location, earlier.state, earlier.hospital) == (entry.location, "ingested", hospital)
        and entry.state != "ingested"
        and earlier.size < entry.size
        and hashlib.sha256(memoryview(content)[: earlier.size]).hexdigest() == earlier.digest
    ]
    return _Read(task, extract, outgrown)


def _validate_and_store(
    store: DuckDBPyConnection, ingest_plan: IngestPlan, settings: Settings, batch: list[_Read]
) -> list[FileResult]:
    from pipelines.intake.reasons import why_no_row_is_usable

    verdicts = iter(validate([part for read in batch for part in getattr(read.extract, "parts", ())]))
    results = []
    for read in batch:
        entry, extract = read.task.entry, read.extract
        if not isinstance(extract, UnreadableFile):
            failed = [next(verdicts) for _ in extract.parts]
            extract = why_no_row_is_usable(extract.parts, failed) or extract
        if not isinstance(extract, UnreadableFile):
            results.append(_store(store, settings, read, extract, failed))
        elif not isinstance(extract, IncompleteFile):
            result = _fail(store, ingest_plan, entry, str(extract))
            # A file that failed on an earlier command line is still listed, but is not this run's failure.
            results += [result] if read.task.origin != "store" or entry.state == "ingested" else []
        elif inbox.seconds_unchanged(ingest_plan.sources.path(entry.location)) < inbox.COPY_SECONDS:
            results.append(
                FileResult(entry.source_file, "waiting", f"{extract}, so it is left for the next run")
            )
        else:
            advice = "Copy it again, or name it to `orsched run` to read it as it is"
            results.append(_fail(store, ingest_plan, entry, f"{extract}. {advice}"))
    return results


def _store(
    store: DuckDBPyConnection, settings: Settings, read: _Read, extract: "Extract", failed: Sequence["Failed"]
) -> FileResult:
    from pipelines.intake.saving import save_rows

    entry = read.task.entry
    message = "read again, as its settings changed" if entry.state == "ingested" else ""
    with transaction(store):
        if entry.state == "ingested":
            catalog.delete_rows(store, entry)
        for earlier in read.outgrown:
            catalog.delete(store, earlier)
        entry.state, entry.error, entry.failed_with = "ingested", None, None
        entry.hospitals, entry.names_hospitals = extract.hospitals, extract.names_hospitals
        entry.read_with = catalog.reading_hash(settings, extract.hospitals)
        catalog.save(store, entry)
        rejected = save_rows(store, entry.extract_id, extract, failed)
    checks = {check: sum(len(part[check]) for part in failed) for check in CHECKS}
    rows = sum(map(len, extract.parts))
    return FileResult(entry.source_file, "ingested", message, rows, rejected, checks, extract.findings)


def _fail(store: DuckDBPyConnection, ingest_plan: IngestPlan, entry: Entry, cause: str) -> FileResult:
    if entry.state == "ingested":
        cause = f"The changed settings cannot be applied to {entry.source_file}: {cause}. {_KEPT}."
    if (entry.error, entry.failed_with) != (cause, ingest_plan.settings_hash):
        entry.error, entry.failed_with = cause, ingest_plan.settings_hash
        with transaction(store):
            catalog.save(store, entry)
    return FileResult(entry.source_file, "failed", cause)
