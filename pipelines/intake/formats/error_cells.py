"""Finds a workbook's error cells, such as #REF!, which the library gives as empty ones."""

import posixpath
import re
import struct
import zipfile
from bisect import bisect
from xml.etree import ElementTree

# By row and then column, both from 0.
Errors = dict[int, dict[int, str]]

XLSX_ERROR_MARKS = (b't="e"', b"t='e'")

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s(?=[^>]*\bt=["']e["'])[^>]*\br=["']([A-Z]+)(\d+)["'][^>]*>""")
_XLSX_VALUE = re.compile(rb">(#[A-Z/0_]+)[!?]?</(?:\w+:)?v>")
# A BOOLERR record with its error flag, or a FORMULA record whose result is an error.
_XLS_CELL = re.compile(
    rb"(?s)\x05\x02\x08\x00(.{4})..(.)\x01|\x06\x00.[\x00-\x07](.{4})..\x02\x00(.)\x00\x00\x00\xff\xff"
)
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_CODES = {0: "NULL", 7: "DIV/0", 15: "VALUE", 23: "REF", 29: "NAME", 36: "NUM", 42: "N/A"}


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8])))


def xlsx_errors(archive: zipfile.ZipFile, parts: list[str]) -> dict[str, Errors]:
    """The errors in these parts, by the name of their sheet. Each ends in "!", to tell it from typed text."""
    found: dict[str, Errors] = {}
    for part, sheet in _sheet_parts(archive).items() if parts else ():
        text = archive.read(part) if part in parts else b""
        for cell in _XLSX_CELL.finditer(text):
            value = _XLSX_VALUE.search(text, cell.end() - 1, cell.end() + 2000)
            row = found.setdefault(sheet, {}).setdefault(int(cell[2]) - 1, {})
            row[column_number(cell[1]) - 1] = f"{value[1].decode() if value else '#ERROR'}!"
    return found


def xls_errors(content: bytes, sheets: list[str]) -> dict[str, Errors]:
    """`sheets` names every worksheet, in order."""
    starts = [start.start() for start in _XLS_SHEET.finditer(content)]
    found: dict[str, Errors] = {}
    for cell in _XLS_CELL.finditer(content) if len(starts) == len(sheets) else ():
        row, column = struct.unpack("<HH", cell[1] or cell[3])
        code, sheet = _XLS_CODES.get(ord(cell[2] or cell[4])), bisect(starts, cell.start())
        if code and sheet and column < 256:
            found.setdefault(sheets[sheet - 1], {}).setdefault(row, {})[column] = f"#{code}!"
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
