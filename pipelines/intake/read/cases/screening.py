"""Faults that show only in typed rows: unlabelled subtotals, unset starts, crowded days and rival sheets."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cases.bookings import Bookings, groups_of
from pipelines.intake.read.cells import SHEET_LINES
from pipelines.intake.read.layout.find_tables import SET_THE_SHEET
from pipelines.intake.read.parse import Rows

_DAY = 1440
_HOUR = np.timedelta64(1, "h")
_REASON = (
    "scheduled_start is 00:00, which stands for no time, as the other cases are by day. "
    'If it is a real start, set time_format = "24-hour"'
)


def find_subtotals(bookings: Bookings, findings: Findings) -> list[int]:
    """The rows that stand first or last in a room's day, have no id or patient, and span its other cases."""
    cells, starts, minutes = bookings.cells, bookings.starts, bookings.minutes
    is_bare = bookings.is_sound & ~cells["case_id"].given & ~cells["patient"].given
    if not is_bare.any() or not (slots := groups_of(bookings.is_sound, bookings.rooms, starts)):
        return []
    days = bookings.rooms * 1e6 + starts // _DAY
    found = []
    for rows in groups_of(bookings.is_sound & np.isin(days, days[[slot[0] for slot in slots]]), days):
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


def reject_unset_starts(rows: Rows) -> Rows:
    """Many systems write 00:00 for a case that has no time yet.

    Midnight is a real start for an urgent case, for one that did begin then, and in a list with night work.
    """
    values = rows.values
    hours = (values["scheduled_start"] - values["surgery_date"]) / _HOUR
    if len(rows) < 2 or not (hours == 0).any():
        return rows
    did_begin = abs(values["actual_start"] - values["scheduled_start"]) <= 3 * _HOUR
    is_suspect = (hours == 0) & (values["urgency"] != "urgent") & (values["status"] == "booked") & ~did_begin
    if (((hours > 0) & (hours < 5)) | (hours >= 22)).sum() >= is_suspect.sum():
        return rows
    faults = dict.fromkeys(rows.cells.lines[is_suspect].tolist(), _REASON) | rows.cells.faults
    unusable = rows.unusable | {"row": rows.unusable["row"] | is_suspect}
    return replace(rows, cells=replace(rows.cells, faults=faults), unusable=unusable)


def refuse_crowded_days(rows: Rows) -> None:
    if len(rows) > limits.CASES_A_DAY:
        keys = pd.DataFrame({name: rows.values[name] for name in ("hospital", "surgery_date")})
        counts = keys[rows.cells.lines == rows.cells.first_copy_lines].value_counts()
        for (_, day), count in counts.head(1).items():
            limits.refuse_past(limits.CASES_A_DAY, count, f"cases a day, and {day:%Y-%m-%d} has {count:,}")


def refuse_rival_sheets(rows: Rows) -> None:
    """Two sheets that fill the same room at the same time are versions of one list, not parts of it."""
    if len(rows.cells.layouts) == 1:
        return
    names = "hospital", "room_key", "surgery_date", "scheduled_start"
    cases = pd.DataFrame(
        {name: rows.values[name] for name in names} | {"sheet": rows.cells.lines // SHEET_LINES}
    )
    cases["end"] = cases["scheduled_start"] + pd.to_timedelta(
        rows.values["planned_minutes"].clip(0, 1440), "m"
    )
    cases = cases.dropna().sort_values(list(names))
    before = cases.groupby(list(names[:3])).shift()
    rivals = cases[(before["end"] > cases["scheduled_start"]) & (before["sheet"] != cases["sheet"])]
    # A few are double bookings, as between surgeons who keep a sheet each.
    if 4 * len(rivals) >= cases["sheet"].value_counts().min():
        row = rivals.index[0]
        both = sorted((int(before["sheet"][row]), int(cases["sheet"][row])))
        first, second = (rows.cells.layouts[sheet].sheet.name for sheet in both)
        raise UnreadableFile(
            f'the sheets "{first}" and "{second}" book the same rooms at once. {SET_THE_SHEET}'
        )
