"""Cuts a message's OBX segments down to their names and the fields that may hold a time."""

from pipelines.intake.sources.hl7.segments import WITHDRAWN, Segment
from pipelines.settings.hl7 import OBSERVATION, OBSERVED_FIELDS

_NAME, _RESULT_STATUS = 3, 11
# From HL7's table 0085: deleted, and posted in error.
_TAKEN_BACK = ("D", "W")


def observed(lines: list[bytes], header: Segment, encoding: str | None) -> list[Segment]:
    """The last comes first, as it may correct an earlier one. Those that are taken back come after all."""
    standing: list[Segment] = []
    taken_back: list[Segment] = []
    for line in reversed(lines):
        try:
            text = line.decode(header.codec)
        except UnicodeError:
            # The other segments may be plain ASCII, which shows no character set.
            text = line.decode(encoding or "cp1252", "replace")
        whole = Segment(OBSERVATION, text.split(header.delimiters[0]), header.delimiters, header.codec)
        is_taken_back = whole.get(_RESULT_STATUS).upper() in _TAKEN_BACK
        given = dict(enumerate(whole.fields))
        fields = [""] * (max(OBSERVED_FIELDS) + 1)
        fields[_NAME] = given.get(_NAME, "")
        for at in OBSERVED_FIELDS:
            fields[at] = WITHDRAWN if is_taken_back else given.get(at, "")
        cut = Segment(OBSERVATION, fields, header.delimiters, header.codec)
        (taken_back if is_taken_back else standing).append(cut)
    return standing + taken_back
