"""Brings the store in line with the named files, the inbox, the hospitals' databases and the settings."""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.common.console import track
from pipelines.common.folder import DataFolder
from pipelines.intake.common import procedures
from pipelines.intake.common.findings import FileResult
from pipelines.intake.load import catalog
from pipelines.intake.load.plan import FileTask, IngestPlan
from pipelines.intake.load.rota import load_rotas
from pipelines.settings import Settings

_GROWING = "it is still being written, and is left for the next run"
_OPEN_LOG = "its last message may not be whole yet, and is left for the next run"
_GONE = "the file is gone or has changed. Put it back, name it to `orsched run`, or withdraw it"


def ingest(
    store: DuckDBPyConnection,
    folder: DataFolder,
    settings: Settings,
    files: Sequence[Path] = (),
    hospital: str | None = None,
    *,
    full_pull: bool = False,
) -> list[FileResult]:
    """Ingest the inbox, the files in order, the rotas, then the databases.

    Each is stored whole or not at all. A bad file or a failed pull never raises. Earlier extracts are read
    again if the settings that they were read with have changed. `hospital` is for the named files and for
    new ones directly in the inbox.
    """
    procedures.forget_unneeded(store, settings)
    results = _ingest_files(store, IngestPlan(store, folder, settings), settings, files, hospital)
    results = _apply_messages(store, settings, results) + load_rotas(store, folder, settings)
    return results + _pull_databases(store, folder, settings, in_full=full_pull)


def _ingest_files(
    store: DuckDBPyConnection,
    ingest_plan: IngestPlan,
    settings: Settings,
    files: Sequence[Path],
    hospital: str | None,
) -> list[FileResult]:
    tasks = ingest_plan.tasks(files, hospital)
    to_read = [task for task in tasks if task.action == "read"]
    # A file that was saved over is read as a new extract, so its old version is not reported as gone.
    renewed = {task.entry.location for task in to_read}
    results = []
    for task in (task for task in tasks if task.action != "read"):
        result = _without_reading(ingest_plan, task)
        if task.action != "source gone" or task.entry.location not in renewed:
            results.append(result)
    catalog.save_reading(store, [task.entry for task in tasks if task.action == "source gone"])
    if not to_read:
        return results
    # These are slow to import, and most runs have nothing new.
    from pipelines.intake.load.batch import Batch, FileReader

    batch, reader = Batch(store, ingest_plan), FileReader(ingest_plan, settings)
    for task in track(to_read, "Reading extracts", len(to_read)):
        batch.add(reader.read(task))
        if batch.is_full:
            results += batch.store()
    results += batch.store()
    batch.release_memory()
    return results


def _without_reading(ingest_plan: IngestPlan, task: FileTask) -> FileResult:
    entry = task.entry
    match task.action:
        case "growing":
            return FileResult(entry.source_file, "waiting", _GROWING)
        case "open log":
            return FileResult(entry.source_file, "waiting", _OPEN_LOG)
        case "missing":
            return FileResult(entry.source_file, "failed", "there is no such file")
        case "misnamed":
            return FileResult(entry.source_file, "failed", "its path is not valid UTF-8. Rename it")
        case "failed before":
            return FileResult(entry.source_file, "failed", entry.error or "")
        case "source gone":
            return ingest_plan.fail(entry, _GONE)
    return FileResult(entry.source_file, "unchanged", "already seen")


def _apply_messages(
    store: DuckDBPyConnection, settings: Settings, results: list[FileResult]
) -> list[FileResult]:
    """Applies new messages, and those left by an interruption or a withdrawal, and counts the failures."""
    hospitals = store.execute("SELECT DISTINCT hospital FROM stored_messages WHERE NOT is_applied").fetchall()
    if not hospitals:
        return results
    from pipelines.intake.load.apply_messages import Tally, apply_messages

    tallies: dict[int, Tally] = {}
    for (name,) in hospitals:
        tallies |= apply_messages(store, settings, name)
    return [tallies[one.extract_id].added_to(one) if one.extract_id in tallies else one for one in results]


def _pull_databases(
    store: DuckDBPyConnection, folder: DataFolder, settings: Settings, *, in_full: bool
) -> list[FileResult]:
    hospitals = [name for name, own in settings.hospital.items() if own.source]
    failures = [entry for entry in catalog.entries(store, "pull") if entry.state == "failed"]
    catalog.delete(store, *(entry for entry in failures if entry.hospital not in hospitals))
    if not hospitals:
        return []
    from pipelines.intake.load.pull import pull

    return [
        pull(store, folder, settings, name, in_full=in_full)
        for name in track(hospitals, "Pulling databases", len(hospitals))
    ]
