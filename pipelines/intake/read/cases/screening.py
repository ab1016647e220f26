"""Faults of a whole file that show only once its rows are parsed."""

import pandas as pd

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.read.cells import SHEET_LINES
from pipelines.intake.read.layout.find_tables import SET_THE_SHEET
from pipelines.intake.read.parse import Rows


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
