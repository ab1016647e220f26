"""Writes small extracts, and takes them through the reader alone or through to the tables."""

import csv
import io
import os
import time
from datetime import date, datetime
from datetime import time as clock

import duckdb
import openpyxl
import xlwt

from pipelines.common.folder import DataFolder
from pipelines.intake.ingest import ingest
from pipelines.intake.load.withdraw import withdraw
from pipelines.intake.read.extract import read_extract
from pipelines.intake.staging import stage
from pipelines.settings import parse_settings
from pipelines.store.extract_tables import SCHEMA
from pipelines.store.sql_models import build, models

HEADER = "case_id,surgery_date,scheduled_start,planned_minutes,surgeon,room"
MARTS = ("cases", "rejected_rows", "superseded_rows", "row_warnings", "extracts", "data_checks")
MON, TUE, WED = "2026-03-16", "2026-03-17", "2026-03-18"


def text(*lines):
    return "".join(f"{line}\n" for line in lines).encode()


def delimited(rows, delimiter=",", line_end="\n", encoding="utf-8"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return out.getvalue().encode(encoding)


def xlsx(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def xls(**sheets):
    book, out = xlwt.Workbook(), io.BytesIO()
    formats = {datetime: "YYYY-MM-DD hh:mm", date: "YYYY-MM-DD", clock: "hh:mm"}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for position, value in enumerate(row):
                style = xlwt.easyxf(num_format_str=formats.get(type(value), "General"))
                sheet.write(number, position, value, style)
    book.save(out)
    return out.getvalue()


def extract(content, settings=""):
    return read_extract(content, parse_settings(f"[hospital.main]\n{settings}"), "main")


def read(content, *columns, settings=""):
    """The rows' values before validation, with None for a missing one. One column gives a flat list."""
    rows = []
    for part in extract(content, settings).parts:
        values = part.values | {"line": part.cells.lines}
        rows += zip(*(values[column].tolist() for column in columns), strict=True)
    rows = [tuple(value if value == value else None for value in row) for row in rows]
    return [row[0] for row in rows] if len(columns) == 1 else rows


def table(**columns):
    rows = len(next(iter(columns.values())))
    usual = {"room": "A", "scheduled_start": "07:30", "surgery_date": MON}
    usual |= {} if "scheduled_end" in columns else {"planned_minutes": "60"}
    columns = {name: [value] * rows for name, value in usual.items()} | columns
    return delimited([columns, *zip(*columns.values(), strict=True)])


def starts(*cells, settings=""):
    return read(
        table(scheduled_start=cells, surgery_date=[""] * len(cells)), "scheduled_start", settings=settings
    )


def notes(content, settings=""):
    return " ".join(note for _, _, note in extract(content, settings).notes)


class Desk:
    """A data folder, with its store in memory."""

    def __init__(self, root, settings=""):
        self.folder = DataFolder(root / "data")
        self.outside = root
        self.store = duckdb.connect(config={"threads": 1})
        self.store.execute(SCHEMA)
        # Planning fills this, and the table `cases` reads it.
        self.store.execute(
            "CREATE TABLE cases_to_plan (hospital TEXT, surgery_date DATE, case_id TEXT, is_held BOOLEAN)"
        )
        self.configure(settings)
        self._built = None
        self._clock = time.time() - 300

    def configure(self, settings):
        self.settings = parse_settings(settings)

    def write(self, name, *rows, header=HEADER):
        """A file outside the folder, or in it if its name says so, newer than those before it."""
        path = (self.folder.root if name.startswith("inbox/") else self.outside) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(rows[0] if rows and isinstance(rows[0], bytes) else text(header, *rows))
        self._clock += 1
        os.utime(path, (self._clock, self._clock))
        return path

    def ingest(self, *files, hospital=None):
        self.results = ingest(self.store, self.folder, self.settings, files, hospital)
        return {result.source_file: result.outcome for result in self.results}

    def withdraw(self, file):
        return withdraw(self.store, self.folder, str(file))

    def query(self, sql):
        fingerprint = stage(self.store, self.settings)
        if fingerprint != self._built:
            build(self.store, models("marts"), only=MARTS)
            self._built = fingerprint
            self._check_that_every_row_is_accounted_for()
        rows = self.store.execute(sql).fetchall()
        return [row[0] for row in rows] if rows and len(rows[0]) == 1 else rows

    def assumptions(self):
        return " ".join(self.query("SELECT assumption FROM stg_assumptions"))

    def everything(self):
        """All that is stored or was said, as one text."""
        tables = [name for (name,) in self.store.execute("SHOW TABLES").fetchall()]
        return repr([self.results, *(self.store.table(name).fetchall() for name in tables)])

    def _check_that_every_row_is_accounted_for(self):
        listed = [len(self.store.table(name)) for name in MARTS[:3]]
        listed[1] -= len(self.store.table("rejected_rows").filter("arrival IS NULL"))  # A rota is no extract.
        totals = "sum(rows_read), sum(rows_current), sum(rows_rejected), sum(rows_superseded)"
        [sums] = self.store.execute(f"SELECT {totals} FROM extracts").fetchall()
        read, *counted = (rows or 0 for rows in sums)
        assert (read, counted) == (sum(listed), listed)
        assert read == len(self.store.table("stored_rows"))
