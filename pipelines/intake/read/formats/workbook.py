"""Reads xlsx and xls workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import IO

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import name_key
from pipelines.intake.common.sheet import Row, Sheet, cell_text
from pipelines.intake.formats.error_cells import (
    XLSX_ERROR_MARKS,
    Errors,
    column_number,
    xls_errors,
    xlsx_errors,
)
from pipelines.intake.read.formats.encoding import NOT_AN_EXTRACT

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"

_DAMAGED = "the workbook is damaged or only half copied"
# Cells that hold something, and lie past column Z or row 9,999.
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb' r="[A-Z]+(\d{5,})"[^>/]*>')


def workbook_sheets(content: bytes, wanted: str | None) -> list[Sheet]:
    errors = _inspect_parts(content) if content.startswith(XLSX_MARK) else {}
    with _explained():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if content.startswith(XLS_MARK):
        errors = xls_errors(content, [sheet.name for sheet in sheets])
    if wanted is None:
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        names = [sheet.name for sheet in sheets if name_key(sheet.name) == name_key(wanted)]
        if not names:
            raise UnreadableFile(f'the workbook has no sheet "{wanted}", which the `sheet` setting names')
    load = cache(book.get_sheet_by_name)

    def rows(name: str) -> Iterator[Row]:
        with _explained():
            sheet = load(name)
        return _rows(sheet, errors.get(name, {}))

    return [Sheet(partial(rows, name), name) for name in names]


def _rows(sheet: CalamineSheet, errors: Errors) -> Iterator[Row]:
    """A cell that is merged down counts in each of its rows that holds anything else."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    merges: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merges.setdefault(top, []).append((left, bottom))
    merged: dict[int, tuple[str, int]] = {}  # by column: the text, and its last row
    for row, values in enumerate(sheet.iter_rows()):
        cells = margin + [value if type(value) is str else cell_text(value) for value in values]
        for column, error in errors[row].items() if row in errors else ():
            if cells[column : column + 1] == [""]:
                cells[column] = error
        if longest := max(map(len, cells), default=0):
            limits.refuse_past(limits.CELL_CHARACTERS, longest, "characters in a cell")
            for column, (text, bottom) in merged.items():
                cells[column] = cells[column] or (text if row <= bottom else "")
            for column, bottom in merges.get(row, ()):
                if column < len(cells):
                    merged[column] = cells[column], bottom
            yield row + 1, cells


@contextmanager
def _explained() -> Iterator[None]:
    """The library's own messages may quote a cell."""
    try:
        yield
    except PasswordError:
        raise UnreadableFile("the workbook is protected by a password. Save it without one") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the library is no Exception.
        raise UnreadableFile(_DAMAGED) from None


def _inspect_parts(content: bytes) -> dict[str, Errors]:
    """Each sheet's error cells. Unpacking each part once also proves that its declared size is true."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            unpacked = sum(part.file_size for part in parts)
            limits.refuse_past(limits.UNPACKED_BYTES, unpacked, "bytes once a workbook is unpacked")
            packing = unpacked // max(len(content), 100_000)
            limits.refuse_past(
                limits.PACKING_RATIO, packing, "times its own size once a workbook is unpacked"
            )
            if "xl/workbook.xml" not in archive.namelist():
                raise UnreadableFile(NOT_AN_EXTRACT)
            with_errors = []
            for part in parts:
                with archive.open(part) as stream:
                    with_errors += [part.filename] * _scan(stream)
            return xlsx_errors(archive, with_errors)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, SyntaxError):
        raise UnreadableFile(_DAMAGED) from None


def _scan(stream: IO[bytes]) -> bool:
    """Whether a part may hold error cells.

    Also refuses a far cell: a sheet is loaded as a full rectangle, which would exhaust the memory.
    """
    rows, columns, overlap, has_errors = 9_999, 26, b"", False
    while block := stream.read(1 << 20):
        text, overlap = overlap + block, block[-200:]
        has_errors = has_errors or any(mark in text for mark in XLSX_ERROR_MARKS)
        rows = max([rows, *map(int, set(_FAR_ROW.findall(text)))])
        columns = max([columns, *map(column_number, set(_FAR_COLUMN.findall(text)))])
        limits.refuse_past(
            limits.SHEET_CELLS, rows * columns, "cells from A1 to a sheet's last row and column"
        )
    return has_errors
