"""Which header is taken for which column, and what an error may show."""

from datetime import datetime

import pytest

from pipelines.intake.common.errors import MissingColumns, UnreadableFile
from pipelines.intake.read.layout.match_headers import match_headers
from tests.pipelines.intake.desk import HEADER, MON, notes, read, text

BY_POSITION = "columns = { room = 2, scheduled_start = 3, planned_minutes = 4 }"


@pytest.mark.parametrize(
    "expected",
    [
        {" CASE  ID ": "case_id", "Scheduled-Start": "scheduled_start", "PlannedMinutes": "planned_minutes"},
        {
            "OR_CASE_ID": "case_id",
            "SURGERY_DATE": "surgery_date",
            "TIME_SCHEDULED": "scheduled_start",
            "TOTAL_TIME_NEEDED": "planned_minutes",
            "RECORD_CREATE_DATE": "booked_at",
            "ADD_ON_CASE_YN": "urgency",
            "PRIMARY_PHYSICIAN_ID": "surgeon",
            "OR_ID": "room",
            "PAT_ID": None,
        },
        {
            "SURG_CASE_ID": "case_id",
            "SURGEON_PRSNL_ID": "surgeon",
            "SCHED_OP_LOC_CD": "room",
            "SCHED_START_DT_TM": "scheduled_start",
            "SCHED_DUR": "planned_minutes",
            "CREATE_DT_TM": "booked_at",
            "ADD_ON_IND": "urgency",
            "CANCEL_DT_TM": "cancelled_at",
            "SURG_START_DT_TM": "actual_start",
            "PERSON_ID": None,
        },
        {
            "Start Time": None,
            "End Time": None,
            "Booked Time (min)": "planned_minutes",
            "OR Schedule": "scheduled_start",
            "OR Suite": "room",
            "Wheels In": "actual_start",
            "Wheels Out": "actual_end",
        },
        {
            "Date of Birth": None,
            "Case Expected Date": None,
            "Date": "surgery_date",
            "Surgeon ID": None,
            "Primary Surgeon Name": "surgeon",
            "Scheduled In Room": "scheduled_start",
            "Scheduled Cleanup Complete": "scheduled_end",
            "Theatre #": "room",
            "Name": None,
            "ID": None,
        },
    ],
    ids=["own names", "Epic", "Cerner", "actual times", "near misses"],
)
def test_usual_headers(expected):
    headers = list(expected)
    found = {headers[position]: column for column, position in match_headers(headers, {}).positions.items()}
    assert {header: found.get(header) for header in headers} == expected


def test_bare_times_are_taken_as_planned_only_where_no_actual_ones_are_about():
    plain = text("Date,Room,Start Time,End Time", f"{MON},A,07:30,09:00")
    assert read(plain, "planned_minutes") == [90]
    assert '"Start Time" and "End Time" to be planned' in notes(plain)


@pytest.mark.parametrize(
    "header",
    [
        "Date,Room,Start Time,End Time,Wheels In",
        "Date,Room,Actual Start,Actual End,x",
        "Date,Room,Scheduled Start,Start Time,End Time",
        "Date,Room,Scheduled Start,Duration,Actual End",
    ],
)
def test_times_that_may_be_actual_are_never_taken_as_planned(header):
    with pytest.raises(MissingColumns, match="Headers found"):
        read(text(header, f"{MON},A,07:30,09:00,09:10"), "room")


def test_a_mapping_outranks_the_usual_names_and_can_switch_one_off():
    content = text("Room,Salle,Scheduled Start,Planned Minutes,Status", f"Ward 3,B,{MON} 07:30,90,Inpatient")
    mapping = 'columns = { room = " SALLE", status = "" }'
    assert read(content, "room", "status", settings=mapping) == [("B", "booked")]


def test_a_mapped_header_must_exist_unless_no_plan_depends_on_it():
    content = text(HEADER.replace("surgeon", "who"), f"1,{MON},07:30,90,Ash,A")
    with pytest.raises(MissingColumns, match='surgeon is mapped to "Operator", which is missing'):
        read(content, "room", settings='columns = { surgeon = "Operator" }')
    assert "actual_end is missing" in notes(content, 'columns = { actual_end = "Out" }')


def test_two_headers_for_one_column_are_not_chosen_between():
    with pytest.raises(MissingColumns, match="columns 6 and 7 could both be room"):
        read(text(f"{HEADER},Room", f"1,{MON},07:30,90,Ash,A,B"), "room")


def test_rule_columns_are_read_and_owned_up_to():
    content = text(
        f"{HEADER},Locked,Allowed Rooms,Equipment,Max Move", f"1,{MON},07:30,90,Ash,A,Y,B; A,Laser,1:00"
    )
    rules = read(content, "locked", "allowed_rooms", "equipment", "max_move")
    assert rules == [(True, ["A", "B"], ["Laser"], 60)]
    assert 'Took "Equipment" to be a scheduling rule' in notes(content)


@pytest.mark.parametrize("above", [[], ["Printed 2026-03-13"], ["Who,Where,When,How long"]])
def test_a_file_is_mapped_by_position_with_or_without_headers(above):
    content = text(*above, f"Doe,A,{MON} 07:30,90", f"Roe,B,{MON} 08:00,30")
    expected = [("A", datetime(2026, 3, 16, 7, 30)), ("B", datetime(2026, 3, 16, 8))]
    assert read(content, "room", "scheduled_start", settings=BY_POSITION) == expected


def test_a_bad_first_row_of_a_headerless_file_is_not_taken_for_headers():
    content = text("Doe,A,TBD,TBD", f"Roe,B,{MON} 08:00,30")
    assert read(content, "line", settings=BY_POSITION) == [1, 2]


@pytest.mark.parametrize("header", ["Jour;Lieu;Début;Fin", "Date;Lieu;Scheduled Start;Scheduled End"])
def test_a_missing_column_names_the_headers_found(header):
    with pytest.raises(MissingColumns, match="no column for room") as error:
        read(text("Programme", header, f"{MON};A;07:30;09:00"), "room")
    assert ", ".join(f'"{name}"' for name in header.split(";")) in str(error.value)


def test_times_without_dates_and_dates_without_times_fail_the_file():
    with pytest.raises(MissingColumns, match="no column for surgery_date"):
        read(text("room,scheduled_start,planned_minutes", "A,07:30,90"), "room")
    with pytest.raises(MissingColumns, match="dates without times"):
        read(text("room,scheduled_start,planned_minutes", f"A,{MON},90", f"B,{MON} 00:00,90"), "room")


@pytest.mark.parametrize(
    "first",
    [
        f"Zelda Secret,OR,Urgent,Cancelled,{MON} 07:30,90",
        "Zelda Secret,OR,Urgent,Cancelled,,",
        "Zelda Secret,Left,Knee,Pain,TBD,TBD",
        "Zelda Secret;Yorick Hidden",
    ],
)
def test_a_row_of_data_is_never_shown_as_headers(first):
    with pytest.raises(UnreadableFile, match="by position") as error:
        read(text(first, f"Xavier Secret,A,Routine,Done,{MON} 08:00,30"), "room")
    assert "Secret" not in str(error.value)
