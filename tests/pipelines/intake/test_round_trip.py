"""Random cases, written in a random mixture of forms, are read back as they were."""

import io
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.pipelines.intake.desk import delimited, read, xls, xlsx

ZONE = "America/Chicago"
DATES = "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"
TIMES = "%H:%M", "%H:%M:%S", "%I:%M %p", "%H%M", "%H:%M:%S.%f"
LENGTHS = (
    str,
    lambda minutes: f"{minutes}.0",
    lambda minutes: f"{minutes - 1},5",
    lambda minutes: f"{minutes // 60}:{minutes % 60:02}",
    lambda minutes: f"{minutes} min",
)
HEADERS = {
    "id": ("case_id", "OR_CASE_ID", "Case Number"),
    "date": ("surgery_date", "Date"),
    "start": ("scheduled_start", "SCHED_START_DT_TM", "Planned start time"),
    "end": ("scheduled_end", "Planned End"),
    "length": ("planned_minutes", "SCHED_DUR", "Booked Time (min)"),
    "surgeon": ("surgeon", "Primary Surgeon"),
    "room": ("room", "OR Suite", "Theatre"),
    "urgency": ("urgency", "ADD_ON_IND"),
    "patient": ("Patient name",),
}
WORDS = {"urgent": ("Urgent", "Y", "emergency"), "elective": ("ELECTIVE", "n", "Routine"), None: ("", "NULL")}
COLUMNS = "case_id", "scheduled_start", "planned_minutes", "surgeon_key", "room_key", "urgency"


def random_cases(rng):
    # The first day is past the 12th, which settles the order of day and month.
    first = datetime(rng.randint(2015, 2030), rng.choice([1, 4, 6, 8, 12]), rng.randint(13, 28))
    return [
        (
            f"{number:05}",
            first + timedelta(days=rng.randint(0, 30) * (number > 0), minutes=rng.randint(1, 1439)),
            rng.randint(10, 700),
            rng.choice(["müller, zoé", "o'neil", 'a "b"; c|d', None]),
            rng.choice(["or 1", "or 10", "salle é"]),
            rng.choice(list(WORDS)),
        )
        for number in range(rng.randint(1, 12))
    ]


def as_columns(rng, cases, is_workbook):
    ids, starts, lengths, surgeons, rooms, urgencies = zip(*cases, strict=True)
    date, time = rng.choice(DATES), rng.choice(TIMES)

    def respelt(name):
        return rng.choice(["", " "]) + rng.choice([str.upper, str.title])(name).replace(" ", "  ") + " "

    forms = [
        {"date": [s.strftime(date) for s in starts], "start": [s.strftime(time) for s in starts]},
        {"start": [s.strftime(f"{date} {time}") for s in starts]},
        {"date": [s.strftime(date) for s in starts], "start": [s.isoformat() for s in starts]},
        {"start": [s.replace(tzinfo=ZoneInfo(ZONE)).astimezone(UTC).isoformat() for s in starts]},
    ]
    if is_workbook:
        forms += [
            {"start": starts},
            {"date": [s.date() for s in starts], "start": [s.time() for s in starts]},
            {"start": [(s - datetime(1899, 12, 30)) / timedelta(days=1) for s in starts]},
        ]
    form = rng.randrange(len(forms))
    ends = [start + timedelta(minutes=minutes) for start, minutes in zip(starts, lengths, strict=True)]
    extents = [
        {"length": [rng.choice(LENGTHS)(minutes) for minutes in lengths]},
        {"end": [end.strftime(f"{date} {time}" if form == 3 else time) for end in ends]},
    ]
    return {
        "id": ids,
        **forms[form],
        **rng.choice(extents),
        "surgeon": [respelt(name) if name else rng.choice(["", "N/A"]) for name in surgeons],
        "room": [respelt(name) for name in rooms],
        "urgency": [rng.choice(WORDS[urgency]) for urgency in urgencies],
        "patient": [rng.choice(["Doe, Jane", 'Roe "Bo"\nAnn', ""]) for _ in ids],
    }


def as_file(rng, cases):
    kind = rng.choice(["text", "text", "text", xlsx, xls, "parquet"])
    columns = list(as_columns(rng, cases, kind in (xlsx, xls)).items())
    rng.shuffle(columns)
    recase = rng.choice([str, str.upper, str.lower, lambda header: f" {header.replace('_', ' ')} "])
    table = {recase(rng.choice(HEADERS[name])): list(cells) for name, cells in columns}
    if kind == "parquet":
        out = io.BytesIO()
        pq.write_table(pa.table(table), out)
        return out.getvalue()
    rows = [list(row) for row in zip(*table.values(), strict=True)]
    rows.insert(rng.randint(0, len(rows)), rng.choice([[], [""] * len(table)]))
    title = rng.choice([[], [["Theatre list"], []], [["Printed", "2026-01-05 10:00"]]])
    footer = rng.choice([[], [["Total", len(cases)]], [[], ["End of report"]]])
    padding = [""] * rng.randint(0, 2)
    rows = [[*row, *padding] for row in (*title, list(table), *rows, *footer)]
    if kind != "text":
        return kind(Cover=[["Bookings"]], Data=rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return delimited(rows, rng.choice(",;\t|"), "\r\n", encoding).replace(
        "\r\n".encode("utf-16-le" if encoding == "utf-16" else "ascii"),
        rng.choice(["\n", "\r\n", "\r"]).encode("utf-16-le" if encoding == "utf-16" else "ascii"),
    )


@pytest.mark.parametrize("seed", range(150))
def test_round_trip(seed):
    rng = random.Random(seed)
    cases = random_cases(rng)
    assert read(as_file(rng, cases), *COLUMNS, settings=f'timezone = "{ZONE}"') == cases
