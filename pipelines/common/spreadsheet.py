"""Keeps users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import re

FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_FORMULA = re.compile(FORMULA_START)


def as_text(value: object) -> object:
    """Spreadsheets take a leading apostrophe to mean text. Numbers, negative ones too, stay as they are."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def as_written(text: str) -> str:
    """Undoes `as_text`, for a file that orsched wrote and now reads."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text
