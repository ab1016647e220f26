"""A grid of text, and how a typed cell becomes text."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from pipelines.intake.common.errors import UnreadableFile

# A line number from 1, and its cells; None for a line whose quotes do not close.
Row = tuple[int, list[str] | None]


@dataclass(frozen=True)
class Sheet:
    """A table of cells from anywhere. `rows` may be called several times, and headers are a row like any."""

    rows: Callable[[], Iterator[Row]]
    name: str | None = None
    likely_encodings: Sequence[str] = ()  # where it is a guess; the rows are in the first
    ends_mid_line: bool = False
    # True for a query's result: line 1 has the headers, every other is a record, and no blank is filled.
    is_typed: bool = False
    hides_errors: bool = False  # an error cell, such as #REF!, comes as an empty one
    zoneless: Collection[int] = ()  # the positions of columns whose time zones a driver has dropped
    # The merged cells: the lines that each spans, and its columns from 0.
    merges: Callable[[], Sequence[tuple[range, range]]] = tuple

    def refuse_doubtful_letters(self, texts: Iterable[str]) -> None:
        """Raises UnreadableFile if the encoding is in doubt and these texts depend on it."""
        if len(self.likely_encodings) > 1 and not all(map(str.isascii, texts)):
            pages = " or ".join(f'"{page}"' for page in self.likely_encodings)
            raise UnreadableFile(
                f"the text is not UTF-8, and its code page may be {pages}. Set `encoding` to say"
            )


def cell_text(value: object) -> str:
    match value:
        case str():
            return value
        case float() if abs(value) >= 2**53:
            # Its last digits are lost, which this form shows.
            return f"{value:.15e}"
        case float() | Decimal():
            # Nine places keep a serial number's seconds, and drop the error in a computed 90.00000000001.
            return f"{value:.9f}".rstrip("0").rstrip(".")
        case None:
            return ""
        case datetime():
            return value.isoformat(" ")
        case date():
            # A workbook does not tell a date from its midnight.
            return f"{value} 00:00:00"
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case list():
            return ";".join(map(cell_text, value))
    return str(value)
