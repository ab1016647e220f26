"""The first stage of reading: from sheets of cells to a row for each entry of the list, each complete."""

from pipelines.intake.common.findings import Findings
from pipelines.intake.layout.remarks import remark_on
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.layout.collect_cells import collect_cells
from pipelines.intake.read.layout.fill_down import carry_down
from pipelines.intake.read.layout.non_cases import find_non_cases
from pipelines.intake.table import TableLayout
from pipelines.settings.extract import COLUMNS, ExtractSettings


def read_cells(layouts: list[TableLayout], settings: ExtractSettings, findings: Findings) -> Cells:
    for layout in layouts:
        remark_on(layout, settings.columns, findings)
    cells = collect_cells(layouts, findings)
    if not cells.is_typed:
        cells = _as_a_hand_kept_list(cells, settings, findings)
    return cells.with_columns(**{name: column.without_nulls() for name, column in cells.columns.items()})


def _as_a_hand_kept_list(cells: Cells, settings: ExtractSettings, findings: Findings) -> Cells:
    cells, is_case = find_non_cases(cells, findings)
    read = (cells[name] for name in COLUMNS if name in cells.columns)
    cells.layout.sheet.refuse_doubtful_letters(text for column in read for text in column.texts())
    # A line for a briefing may be the one that gives its list's date and room, so it goes only now.
    cells = carry_down(cells, is_case, settings.fill_down, findings)
    return cells if is_case.all() else cells.take(is_case)
