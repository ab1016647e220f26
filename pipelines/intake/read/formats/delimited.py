"""Reads comma, semicolon, tab and pipe separated text, keeping each row's line number."""

import csv
import io
from collections.abc import Iterator
from functools import partial

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.sheet import Row, Sheet
from pipelines.intake.read.formats.encoding import NOT_AN_EXTRACT, find_encoding

_DELIMITERS = ",;\t|"


def text_sheets(content: bytes, encoding_setting: str | None) -> list[Sheet]:
    limits.refuse_past(limits.ROWS, max(content.count(b"\n"), content.count(b"\r")), "rows")
    encoding, guesses = find_encoding(content, encoding_setting)
    head = content[:200_000].decode(encoding, "replace")
    if head.lstrip().lower().startswith(("<html", "<!doctype", "<?xml", "<table", "{", "[{")):
        raise UnreadableFile(f"{NOT_AN_EXTRACT}: it holds HTML, XML or JSON")
    ends_mid_line = not content[-8:].rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
    return [
        Sheet(partial(_rows, content, encoding, mark), None, guesses, ends_mid_line)
        for mark in [mark for mark in _DELIMITERS if mark in head] or ","
    ]


class _Lines:
    """A text's lines, remembering those of the current row so that they can be read again."""

    def __init__(self, content: bytes, encoding: str) -> None:
        self._text = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
        self.again: list[str] = []
        self.taken: list[str] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self.again.pop() if self.again else self._text.readline(limits.LINE_CHARACTERS + 1)
        if not line:
            raise StopIteration
        if len(line) > limits.LINE_CHARACTERS:
            limits.refuse_past(limits.LINE_CHARACTERS, len(line), "characters in a line or cell")
        self.taken.append(line)
        return line


def _rows(content: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    """A stray quote spoils its own line only: the lines that it would swallow are read again."""
    csv.field_size_limit(limits.CELL_CHARACTERS)
    lines = _Lines(content, encoding)
    split = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    reader, taken, number = split(lines, strict=True), lines.taken, 1
    while True:
        cells: list[str] | None
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if "field limit" in str(error) and len(taken[-1]) > limits.CELL_CHARACTERS:
                limit = f"the limit is {limits.CELL_CHARACTERS:,} characters in a cell"
                raise UnreadableFile(f"line {number} is too large: {limit}") from None
            # Text after a closing quote, as in `"OR 1" ,`, leaves no doubt about the cells.
            cells = next(split(taken)) if len(taken) == 1 and taken[0].count('"') % 2 == 0 else None
        if len(taken) > 1 and (cells is None or _are_whole_rows(taken, delimiter, len(cells))):
            cells = None
            lines.again += reversed(taken[1:])
            del taken[1:]
        if cells != []:
            yield number, cells
        number += len(taken)
        taken.clear()


def _are_whole_rows(lines: list[str], delimiter: str, width: int) -> bool:
    return min(lines[0].count(delimiter), lines[-1].count(delimiter)) >= max(width - 1, 2)
