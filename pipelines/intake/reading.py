"""Reads one file, as a table or as HL7 messages, whichever it holds."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from pipelines.intake.common.errors import IncompleteFile, UnreadableFile
from pipelines.intake.file_tasks import FileTask
from pipelines.intake.load.catalog import Entry
from pipelines.intake.load.plan import IngestPlan
from pipelines.intake.load.save_rows import Failed
from pipelines.intake.read.extract import Extract, read_extract
from pipelines.intake.source_files import read_file
from pipelines.intake.sources.hl7.frames import holds_messages
from pipelines.intake.sources.hl7.messages import MessageFile, MessageReader
from pipelines.settings import Settings


@dataclass
class Read:
    """A file that has been read, well or not, and is yet to be stored."""

    task: FileTask
    content: Extract | MessageFile | UnreadableFile
    outgrown: list[Entry] = field(default_factory=list)  # earlier reads of only its beginning
    failed: Sequence[Failed] = ()  # a table's rows that fail each check


class FileReader:
    def __init__(self, ingest_plan: IngestPlan, settings: Settings) -> None:
        self._plan, self._settings = ingest_plan, settings
        self._message_reader = cache(partial(MessageReader, settings))

    def read(self, task: FileTask) -> Read:
        try:
            return self._read(task)
        except UnreadableFile as fault:
            return Read(task, fault.with_traceback(None))
        except Exception as error:
            # Not even a fault of ours may block the other files. Its text might quote a patient's details.
            return Read(task, UnreadableFile(f"the file could not be read ({type(error).__name__})"))

    def _read(self, task: FileTask) -> Read:
        entry, plan = task.entry, self._plan
        content = read_file(plan.sources.path(entry.location))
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
        outgrown = [
            earlier
            for earlier in plan.at_location.get(entry.location, ())
            if (earlier.state, earlier.hospital) == ("ingested", hospital)
            and entry.state != "ingested"
            and earlier.size < entry.size
            and hashlib.sha256(memoryview(content)[: earlier.size]).hexdigest() == earlier.digest
        ]
        return Read(task, found, outgrown)
