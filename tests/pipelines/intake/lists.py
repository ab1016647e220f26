"""Small lists as people keep them, and the cases that should come of them."""

import numpy as np
import pytest

from pipelines.intake.common.errors import UnreadableFile
from tests.pipelines.intake.desk import extract, text

HEADER = "Date,Room,Surgeon,Planned Start,Planned Duration"
DAY, NEXT = "2026-04-14", "2026-04-15"


def as_content(lines):
    return lines[0] if isinstance(lines[0], bytes) else text(*lines)


def planned(*lines, settings=""):
    """Each case that may move, as "day start minutes room surgeon"."""
    found = []
    for part in extract(as_content(lines), settings).parts:
        values = part.values
        is_planned = (values["status"] == "booked") & np.isin(values["urgency"], [None, "elective"])
        is_whole = (
            ~np.isnat(values["scheduled_start"]) & (values["planned_minutes"] > 0) & part.cells["room"].given
        )
        for row in np.flatnonzero(is_planned & is_whole & ~values["is_merged"] & ~part.unusable["row"]):
            start, minutes = values["scheduled_start"][row].item(), values["planned_minutes"][row]
            found.append(f"{start:%d %H:%M} {minutes:.0f} {values['room'][row]} {values['surgeon'][row]}")
    return found


def refusal(*lines, settings=""):
    with pytest.raises(UnreadableFile) as error:
        extract(as_content(lines), settings)
    return str(error.value)


def said(*lines, settings=""):
    return " ".join(note for _, _, note in extract(as_content(lines), settings).notes)
