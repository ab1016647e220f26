"""Tables as a spreadsheet. Text is always written as text, never as a formula or link."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from typing import NamedTuple

from xlsxwriter import Workbook

Cell = str | float | datetime | None

WIDEST_COLUMN = 40
# A fixed date, so that the same list gives the same bytes.
_CREATED = datetime(2000, 1, 1)


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def workbook(sheet_name: str, heading: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    return workbook_of(heading, [Sheet(sheet_name, columns, rows)])


def workbook_of(heading: str, sheets: Sequence[Sheet]) -> bytes:
    """`heading` goes at the top of each printed page."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        title = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left", "valign": "top"})
        whole, other = (book.add_format({"num_format": own, "valign": "top"}) for own in ("#,##0", "General"))
        for name, columns, rows in sheets:
            sheet = book.add_worksheet(name)
            widest = WIDEST_COLUMN * (3 if len(columns) == 1 else 1)
            for x, column in enumerate(zip(columns, *rows, strict=True)):
                sheet.set_column(x, x, min(widest, max(len(str(cell)) for cell in column) + 4))
                for y, cell in enumerate(column):
                    if isinstance(cell, str):
                        sheet.write_string(y, x, cell, text if y else title)
                    elif isinstance(cell, datetime):
                        sheet.write_datetime(y, x, cell, moment)
                    elif cell is not None:
                        sheet.write_number(y, x, cell, whole if isinstance(cell, int) else other)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows), len(columns) - 1)
            sheet.set_header("&L" + heading[:120].replace("&", "&&") + "&R&A")
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
    return file.getvalue()
