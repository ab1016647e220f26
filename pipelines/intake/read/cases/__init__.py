"""Rows to cases, for lists in which a row is not always one case with a start of its own."""

from dataclasses import replace

import numpy as np

from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cases.bookings import Bookings
from pipelines.intake.read.cases.follow_on_starts import follow_on_starts
from pipelines.intake.read.cases.merge_rows import merge
from pipelines.intake.read.cases.screening import (
    find_subtotals,
    refuse_crowded_days,
    refuse_rival_sheets,
    reject_unset_starts,
)
from pipelines.intake.read.cases.shared_starts import find_groups
from pipelines.intake.read.parse import Rows
from pipelines.settings.extract import ExtractSettings


def make_cases(rows: Rows, settings: ExtractSettings, findings: Findings) -> Rows:
    """Raises UnreadableFile where the rows could be read in two ways, or are too many."""
    may_have_subtotals = settings.shared_start != "separate" and not rows.cells.is_typed
    if may_have_subtotals and (subtotals := find_subtotals(Bookings(rows), findings)):
        rows = rows.take(np.delete(np.arange(len(rows)), subtotals))
    if settings.time_format != "24-hour":
        rows = reject_unset_starts(rows)
    bookings = Bookings(rows)
    merges, sessions = find_groups(bookings, settings.shared_start, findings)
    if (starts := follow_on_starts(bookings, merges, sessions, findings)) is not None:
        rows = rows.with_starts(starts)
    # The times as they were written take much memory, and no later stage needs them.
    rows = merge(replace(rows, written=None), merges)
    refuse_crowded_days(rows)
    refuse_rival_sheets(rows)
    return rows
