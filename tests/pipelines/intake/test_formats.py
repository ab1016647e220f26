"""Each way to save the same two cases gives the same values."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from tests.pipelines.intake.desk import HEADER, MON, delimited, notes, read, text, xls, xlsx

NAMES = HEADER.split(",")
ROWS = [["007", MON, "07:30", "90", "Müller, Zoé", "OR 1"], ["7", MON, "09:15", "45", "Ng", "OR 2"]]
COLUMNS = "case_id", "scheduled_start", "planned_minutes", "surgeon", "room"
EXPECTED = [
    ("007", datetime(2026, 3, 16, 7, 30), 90, "Müller, Zoé", "OR 1"),
    ("7", datetime(2026, 3, 16, 9, 15), 45, "Ng", "OR 2"),
]


def parquet(**columns):
    out = io.BytesIO()
    pq.write_table(pa.table(columns), out)
    return out.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_encodings_and_delimiters(encoding, delimiter):
    assert read(delimited([NAMES, *ROWS], delimiter, encoding=encoding), *COLUMNS) == EXPECTED


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_line_ends(line_end):
    content = delimited([NAMES, *ROWS], line_end=line_end)
    assert read(content, *COLUMNS) == read(content.rstrip(), *COLUMNS) == EXPECTED
    assert read(content, "line") == [2, 3]


def test_a_guessed_code_page_is_said_and_a_setting_settles_it():
    russian = ["Иванова Мария Петровна", "Смирнов Алексей Иванович", "Кузнецова Ольга Сергеевна"]
    content = delimited([NAMES, *([*ROWS[0][:4], name, "A"] for name in russian)], encoding="cp1251")
    assert read(content, "surgeon") == russian
    assert "cp1251" in notes(content)
    czech = delimited([NAMES, [*ROWS[0][:4], "Dvořák", "A"]], encoding="cp1250")
    assert read(czech, "surgeon", settings='encoding = "cp1250"') == ["Dvořák"]


def test_a_code_pages_only_accent_may_end_the_file():
    assert read(f"{HEADER}\n1,{MON},07:30,90,Ash,Café".encode("cp1252"), "room") == ["Café"]


def test_one_bad_byte_in_utf_8_is_named_not_spread_over_every_name():
    content = delimited([NAMES, *ROWS]).replace(b"Ng", b"N\xe9g")
    with pytest.raises(UnreadableFile, match="line 3 is not valid utf-8"):
        read(content, "surgeon")


@pytest.mark.parametrize(
    "footer",
    [
        ["Total", "", "", "135", "", ""],
        ["", "", "Grand total:", "135"],
        ["Totals for March", "", "", "135", "", ""],
        ["", "", "", "135", "", ""],
        ["2 rows selected."],
        ["(2 rows affected)"],
        ["Confidential: do not forward"],
    ],
)
def test_titles_blank_rows_repeated_headers_and_footers_are_not_rows(footer):
    rows = [
        ["Theatre list; March, 2026"],
        [],
        NAMES,
        ["-----"] * 6,
        ROWS[0],
        [""] * 6,
        NAMES,
        ROWS[1],
        footer,
    ]
    for content in (delimited(rows), xlsx(List=rows)):
        assert read(content, *COLUMNS) == EXPECTED
        assert read(content, "line") == [5, 8]
        assert "totals" in notes(content)


def test_a_case_that_begins_like_a_total_is_a_row():
    content = text(
        "procedure,room,scheduled_start,planned_minutes", "Total hip,OR 1,,90", "Total,OR 1,0730,9"
    )
    assert read(content.replace(b"0730", b"20260316 0730"), "line") == [2, 3]


def test_empty_trailing_columns():
    content = delimited([[*NAMES, "", ""], *ROWS])
    assert (read(content, *COLUMNS), notes(content)) == (EXPECTED, "")
    assert read(delimited([[*row, "", ""] for row in (NAMES, *ROWS)]), *COLUMNS) == EXPECTED
    assert read(delimited([NAMES, *([*row, ""] for row in ROWS)]), *COLUMNS) == EXPECTED


def test_rows_that_all_have_a_stray_delimiter_keep_no_cell():
    content = text(
        f"patient,{HEADER}", f"Doe, Jane,1,{MON},07:30,90,Ash,A", f"Roe, Ann,2,{MON},09:30,90,Ash,"
    )
    assert read(content, "case_id", "room") == [(None, None)] * 2


def test_line_numbers_count_the_lines_inside_a_quoted_cell():
    content = delimited([["note", *NAMES], ["one\ntwo\nthree", *ROWS[0]], ["", *ROWS[1]]])
    assert read(content, "line", "case_id") == [(2, "007"), (5, "7")]


@pytest.mark.parametrize("last", ["Ng", 'Ng"'])
def test_a_stray_quote_spoils_only_its_own_line(last):
    rows = f'1,{MON},07:30,90,"Ash,A', f"2,{MON},08:30,90,Birch,B", f"3,{MON},09:30,90,{last},C"
    assert read(text(HEADER, *rows), "line", "room") == [(2, None), (3, "B"), (4, "C")]


@pytest.mark.parametrize("workbook", [xlsx, xls])
@pytest.mark.parametrize(
    ("days", "starts"),
    [
        ([date(2026, 3, 16)] * 2, [time(7, 30), time(9, 15)]),
        (["", ""], [datetime(2026, 3, 16, 7, 30), datetime(2026, 3, 16, 9, 15)]),
        ([46097, 46097], [0.3125, 0.385416666]),
        (["", ""], [46097.3125, 46097.385416666]),
        ([20260316, 20260316], [730, 915]),
    ],
)
def test_workbook_cells_on_a_later_sheet(workbook, days, starts):
    rows = [["007", days[0], starts[0], 90, *ROWS[0][4:]], [7, days[1], starts[1], 44.5, *ROWS[1][4:]]]
    content = workbook(Empty=[], Cover=[["Bookings by room"], ["Room", "Cases"]], Data=[NAMES, *rows])
    assert read(content, *COLUMNS) == EXPECTED


def test_a_workbook_with_a_margin_keeps_its_row_numbers_and_positions():
    rows = [[], [], [None, "OR 1", datetime(2026, 3, 16), timedelta(minutes=90)]]
    mapping = "columns = { room = 2, scheduled_start = 3, planned_minutes = 4 }"
    found = read(xlsx(List=rows), "line", "scheduled_start", "planned_minutes", settings=mapping)
    assert found == [(3, datetime(2026, 3, 16), 90)]


def test_the_sheet_setting_picks_one_of_several():
    content = xlsx(March=[NAMES, ROWS[0]], April=[NAMES, ROWS[1]], Template=[NAMES])
    assert read(content, *COLUMNS) == EXPECTED
    assert read(content, *COLUMNS, settings='sheet = "april"') == EXPECTED[1:]


def test_parquet_types():
    starts = [row[1] for row in EXPECTED]
    columns = {"case_id": ["007", "7"], "surgeon": ["Müller, Zoé", "Ng"], "room": ["OR 1", "OR 2"]}
    split = {"surgery_date": [s.date() for s in starts], "scheduled_start": [s.time() for s in starts]}
    assert read(parquet(**columns, **split, planned_minutes=[90.0, 44.2]), *COLUMNS) == EXPECTED
    zoned = pa.array([s.replace(tzinfo=ZoneInfo("Europe/Paris")) for s in starts], pa.timestamp("ns", "UTC"))
    lengths = [timedelta(minutes=90), timedelta(minutes=45)]
    content = parquet(**columns, scheduled_start=zoned, planned_minutes=lengths, scan=[b"\xff", None])
    assert read(content, *COLUMNS, settings='timezone = "Europe/Paris"') == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"%PDF-1.7 and so on", "not a CSV"),
        (bytes(range(256)), "not a CSV"),
        (b"<html><table>", "HTML"),
        (xlsx(List=[NAMES, *ROWS])[:2000], "half copied"),
        (xls(List=[NAMES, *ROWS])[:2000], "half copied"),
        (parquet(room=["A"])[:-9], "half copied"),
    ],
    ids=range(8),
)
def test_what_is_no_extract(content, message):
    with pytest.raises(UnreadableFile, match=message):
        read(content, "room")


@pytest.mark.parametrize("length", [limits.CELL_CHARACTERS + 1, 3 * limits.LINE_CHARACTERS])
def test_an_enormous_cell_is_refused(length):
    with pytest.raises(UnreadableFile, match="the limit is"):
        read(delimited([NAMES, ROWS[0], [*ROWS[1][:5], "x" * length]]), "room")


def test_too_many_rows_are_refused():
    with pytest.raises(UnreadableFile, match="5,000,000 rows"):
        read(text(HEADER) + b"x\n" * limits.ROWS, "room")


def test_too_many_cases_a_day_are_refused():
    rows = [f"{number},{MON},07:30,5,S,R" for number in range(2_001)]
    assert len(read(text(HEADER, *rows[1:], rows[1]), "room")) == 2_001
    with pytest.raises(UnreadableFile, match=f"2,000 cases a day, and {MON} has 2,001"):
        read(text(HEADER, *rows), "room")


def test_a_workbook_that_unpacks_enormously_is_refused():
    out = io.BytesIO(xlsx(List=[NAMES, *ROWS]))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 30_000_000)
    with pytest.raises(UnreadableFile, match="unpacked"):
        read(out.getvalue(), "room")


def test_a_workbook_with_one_far_cell_is_refused_before_it_is_loaded():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(out)
    with pytest.raises(UnreadableFile, match="50,000,000 cells"):
        read(out.getvalue(), "room")
