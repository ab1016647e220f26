"""Many systems write 00:00 for a case that has no time yet."""

from dataclasses import replace

import numpy as np

from pipelines.intake.read.parse import Rows

_HOUR = np.timedelta64(1, "h")
_REASON = (
    "scheduled_start is 00:00, which stands for no time, as the other cases are by day. "
    'If it is a real start, set time_format = "24-hour"'
)


def reject_placeholders(rows: Rows) -> Rows:
    """Midnight is a real start for an urgent case, for one that did begin then, or in a list with nights."""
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
