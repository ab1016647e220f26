"""Finds subtotals that carry no label that we know: by their times, which sum up their list."""

import numpy as np

from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cases.entries import Entries, groups_of

_DAY = 1440


def find_subtotals(entries: Entries, findings: Findings) -> list[int]:
    """Each stands first or last in its room's day, has no id or patient, and spans two or more cases."""
    cells, starts, minutes = entries.cells, entries.starts, entries.minutes
    is_bare = entries.is_sound & ~cells["case_id"].given & ~cells["patient"].given
    if not is_bare.any() or not (slots := groups_of(entries.is_sound, entries.rooms, starts)):
        return []
    days = entries.rooms * 1e6 + starts // _DAY
    found = []
    for rows in groups_of(entries.is_sound & np.isin(days, days[[slot[0] for slot in slots]]), days):
        for row, others in ((rows[-1], rows[:-1]), (rows[0], rows[1:])):
            first, last = starts[others].min(), (starts[others] + minutes[others]).max()
            sums_up = starts[row] == first and minutes[row] in (last - first, minutes[others].sum())
            if is_bare[row] and sums_up and np.ptp(starts[others]) and minutes[row] > minutes[others].max():
                found.append(row)
                break
    if found:
        said = f"Skipped {cells.places(found)}: a row that spans its room's whole list is a subtotal."
        findings.note("non_cases", said)
    return found
