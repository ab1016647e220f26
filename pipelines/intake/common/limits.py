"""The most that an extract may hold. Ten years of a large hospital are under a million rows."""

from pipelines.intake.common.errors import UnreadableFile
from solver_core.interface import MAX_CASES

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
PACKING_RATIO = 200
ROWS = 5_000_000
SHEETS = 1_000
SHEET_CELLS = 50_000_000
CELL_CHARACTERS = 100_000
LINE_CHARACTERS = 1_000_000
MESSAGE_SEGMENTS = 1_000  # of those that are read
MESSAGE_BYTES = 250_000
CASES_A_DAY = MAX_CASES
CASE_MINUTES = 24 * 60


def refuse_past(limit: int, found: int, what: str) -> None:
    """`what` ends the sentence "the limit is N ..."."""
    if found > limit:
        raise UnreadableFile(f"too large: the limit is {limit:,} {what}")
