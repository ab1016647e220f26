"""Where a table lies in its sheet, and the cells of the columns that are read, as text."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from pipelines.intake.common.errors import MissingColumns
from pipelines.intake.common.findings import Note
from pipelines.intake.common.names import tidy
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.values.column import Array, Column

Mapped = Mapping[str, str | int]
Head = list[tuple[int, list[str]]]  # the first rows that hold anything, with their lines

DATE_OR_TIME = re.compile(r"\d[-/.]\d+[-/.]\d|\d:\d\d|\d{4}|\d[- ]?[^\W\d]{3}[- ]?\d\d")
HOW_TO_MAP = "Map columns under [hospital.NAME.columns] in the settings"
# Unless they are mapped, these count only where the rows show a need for them.
TENTATIVE = ("site", "list_order")
# A row's shape. In a TOO_SHORT, TOO_LONG or OPEN_QUOTE row the cells may have shifted, so none is kept.
WHOLE, SHORT, TOO_SHORT, TOO_LONG, OPEN_QUOTE = range(5)
# Lines run on through a workbook: those of the next sheet begin this much higher.
SHEET_LINES = 1 << 21


@dataclass
class Match:
    positions: dict[str, int] = field(default_factory=dict)  # counted from 0
    faults: list[str] = field(default_factory=list)
    taken_as_planned: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # optional columns that are mapped but missing
    offered: dict[str, int] = field(default_factory=dict)  # for `init` to propose, and read once mapped
    clues: dict[str, int] = field(default_factory=dict)  # columns that no setting names
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True)
class TableLayout:
    sheet: Sheet
    first_line: int  # of the data
    width: int  # the usual number of cells in a row
    headers: list[str]  # empty for a headerless file
    match: Match
    has_rows: bool
    header_rows: list[list[str]] = field(default_factory=list)  # as written
    titles: list[list[str]] = field(default_factory=list)  # the rows above them

    def label(self, column: str) -> str:
        return self.label_at(self.match.positions[column])

    def label_at(self, position: int) -> str:
        header = self.header_at(position)
        return f'"{header}"' if header else f"column {position + 1}"

    def header_at(self, position: int) -> str:
        is_headed = position < len(self.headers) and not DATE_OR_TIME.search(self.headers[position])
        return tidy(self.headers[position]) if is_headed else ""

    def missing(self, fault: str) -> MissingColumns:
        return MissingColumns(with_headers(fault, self.headers), self.matched(), self.offered())

    def matched(self) -> dict[str, str]:
        """The header of each column that was found."""
        found = self._named(self.match.positions)
        return {column: header for column, header in found.items() if column not in TENTATIVE}

    def companions(self) -> dict[str, str]:
        """The headers that no setting names, but whose values are stored with those of a matched one."""
        stored = "procedure_description", "hours", "minutes"
        return self._named({name: at for name, at in self.match.clues.items() if name in stored})

    def offered(self) -> dict[str, str]:
        return self._named(self.match.offered)

    def all_headers(self) -> list[str]:
        return [header for header in map(self.header_at, range(len(self.headers))) if header]

    def _named(self, positions: Mapping[str, int]) -> dict[str, str]:
        ordered = sorted(positions.items(), key=itemgetter(1))
        return {column: tidy(self.headers[at]) for column, at in ordered if at < len(self.headers)}


def with_headers(fault: str, headers: list[str]) -> str:
    shown = ("..." if DATE_OR_TIME.search(header) else tidy(header)[:60] for header in headers[:200])
    found = ", ".join(f'"{header}"' for header in shown if header)
    return f"{fault}. {f'Headers found: {found}. ' if found else ''}{HOW_TO_MAP}"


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
        # Several rows may come from one line.
        listed = listed[np.diff(self.lines[listed], prepend=-1) != 0]
        spots = zip(*self.sheets_and_lines(listed[:3]), strict=True)
        named = ", ".join(f'{line} of sheet "{sheet}"' if sheet else str(line) for sheet, line in spots)
        return f"line{'s' * (len(listed) > 1)} {named}{f' and {len(listed) - 3:,} more' * (len(listed) > 3)}"

    def with_columns(self, **columns: Column) -> "Cells":
        return replace(self, columns=self.columns | columns)

    def without(self, names: Iterable[str]) -> "Cells":
        gone = set(names)
        return replace(self, columns={name: own for name, own in self.columns.items() if name not in gone})

    def renamed(self, names: Mapping[str, str]) -> "Cells":
        """The columns keep their headers."""
        layouts = []
        for own in self.layouts:
            positions = {names.get(name, name): at for name, at in own.match.positions.items()}
            layouts.append(replace(own, match=replace(own.match, positions=positions)))
        columns = {names.get(name, name): own for name, own in self.columns.items()}
        return replace(self, layouts=layouts, columns=columns)

    def take(self, rows: Array) -> "Cells":
        return replace(
            self,
            columns={name: column.take(rows) for name, column in self.columns.items()},
            lines=self.lines[rows],
            first_copy_lines=self.first_copy_lines[rows],
            shapes=self.shapes[rows],
        )
