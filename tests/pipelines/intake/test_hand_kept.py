"""Layouts that people keep by hand, and what workbooks hide."""

import io
from datetime import date, time
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from pipelines.intake.common.errors import UnreadableFile
from tests.pipelines.intake.desk import delimited, read, xlsx
from tests.pipelines.intake.lists import DAY, HEADER, NEXT, planned, refusal, said

NAMES = HEADER.split(",")
CASES = [
    "14 08:00 60 OR 1 Ash",
    "14 09:30 45 OR 1 Ash",
    "14 08:00 90 OR 2 Elm",
    "15 08:00 30 OR 1 Oak",
    "15 13:00 75 OR 1 Oak",
]
LAYOUTS = {
    "written once": f"""{HEADER}
        {DAY},OR 1,Ash,08:00,60|,,,09:30,45|,OR 2,Elm,08:00,90|{NEXT},OR 1,Oak,08:00,30|,,,13:00,75""",
    "written once a list": f"""{HEADER}
        {DAY},OR 1,Ash,08:00,60|,,,09:30,45|{DAY},OR 2,Elm,08:00,90|{NEXT},OR 1,Oak,08:00,30|,,,13:00,75""",
    "surgeon written once": f"""{HEADER}|{DAY},OR 1,Ash,08:00,60|{DAY},OR 1,,09:30,45|{DAY},OR 2,Elm,08:00,90
        {NEXT},OR 1,Oak,08:00,30|{NEXT},OR 1,,13:00,75""",
    "dittos": f"""{HEADER}|{DAY},OR 1,Ash,08:00,60|〃,'',ditto,09:30,45|\u201d,OR 2,Elm,08:00,90
        {NEXT},OR 1,Oak,08:00,30|idem,do.,Same,13:00,75""",
    "day headings": """Room,Surgeon,Start,Minutes|Mardi 14 avril 2026|OR 1,Ash,08:00,60|OR 1,Ash,09:30,45
        OR 2,Elm,08:00,90|,Wed,15/04/2026,|OR 1,Oak,08:00,30|OR 1,Oak,13:00,75""",
    "a table a day": """Theatre list for 14 April 2026|Room,Surgeon,Start,Minutes|OR 1,Ash,08:00,60
        OR 1,Ash,09:30,45|OR 2,Elm,08:00,90|Theatre list for 15 April 2026|Room,Surgeon,Start,Minutes
        OR 1,Oak,08:00,30|OR 1,Oak,13:00,75""",
    "headings without a year": """April 2026|Room,Surgeon,Start,Minutes|Tuesday 14th April,,,
        OR 1,Ash,08:00,60|OR 1,Ash,09:30,45|OR 2,Elm,08:00,90|Wednesday 15th April,,,
        OR 1,Oak,08:00,30|OR 1,Oak,13:00,75""",
    "room headings": f"""Start,Minutes,Patient|{DAY},,|OR 1 - Surgeon: Ash,,|08:00,60,p|09:30,45,q|LUNCH,,
        OR 2 (AM) Surgeon: Elm,,|08:00,90,r|{NEXT},,|OR 1 - Surgeon: Oak,,|08:00,30,s|13:00,75,t""",
    "headings in their own columns": f"""{HEADER}|{DAY},,,,|,OR 1,,,|,,Ash,08:00,60|,,Ash,09:30,45|,OR 2,,,
        ,,Elm,08:00,90|{NEXT},,,,|,OR 1,,,|,,Oak,08:00,30|,,Oak,13:00,75""",
    "subtotals and breaks": f"""{HEADER},Patient|{DAY},OR 1,,07:45,15,Team brief|,,Ash,08:00,60,p
        ,,Ash,09:30,45,q|,OR 1 total,,08:00,105,|,OR 2,Elm,08:00,90,r|,,Zwischensumme,08:00,90,
        {NEXT},OR 1,Oak,08:00,30,s|,,Oak,12:00,30,Lunch|,,Oak,13:00,75,t""",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_cases(name):
    lines = [line.strip() for line in LAYOUTS[name].replace("\n", "|").split("|")]
    assert planned(*lines) == CASES
    assert planned(xlsx(List=[line.split(",") for line in lines])) == CASES
    assert "Took" in said(*lines)


def test_a_blank_in_an_export_is_not_filled():
    rows = [f"{DAY},A,Ash,08:00,60", f"{DAY},A,Ash,09:00,60", f"{DAY},,Elm,10:00,60", f"{DAY},,Oak,11:00,60"]
    assert len(planned(HEADER, *rows)) == 2
    assert "set fill_down" in said(HEADER, *rows)
    assert len(planned(HEADER, *rows, settings='fill_down = ["room"]')) == 4


def test_nothing_is_carried_past_a_broken_row_or_an_unreadable_heading():
    rows = f"{DAY},A,Ash,08:00,60", ",,,09:00,60", ",,,10:00,60", f"{NEXT},B,Elm, Jo,08:00,60", ",,,11:00,60"
    assert len(planned(HEADER, *rows)) == 3
    headed = "Room,Start,Minutes", DAY, "A,08:00,60", "Wednesday", "A,09:00,60"
    assert planned(*headed) == ["14 08:00 60 A None"]
    assert planned("Date,Start,Minutes", "Theatre 1", f"{DAY},08:00,60", "Eye unit", f"{DAY},09:00,60") == [
        "14 08:00 60 Theatre 1 None"
    ]


@pytest.mark.parametrize(
    ("heading", "days"),
    [
        ("Wednesday, April 15, 2026 (half day)", ["14", "15"]),
        ("15/04/2026 (week 16),audit pm,", ["14", "15"]),
        ("Wendesday 15 Arpil", ["14"]),
        ("15/04/2026 - 17/04/2026", ["14"]),
    ],
)
def test_the_rows_under_an_untidy_heading_never_join_the_day_above(heading, days):
    assert [
        case[:2] for case in planned("Room,Start,Minutes", DAY, "A,08:00,60", heading, "A,09:00,60")
    ] == days


def test_the_day_of_printing_is_not_the_day_of_the_list():
    assert "no column for surgery_date" in refusal(f"Printed {DAY}", "Room,Start,Minutes", "A,08:00,60")


@pytest.mark.parametrize(
    "headers",
    [
        ",,Ist,,Soll,|Datum,Saal,Beginn,Ende,Beginn,Ende",
        "Date,Room,Actual,,Planned,|,,In,Out,Start,End",
        "Date,Room,Actual,Actual,Planned,Planned|Date,Room,Start,End,Start,End",
        ",,Anaesthesia,,Planned,|Date,Room,Start,End,Start,End",
    ],
)
def test_headers_over_two_rows(headers):
    lines = *headers.split("|"), f"{DAY},A,08:10,09:45,08:00,09:00", *headers.split("|")
    assert read("\n".join(lines).encode(), "planned_minutes", "line") == [(60, 3)]


def test_a_group_of_recorded_times_is_never_taken_as_planned():
    assert "recorded ones" in refusal(",,Actual,", "Date,Room,Start,End", f"{DAY},A,08:10,09:45")
    named_at_their_ends = ",,,Planned,,Actual", "Date,Room,Start,End,Start,End"
    assert "planned or actual" in refusal(*named_at_their_ends, f"{DAY},A,08:00,09:00,08:10,09:45")


def test_sheets_named_for_their_days_are_one_list_and_keep_their_lines(desk):
    head = ["Room", "Surgeon", "Start", "Minutes"]
    sheets = {
        "14-04-2026": [head, ["A", "Ash", time(8), 60], ["A", "Ash", "soon", 60]],
        "Wed": [[date(2026, 4, 15)], head, ["A", "Ash", "later", 60], ["A", "Elm", time(9), 30]],
        "Thu": [["Where", "Who", "When"], ["A", "Oak", time(9)]],
    }
    desk.ingest(desk.write("week.xlsx", xlsx(**sheets)))
    found = desk.query("SELECT day(surgery_date), source_sheet, source_line FROM cases")
    assert found == [(14, "14-04-2026", 2), (15, "Wed", 4)]
    assert desk.query("SELECT source_line, left(reason, 12) FROM rejected_rows") == [
        (3, 'on sheet "14'),
        (3, 'on sheet "We'),
    ]
    assert 'Left out the sheet "Thu"' in desk.assumptions()


@pytest.mark.parametrize(("other", "room"), [("Final", "A"), ("Cancelled", "B")])
def test_sheets_that_are_not_parts_of_one_list_need_the_setting(other, room):
    sheets = {
        "First": [NAMES, [DAY, "A", "Ash", "08:00", 60]],
        other: [NAMES, [DAY, room, "Ash", "08:15", 60]],
    }
    assert "Set `sheet`" in refusal(xlsx(**sheets))


def test_merged_cells_and_error_cells_in_xlsx(desk):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Cover"
    sheet = book.create_sheet("List")
    rows = [DAY, "A", "Ash", "08:00", 60, "no"], [None, "B", None, "10:00", 60, "no"]
    errors = [None, "C", "Elm", "08:00", 60, "#N/A"], [None, "D", "#REF!", "08:00", 60, "no"]
    for row in ([], [*NAMES, "Locked"], *rows, *errors):
        sheet.append([None, *row])
    sheet.merge_cells("B3:B9")
    sheet.merge_cells("D3:D4")
    book.save(out)
    desk.ingest(desk.write("a.xlsx", out.getvalue()))
    assert desk.query("SELECT room, surgeon FROM cases") == [("A", "Ash"), ("B", "Ash")]
    assert desk.query("SELECT source_line, reason FROM rejected_rows") == [
        (5, "locked holds the spreadsheet error #N/A"),
        (6, "surgeon holds the spreadsheet error #REF!"),
    ]


def test_merged_cells_in_xls_and_a_word_on_its_error_cells():
    book, out = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Cover")
    sheet = book.add_sheet("List")
    for number, row in enumerate([[*NAMES, "Locked"], *([DAY, room, None, "08:00", 60] for room in "ABC")]):
        for position, value in enumerate(row):
            if value:
                sheet.write(number, position, value)
    sheet.write_merge(1, 3, 2, 2, "Ash")
    sheet.row(2).set_cell_error(5, "#REF!")
    book.save(out)
    assert planned(out.getvalue()) == [f"14 08:00 60 {room} Ash" for room in "ABC"]
    assert "#REF! reads as a blank" in said(out.getvalue())


@pytest.mark.parametrize("ids", [[20260414000000001, 20260414000000002], [2026041400000010] * 2])
def test_ids_that_lost_digits_are_not_used(ids):
    content = xlsx(
        List=[
            ["Case ID", *NAMES],
            *([one, DAY, room, "Ash", "08:00", 60] for one, room in zip(ids, "AB", strict=True)),
        ]
    )
    assert read(content, "case_id") == [None, None]
    assert "lost digits" in said(content)


def test_long_ids_that_are_whole_are_used():
    ids = ["20260414000000001", "20260414000000010"]
    assert (
        read(
            delimited([["Case ID", *NAMES], *([one, DAY, "A", "Ash", "08:00", 60] for one in ids)]), "case_id"
        )
        == ids
    )


def test_decimal_columns_of_parquet():
    numbers = {"case_id": [100, 7], "room": [10, 2], "planned_minutes": ["90", "44.5"], "locked": [0, 1]}
    columns = {name: pa.array(map(Decimal, row), pa.decimal128(38, 10)) for name, row in numbers.items()}
    pq.write_table(pa.table(columns | {"scheduled_start": [f"{DAY} 08:00"] * 2}), out := io.BytesIO())
    assert read(out.getvalue(), *numbers) == [("100", "10", 90, False), ("7", "2", 45, True)]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["张伟", "王芳"]),
        ("gbk", ["李"]),
        ("cp932", ["佐藤", "たなか"]),
        ("cp949", ["김민수"]),
        ("cp950", ["陳大文"]),
        ("cp1250", ["Łukasz Wójcik", "Paweł Żak"]),
        ("cp1255", ["כהן"]),
        ("cp1251", ["Иванов"]),
        ("cp1252", ["Gonçalves", "Muñoz", "É"]),
    ],
)
def test_a_few_characters_are_read_rightly_or_the_encoding_is_asked_for(encoding, names):
    content = delimited([NAMES, *([DAY, "A", name, "08:00", 60] for name in names)], encoding=encoding)
    try:
        assert read(content, "surgeon") == names
    except UnreadableFile as fault:
        assert f'"{encoding}"' in str(fault)  # noqa: PT017 - either outcome is right
        assert "Set `encoding`" in str(fault)  # noqa: PT017
    assert read(content, "surgeon", settings=f'encoding = "{encoding}"') == names


def test_a_doubt_about_the_code_page_is_idle_in_a_column_that_is_not_read():
    rows = [*NAMES, "Note"], [DAY, "A", "Ash", "08:00", 60, "Иванов"]
    assert planned(delimited(rows, encoding="cp1251")) == ["14 08:00 60 A Ash"]


def test_chinese_headers_settle_the_code_page():
    content = delimited([["日期", "手术间", "开始", "时长"], [DAY, "1", "08:00", 60]], encoding="gbk")
    assert planned(content) == ["14 08:00 60 1 None"]


@pytest.mark.parametrize("header", ["Name,Ward,Side", "Surgeon,Room,Minutes"])
def test_a_file_without_dates_or_starts_is_told_so(header):
    assert refusal(header, "Ash,A,60", "Elm,B,45").startswith("the file has no dates or start times")
