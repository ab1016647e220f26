"""The last stage of reading: from rows to cases, where a row is not one case with its own start."""

from collections.abc import Callable

import numpy as np

from pipelines.intake.cases.midnight import reject_placeholders
from pipelines.intake.cases.subtotals import find_subtotals
from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cases.entries import Entries
from pipelines.intake.read.cases.follow_on_starts import starts_in_turn
from pipelines.intake.read.cases.merge_rows import merge
from pipelines.intake.read.cases.shared_starts import find_groups
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.parse import Rows
from pipelines.settings.extract import ExtractSettings


def make_cases(
    cells: Cells, parse: Callable[[Cells], Rows], settings: ExtractSettings, findings: Findings
) -> Rows:
    rows = parse(cells)
    may_have_subtotals = settings.shared_start != "separate" and not cells.is_typed
    if may_have_subtotals and (subtotals := find_subtotals(Entries(rows), findings)):
        rows = parse(cells.take(np.delete(np.arange(len(cells)), subtotals)))
    if settings.time_format != "24-hour":
        rows = reject_placeholders(rows)
    entries = Entries(rows)
    merges, sessions = find_groups(entries, settings.shared_start, findings)
    # Ends and actual times are read in the light of the start, so new starts mean parsing again.
    if retimed := starts_in_turn(entries, merges, sessions, findings):
        rows = parse(retimed)
    return merge(rows, merges)
