"""Which fields of a message give each column: the default ones, or the hospital's own."""

import re
from collections.abc import Iterator
from functools import cache

from hl7 import Segment

from pipelines.intake.common.findings import Note
from pipelines.intake.common.names import plain
from pipelines.intake.sources.hl7.segments import DELETED, Segments
from pipelines.settings.hl7 import FieldPath, field_path

# For each column, the first of these that has a value decides.
DEFAULT_PATHS: dict[str, tuple[str, ...]] = {
    "case_id": ("SCH-2", "SCH-1"),
    "scheduled_start": ("TQ1-7", "SCH-11.4", "AIS-4"),
    "scheduled_end": ("TQ1-8", "SCH-11.5"),
    "planned_minutes": ("AIS-7", "SCH-9"),
    "room": ("AIL-3.2", "AIL-3.1"),
    "surgeon": ("AIP-3.1", "AIP-3.2+AIP-3.3"),
    "procedure": ("AIS-3.1", "AIS-3.2"),
    "status": ("SCH-25",),
}
# These lengths have their unit in the next field.
WITH_UNITS = {"SCH": 9, "AIS": 7, "AIG": 11, "AIL": 9, "AIP": 9}
_ALWAYS_READ = ("MSH-7", "MSH-9", "MSH-10", "AIP-4", "AIS-4")
_ANAESTHETIST = re.compile(r"\bana?esth?|\banes\b|crna")
_SUPPORT = re.compile(
    r"ass?ist|\basst|second|2nd|co.?surg|resident|registrar|fellow|trainee|student|nurs|\brn\b|scrub|circul"
    r"|techn|\btech\b|perfus|referr|schedul|observ"
)
_PRIMARY = re.compile(r"primary|\blead|\bmain|principal|attending|\bprim\b")
_SURGEON = re.compile(r"surg|chirurg|ciruj|operat(?:eur|or)")


def wanted_fields(paths: dict[str, tuple[str, ...]]) -> dict[str, dict[int, int]]:
    """By segment: the fields that are read, each with its place among them."""
    wanted: dict[str, set[int]] = {}
    for choice in (*_ALWAYS_READ, *(choice for choices in paths.values() for choice in choices)):
        for name, number, *_ in joined_paths(choice):
            wanted.setdefault(name, set()).update({number, number + (WITH_UNITS.get(name) == number)})
    return {name: {n: at for at, n in enumerate(sorted(numbers), 1)} for name, numbers in wanted.items()}


class Fields:
    """One message's values by column. What is assumed in reading them is added to `notes`."""

    def __init__(self, segments: Segments, paths: dict[str, tuple[str, ...]], notes: set[Note]) -> None:
        self.segments, self.paths, self.notes = segments, paths, notes

    def first(self, column: str) -> str:
        return next((text for _, text in self.given(column)), "")

    def given(self, column: str) -> Iterator[tuple[str, str]]:
        """Each path that has a value, with it. A value that is withdrawn yields to any other."""
        segments, choices = self.segments, self.paths.get(column, ())
        finder = {"surgeon": surgeons, "anaesthetist": anaesthetists}.get(column)
        chosen = finder(segments) if finder else []
        if column == "surgeon" and len(chosen) > 1:
            self.notes.add((column, "Where several people in AIP could be the surgeon, took the first."))
        withdrawn = []
        for choice in choices:
            texts = [
                (segments.get(path, chosen[0]) if chosen else "")
                if finder and path[0] == "AIP"
                else segments.get(path)
                for path in joined_paths(choice)
            ]
            if text := " ".join(text for text in texts if text not in ("", DELETED)):
                yield choice, text
            elif DELETED in texts:
                withdrawn.append((choice, DELETED))
        yield from withdrawn


@cache
def joined_paths(choice: str) -> list[FieldPath]:
    return [field_path(path) for path in choice.split("+")]


def surgeons(segments: Segments) -> list[Segment]:
    """Those with the best claim: a primary surgeon, else a surgeon, else anyone who has no other role."""
    claims: dict[tuple[bool, bool], list[Segment]] = {}
    for segment in segments.all("AIP"):
        role = _role(segments, segment)
        if not (_ANAESTHETIST.search(role) or _SUPPORT.search(role)):
            claims.setdefault((bool(_PRIMARY.search(role)), bool(_SURGEON.search(role))), []).append(segment)
    return claims[max(claims)] if claims else []


def anaesthetists(segments: Segments) -> list[Segment]:
    return [segment for segment in segments.all("AIP") if _ANAESTHETIST.search(_role(segments, segment))]


def _role(segments: Segments, segment: Segment) -> str:
    return plain(f"{segments.get('AIP-4.1', segment)} {segments.get('AIP-4.2', segment)}")
