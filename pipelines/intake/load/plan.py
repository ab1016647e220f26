"""Works out which files a run must read: new ones, and those whose settings have changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common import clock
from pipelines.common.folder import DataFolder
from pipelines.intake.common.findings import FileResult
from pipelines.intake.common.names import name_key, spelt_as
from pipelines.intake.load import catalog
from pipelines.intake.load.catalog import Entry
from pipelines.intake.sources import inbox
from pipelines.intake.sources.inbox import SourceFiles
from pipelines.intake.sources.last_copy import last_copies, note_copies
from pipelines.settings import Settings

Action = Literal[
    "read", "unchanged", "failed before", "growing", "open log", "missing", "misnamed", "source gone"
]
Origin = Literal["named", "inbox", "store"]
DEFAULT_HOSPITAL = "main"


@dataclass(frozen=True)
class FileTask:
    entry: Entry
    action: Action
    origin: Origin


def _storable(location: str) -> str:
    return location.encode(errors="replace").decode()


def _is_same_extract(entry: Entry, hospital: str | None, location: str) -> bool:
    """The same content is another extract when it is expressly given for another hospital."""
    if entry.state == "failed" and entry.extract_id:
        return entry.location == location
    if hospital is None or entry.names_hospitals or (entry.state, entry.location) == ("withdrawn", location):
        return True
    return name_key(entry.hospital or "") == name_key(hospital)


class IngestPlan:
    """What to do about each file, given what the store has seen."""

    def __init__(self, store: DuckDBPyConnection, folder: DataFolder, settings: Settings) -> None:
        self._store, self._folder, self._settings = store, folder, settings
        self.reading_hash = cache(lambda *hospitals: catalog.reading_hash(settings, hospitals))
        self._by_digest: dict[str, list[Entry]] = {}
        self._claimed: set[int] = set()
        self._amended: list[Entry] = []
        self.settings_hash = f"{__version__}:{self.reading_hash(*settings.hospital)}"
        self.sources = SourceFiles(store, folder)
        self.entries = [entry for entry in catalog.entries(store) if entry.kind != "pull"]
        self.hospitals = catalog.hospitals(store)
        self.at_location: dict[str, list[Entry]] = {}

    def tasks(self, files: Sequence[Path], hospital: str | None) -> list[FileTask]:
        """Earlier extracts to read again, then the inbox, then the named files, which are thus the newest."""
        sources = self.sources
        named = list(dict.fromkeys(map(sources.locate, files)))
        in_inbox = [sources.locate(path) for path in inbox.oldest_first(inbox.waiting_files(self._folder))]
        misnamed = [at for at in dict.fromkeys([*in_inbox, *named]) if _storable(at) != at]
        named, in_inbox = ([at for at in some if _storable(at) == at] for some in (named, in_inbox))
        given = set(named)
        waiting = [location for location in in_inbox if location not in given]
        growing = inbox.still_growing(map(sources.path, filter(sources.has_changed, waiting)))
        in_use = [at for at in waiting if sources.path(at) in growing] if growing else []
        in_use += [
            at for at in named if sources.path(at).is_file() and inbox.is_open_for_writing(sources.path(at))
        ]
        logs = [at for at in in_use if sources.take_whole_messages(at)]
        tasks: list[FileTask | None] = [
            FileTask(self._new_entry(_storable(at), ""), "misnamed", "inbox") for at in misnamed
        ]
        for entry in self._drop_outdated_failures():
            if entry.location not in given and not sources.is_in_inbox(entry.location):
                tasks.append(self._task_for(entry.location, entry.hospital, "store"))
        for location in waiting:
            if location in in_use and location not in logs:
                tasks.append(FileTask(self._new_entry(location, ""), "growing", "inbox"))
            else:
                tasks.append(self._task_for(location, sources.subfolder(location), "inbox", hospital))
        tasks += [self._task_for(at, hospital or sources.subfolder(at), "named") for at in named]
        tasks += [
            FileTask(self._new_entry(at, ""), "open log", "inbox")
            for at in filter(sources.is_read_in_part, logs)
        ]
        earlier = [self._task_for_absent(entry) for entry in self.entries if id(entry) not in self._claimed]
        sources.remember(in_inbox)
        catalog.save_reading(self._store, self._amended)
        self._note_copies([task for task in tasks if task and task.action == "unchanged"])
        return [task for task in earlier + tasks if task]

    def _note_copies(self, unchanged: Sequence[FileTask]) -> None:
        """A copy counts from when it was written, so that running an old file again makes nothing fresh."""
        in_order = sorted(self.entries, key=lambda entry: entry.extract_id)
        newest = {name: entry.digest for entry in in_order for name in entry.hospitals}
        copies = {digest: at for digest, at in last_copies(self._folder).items() if digest in newest.values()}
        for entry in (task.entry for task in unchanged if task.entry.digest in newest.values()):
            written = clock.now().timestamp() - inbox.seconds_unchanged(self.sources.path(entry.location))
            copies[entry.digest] = max(written, copies.get(entry.digest, 0))
        note_copies(self._folder, copies)

    def hospital_of(self, task: FileTask) -> str | None:
        """The hospital of rows that name none. Returns None if there are several and nothing says which."""
        entry, configured = task.entry, list(self._settings.hospital)
        if entry.hospital and (task.origin == "store" or not self._has_lost_its_hospital(entry)):
            return spelt_as(spelt_as(entry.hospital, self.hospitals), configured)
        return None if len(configured) > 1 else next(iter(configured), DEFAULT_HOSPITAL)

    def fail(self, entry: Entry, cause: str) -> FileResult:
        """Marks the entry, which the caller then saves."""
        if entry.state == "ingested":
            kept = "Its rows stay as they were read before"
            cause = f"The changed settings cannot be applied to {entry.source_file}: {cause}. {kept}."
        entry.error, entry.failed_with = cause, self.settings_hash
        return FileResult(entry.source_file, "failed", cause)

    def _drop_outdated_failures(self) -> list[Entry]:
        """Forget the failures of files that have changed or gone since, and return them."""
        outdated, kept = [], []
        for entry in self.entries:
            if entry.state == "failed" and self.sources.digest(entry.location) != entry.digest:
                outdated.append(entry)
            else:
                self._by_digest.setdefault(entry.digest, []).append(entry)
                self.at_location.setdefault(entry.location, []).append(entry)
                kept.append(entry)
        catalog.delete(self._store, *outdated)
        self.entries = kept
        return outdated

    def _new_entry(self, location: str, digest: str, hospital: str | None = None) -> Entry:
        return Entry(0, digest, 0, location, self.sources.name(location), "failed", hospital, bool(hospital))

    def _task_for(
        self, location: str, hospital: str | None, origin: Origin, if_new: str | None = None
    ) -> FileTask | None:
        digest = self.sources.digest(location)
        if digest is None:
            return FileTask(self._new_entry(location, ""), "missing", origin) if origin == "named" else None
        same = [
            entry for entry in self._by_digest.get(digest, ()) if _is_same_extract(entry, hospital, location)
        ]
        if origin == "named":
            for entry in [entry for entry in same if entry.state == "withdrawn"]:
                catalog.delete(self._store, entry)
                self._by_digest[digest].remove(entry)
                same.remove(entry)
        if not same:
            entry = self._new_entry(location, digest, hospital or if_new)
            self._by_digest.setdefault(digest, []).append(entry)
            self._claimed.add(id(entry))
            return FileTask(entry, "read", origin)
        entry = min(same, key=lambda entry: entry.state == "withdrawn")
        return (
            None
            if entry.state == "withdrawn"
            else self._task_for_known(entry, location, hospital, origin, if_new)
        )

    def _task_for_known(
        self, entry: Entry, location: str, hospital: str | None, origin: Origin, if_new: str | None
    ) -> FileTask:
        is_renamed = not hospital and self._has_lost_its_hospital(entry)
        if id(entry) in self._claimed or (self._is_up_to_date(entry) and not is_renamed):
            return FileTask(self._new_entry(location, entry.digest), "unchanged", origin)
        self._claimed.add(id(entry))
        may_differ = origin == "named" or entry.failed_with != self.settings_hash
        if entry.state == "failed" and (hospital or (if_new and not entry.hospital)):
            may_differ |= entry.hospital != (hospital or if_new)
            entry.hospital, entry.is_hospital_given = hospital or if_new, True
        if may_differ or self.sources.digest(entry.location) != entry.digest:
            entry.location = location
            return FileTask(entry, "read", origin)
        return FileTask(entry, "failed before", origin)

    def _has_lost_its_hospital(self, entry: Entry) -> bool:
        """Whether the file was assigned to the only hospital, and that hospital has since been renamed."""
        configured = list(map(name_key, self._settings.hospital))
        is_implied = entry.hospital and not (entry.is_hospital_given or entry.names_hospitals)
        return bool(is_implied) and len(configured) == 1 and name_key(entry.hospital or "") not in configured

    def _is_up_to_date(self, entry: Entry) -> bool:
        wanted = self.reading_hash(*entry.hospitals)
        plain = catalog.without_procedures(wanted)
        if entry.state != "ingested" or catalog.without_procedures(entry.read_with) != plain:
            return False
        if entry.read_with != wanted:
            # Only the procedures' settings differ. The file is read again if they are wanted and it exists.
            self._amended += [entry] * (entry.read_with != plain)
            entry.read_with = plain
            if wanted != plain and self.sources.find(entry.digest, entry.location):
                return False
        if entry.error:
            entry.error = entry.failed_with = None
            self._amended.append(entry)
        return True

    def _task_for_absent(self, entry: Entry) -> FileTask | None:
        """What to do about a stored extract whose file is neither named nor in the inbox."""
        if entry.state == "withdrawn" or self._is_up_to_date(entry):
            return None
        source = self.sources.find(entry.digest, entry.location)
        was_tried = entry.failed_with == self.settings_hash
        if source is None:
            return None if was_tried else FileTask(entry, "source gone", "store")
        if entry.state == "failed" and was_tried:
            return None
        entry.location = source
        return FileTask(entry, "read", "store")
