"""Reads xlsx and xls workbooks."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import IO
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import name_key
from pipelines.intake.common.sheet import Row, Sheet, cell_text
from pipelines.intake.read.formats.encoding import NOT_AN_EXTRACT

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"

_DAMAGED = "the workbook is damaged or only half copied"
# Cells that hold something, and lie past column Z or row 9,999.
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb' r="[A-Z]+(\d{5,})"[^>/]*>')
# By row and then column, both from 0.
Errors = dict[int, dict[int, str]]

# The library gives an error cell, such as #REF!, as an empty one, so these are found in the XML.
_ERROR_MARKS = (b't="e"', b"t='e'")

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s(?=[^>]*\bt=["']e["'])[^>]*\br=["']([A-Z]+)(\d+)["'][^>]*>""")
_XLSX_VALUE = re.compile(rb">(#[A-Z/0_]+)[!?]?</(?:\w+:)?v>")


def workbook_sheets(content: bytes, wanted: str | None) -> list[Sheet]:
    errors = _inspect_parts(content) if content.startswith(XLSX_MARK) else {}
    with _explained():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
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

    def merges(name: str) -> list[tuple[range, range]]:
        with _explained():
            corners = load(name).merged_cell_ranges or ()
        return [(range(top + 1, end + 2), range(left, right + 1)) for (top, left), (end, right) in corners]

    is_xls = content.startswith(XLS_MARK)
    return [
        Sheet(partial(rows, name), name, hides_errors=is_xls, merges=partial(merges, name)) for name in names
    ]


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
            return _error_cells(archive, with_errors)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, SyntaxError):
        raise UnreadableFile(_DAMAGED) from None


def _scan(stream: IO[bytes]) -> bool:
    """Whether a part may hold error cells.

    Also refuses a far cell: a sheet is loaded as a full rectangle, which would exhaust the memory.
    """
    rows, columns, overlap, has_errors = 9_999, 26, b"", False
    while block := stream.read(1 << 20):
        text, overlap = overlap + block, block[-200:]
        has_errors = has_errors or any(mark in text for mark in _ERROR_MARKS)
        rows = max([rows, *map(int, set(_FAR_ROW.findall(text)))])
        columns = max([columns, *map(_column_number, set(_FAR_COLUMN.findall(text)))])
        limits.refuse_past(
            limits.SHEET_CELLS, rows * columns, "cells from A1 to a sheet's last row and column"
        )
    return has_errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8])))


def _error_cells(archive: zipfile.ZipFile, parts: list[str]) -> dict[str, Errors]:
    """The errors in these parts, by the name of their sheet. Each ends in "!", to tell it from typed text."""
    found: dict[str, Errors] = {}
    for part, sheet in _sheet_parts(archive).items() if parts else ():
        text = archive.read(part) if part in parts else b""
        for cell in _XLSX_CELL.finditer(text):
            value = _XLSX_VALUE.search(text, cell.end() - 1, cell.end() + 2000)
            row = found.setdefault(sheet, {}).setdefault(int(cell[2]) - 1, {})
            row[_column_number(cell[1]) - 1] = f"{value[1].decode() if value else '#ERROR'}!"
    return found


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links, book = (
        ElementTree.fromstring(archive.read(f"xl/{name}"))
        for name in ("_rels/workbook.xml.rels", "workbook.xml")
    )
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        posixpath.normpath(targets[link]).lstrip("/"): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }
