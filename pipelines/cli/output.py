"""Prints rows on standard output as a table, CSV or JSON."""

import argparse
import codecs
import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal

from pipelines.common.spreadsheet import as_text

Rows = Iterable[Sequence[object]]


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table", help="default: table")


def allow_any_letter() -> None:
    """An ASCII locale is usually just an unset one, so UTF-8 is written. Another escapes what it lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        is_ascii = codecs.lookup(sys.stdout.encoding).name == "ascii"
        sys.stdout.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")


def print_rows(columns: Sequence[str], rows: Rows, format_: str) -> None:
    allow_any_letter()
    {"table": print_table, "csv": _print_csv, "json": _print_json}[format_](columns, rows)


def print_table(columns: Sequence[str], rows: Rows) -> None:
    """Nothing is cut or wrapped to fit, and control characters in users' text cannot reach the terminal."""
    rows = list(rows)
    cells = [[_cell(value) for value in row] for row in [columns, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_text = [
        any(isinstance(row[index], str) and row[index] and not _starts_as_number(row[index]) for row in rows)
        for index in range(len(columns))
    ]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        aligned = zip(row, widths, is_text, strict=True)
        print(
            "  ".join(
                cell.ljust(width) if text else cell.rjust(width) for cell, width, text in aligned
            ).rstrip()
        )


def _starts_as_number(text: object) -> bool:
    return str(text).removeprefix("-")[:1].isdigit()


def _cell(value: object) -> str:
    text = "NULL" if value is None else str(value)
    return text if text.isprintable() else repr(text)[1:-1]


def _print_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    for row in rows:
        writer.writerow(str(value).lower() if isinstance(value, bool) else as_text(value) for value in row)


def _print_json(columns: Sequence[str], rows: Rows) -> None:
    keys = [name if name not in columns[:index] else f"{name}_{index}" for index, name in enumerate(columns)]
    print("[", end="")
    for index, row in enumerate(rows):
        record = json.dumps(dict(zip(keys, map(_json_value, row), strict=True)), default=str)
        print(",\n" if index else "", record, sep="", end="")
    print("]")


def _json_value(value: object) -> object:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value
