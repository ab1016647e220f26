"""Where a table lies in a sheet, and which of its columns is which."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import itemgetter

from pipelines.intake.common.errors import MissingColumns
from pipelines.intake.common.findings import Note
from pipelines.intake.common.names import tidy
from pipelines.intake.common.sheet import Sheet

Mapped = Mapping[str, str | int]
Head = list[tuple[int, list[str]]]  # the first rows that hold anything, with their lines

DATE_OR_TIME = re.compile(r"\d[-/.]\d+[-/.]\d|\d:\d\d|\d{4}|\d[- ]?[^\W\d]{3}[- ]?\d\d")
HOW_TO_MAP = "Map columns under [hospital.NAME.columns] in the settings"
# Unless they are mapped, these count only where the rows show a need for them.
TENTATIVE = ("site", "list_order")


@dataclass
class Match:
    positions: dict[str, int] = field(default_factory=dict)  # counted from 0
    faults: list[str] = field(default_factory=list)
    taken_as_planned: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # mapped and dispensable, but not in the file
    offered: dict[str, int] = field(default_factory=dict)  # for `init` to propose, and read once mapped
    clues: dict[str, int] = field(default_factory=dict)  # help to tell what a row is, and are never stored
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
