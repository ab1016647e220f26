"""The second stage of reading: what each column means, from its header and all its values."""

from pipelines.intake.common.findings import Findings
from pipelines.intake.meaning.error_cells import mark_errors
from pipelines.intake.meaning.half_days import read_afternoons
from pipelines.intake.meaning.marked import read_marks
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.clock_forms import read_dotted_times, split_ranges
from pipelines.intake.read.meaning.ids import drop_false_ids
from pipelines.intake.read.meaning.length_forms import length_form
from pipelines.intake.read.meaning.sites import name_rooms_by_site
from pipelines.settings.extract import ExtractSettings, LengthFormat


def settle_meanings(
    cells: Cells, settings: ExtractSettings, findings: Findings
) -> tuple[Cells, LengthFormat]:
    """The cells in plain forms, and what a bare length means. Raises UnreadableFile where that is open."""
    cells = read_marks(cells if cells.is_typed else mark_errors(cells))
    cells = cells if cells.is_typed else drop_false_ids(cells, findings)
    cells = split_ranges(cells, findings)
    cells = read_dotted_times(cells, settings.time_format, findings)
    cells = name_rooms_by_site(cells, findings, is_mapped="site" in settings.columns)
    if not cells.is_typed:
        cells = read_afternoons(cells, settings, findings)
    return cells, length_form(cells, settings.length_format, findings)
