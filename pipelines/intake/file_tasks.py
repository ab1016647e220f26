"""What a run is to do about one file, and whether a stored extract is that file's."""

from dataclasses import dataclass
from typing import Literal

from pipelines.intake.common.names import name_key
from pipelines.intake.load.catalog import Entry

Action = Literal["read", "unchanged", "failed before", "growing", "missing", "misnamed", "source gone"]
Origin = Literal["named", "inbox", "store"]


@dataclass(frozen=True)
class FileTask:
    entry: Entry
    action: Action
    origin: Origin


def storable(location: str) -> str:
    return location.encode(errors="replace").decode()


def is_for(entry: Entry, hospital: str | None, location: str) -> bool:
    """The same content is another extract when it is expressly given for another hospital."""
    if entry.state == "failed" and entry.extract_id:
        return entry.location == location
    if hospital is None or entry.names_hospitals or (entry.state, entry.location) == ("withdrawn", location):
        return True
    return name_key(entry.hospital or "") == name_key(hospital)
