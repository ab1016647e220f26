"""The cells of the columns that are read, as text. The stages of reading each hand these to the next."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from pipelines.intake.common.names import tidy
from pipelines.intake.table import TableLayout
from pipelines.intake.values.column import Array, Column

# A row's shape. The cells of the last three may be in the wrong columns, so none is kept.
WHOLE, SHORT, TOO_SHORT, TOO_LONG, OPEN_QUOTE = range(5)
# Lines run on through a workbook: those of the next sheet begin this much higher.
SHEET_LINES = 1 << 21


@dataclass(frozen=True)
class Cells:
    layouts: list[TableLayout]  # one a sheet
    columns: dict[str, Column]
    lines: Array
    first_copy_lines: Array
    shapes: Array
    faults: dict[int, str] = field(default_factory=dict)  # by line: why the row cannot be a case

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> Column:
        return self.columns.get(column) or Column.blank(len(self))

    @property
    def layout(self) -> TableLayout:
        return self.layouts[0]

    @property
    def is_typed(self) -> bool:
        return self.layout.sheet.is_typed

    def label(self, column: str) -> str:
        """The column's header in quotes, or its place."""
        return next((one.label(column) for one in self.layouts if column in one.match.positions), column)

    def header(self, column: str) -> str:
        placed = (one for one in self.layouts if column in one.match.positions)
        return next((one.header_at(one.match.positions[column]) for one in placed), "")

    def quote(self, column: str, row: int) -> str:
        """The column's name and value. A short row may have another column's value there."""
        text = tidy(self[column].text(row))
        return f'{column} "{text[:40]}"' if text and self.shapes[row] == WHOLE else column

    def sheets_and_lines(self, rows: Array | slice) -> tuple[Array, Array]:
        """As the user sees them. A sheet is named only where several are read."""
        lines = self.lines[rows]
        if len(self.layouts) == 1:
            return np.full(len(lines), None), lines
        names = np.array([layout.sheet.name for layout in self.layouts], object)
        return names[lines // SHEET_LINES], lines % SHEET_LINES

    def place(self, row: int) -> str:
        return self.places([row])

    def places(self, rows: Iterable[int]) -> str:
        """Such as "lines 4, 9, 12 and 7 more"."""
        listed = np.fromiter(rows, int)
        spots = zip(*self.sheets_and_lines(listed[:3]), strict=True)
        named = ", ".join(f'{line} of sheet "{sheet}"' if sheet else str(line) for sheet, line in spots)
        return f"line{'s' * (len(listed) > 1)} {named}{f' and {len(listed) - 3:,} more' * (len(listed) > 3)}"

    def with_columns(self, **columns: Column) -> "Cells":
        return replace(self, columns=self.columns | columns)

    def take(self, rows: Array) -> "Cells":
        return replace(
            self,
            columns={name: column.take(rows) for name, column in self.columns.items()},
            lines=self.lines[rows],
            first_copy_lines=self.first_copy_lines[rows],
            shapes=self.shapes[rows],
        )
