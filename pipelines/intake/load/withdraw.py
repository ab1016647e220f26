"""Takes back an extract that was ingested by mistake."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.intake.load import catalog
from pipelines.intake.load.catalog import Entry
from pipelines.intake.sources.inbox import SourceFiles
from pipelines.store.connection import transaction


def withdraw(store: DuckDBPyConnection, folder: DataFolder, file: str) -> str:
    """Delete a file's rows, so that those it superseded are current again, and say what was done.

    `file` is a path, or a name as the `extracts` table has it. Where one file was ingested in several
    versions, the one at that path goes, or else the newest. Raises UsageError when there is no such extract.
    """
    sources = SourceFiles(store, folder)
    entries = [entry for entry in catalog.entries(store) if entry.state != "withdrawn"]
    location = sources.locate(Path(file))
    digest = sources.digest(location)
    at_path = [entry for entry in entries if entry.location == location]
    named = [entry for entry in entries if file in (entry.source_file, entry.location)]
    same = [entry for entry in at_path or entries if entry.digest == digest]
    found = same or at_path or named or _by_bare_name(entries, file, is_on_disk=digest is not None)
    if not found:
        raise UsageError(
            f"{file} is not among the extracts of {folder.root}. The `extracts` table lists them."
        )
    if len(places := sorted({entry.location for entry in found})) > 1:
        paths = ", ".join(str(sources.path(place)) for place in places)
        raise UsageError(f"Several extracts answer to {file}. Give one of these paths: {paths}")
    entry = found[-1]
    with transaction(store):
        catalog.delete_rows(store, entry)
        entry.state, entry.error, entry.hospitals = "withdrawn", None, []
        catalog.save(store, entry)
    earlier = sum(other.location == entry.location for other in entries) - 1
    remark = f" Other versions of it that stay: {earlier}." if earlier else ""
    return f"Withdrew {entry.source_file}.{remark} Name it to `orsched run` to ingest it again."


def _by_bare_name(entries: list[Entry], file: str, *, is_on_disk: bool) -> list[Entry]:
    """A file that exists, and was never ingested, must not take its namesake with it."""
    return [] if is_on_disk else [entry for entry in entries if Path(entry.source_file).name == file]
