"""A hospital's `[hospital.NAME.hl7]` table: the fields of an SIU message that its columns are read from."""

import re
from functools import cache
from typing import NamedTuple

# The only segments that are read whole. Any other may be about the patient.
SEGMENTS = ("MSH", "SCH", "TQ1", "RGS", "AIS", "AIG", "AIL", "AIP")
OBSERVATION = "OBX"
# All that may be read from an observation: its value or its own time, as one of these columns.
OBSERVED_FIELDS = (5, 14)
_OBSERVED_COLUMNS = ("actual_start", "actual_end")
_ONLY_TIMES = (
    "OBX may be about the patient. Only actual_start and actual_end are read from it, in field 5 or 14 of an "
    'observation that is named, as in "OBX[3=In Room]-5"'
)

_NUMBER = r"([1-9]\d?)"
_SELECTOR = r"(?:\[([1-9]\d?(?:(?:\.[1-9]\d?)?=[^]]*\w[^]]*)?)\])?"
_PATH = re.compile(rf"([A-Z][A-Z0-9]{{2}}){_SELECTOR}[-.]{_NUMBER}(?:[-.]{_NUMBER}(?:[-.]{_NUMBER})?)?")


class FieldPath(NamedTuple):
    segment: str
    field: int  # these three count from 1
    component: int
    subcomponent: int
    selector: str  # picks among repeated segments: "2" the second, and "4=ROOM" those with ROOM in field 4


@cache
def field_path(text: str) -> FieldPath:
    """Raises ValueError for a path that is malformed, or in a segment that is never read."""
    if not (match := _PATH.fullmatch(text)):
        raise ValueError(f'"{text}" is not a field path such as "AIL-3", "SCH-11.4" or "AIG[4=ROOM]-3"')
    path = FieldPath(match[1], int(match[3]), int(match[4] or 1), int(match[5] or 1), match[2] or "")
    if path.segment == OBSERVATION:
        if path.field not in OBSERVED_FIELDS or not re.match(r"3(?:\.\d+)?=", path.selector):
            raise ValueError(_ONLY_TIMES)
    elif path.segment not in SEGMENTS:
        raise ValueError(f"{match[1]} may be about the patient, and is never read. Use {', '.join(SEGMENTS)}")
    return path


def choices(column: str, value: object) -> tuple[str, ...]:
    """One path or a list of them, tidied. Paths that are joined by + give their values together."""
    listed = [value] if isinstance(value, str) else value
    if not isinstance(listed, list | tuple) or not all(isinstance(choice, str) for choice in listed):
        raise ValueError('each column takes a field path such as "AIL-3.2", a list of them, or "" for none')
    tidied = tuple("".join(choice.split()).upper() for choice in listed if choice)
    for path in (path for choice in tidied for path in choice.split("+")):
        if field_path(path).segment == OBSERVATION and column not in _OBSERVED_COLUMNS:
            raise ValueError(_ONLY_TIMES)
    return tidied
