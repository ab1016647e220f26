"""Dates, times, lengths and words, as hospitals write them."""

from datetime import datetime

import pytest

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.values.lengths import read_minutes
from tests.pipelines.intake.desk import HEADER, notes, read, starts, table, text


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-16",
        "2026/3/16",
        "16/03/2026",
        "03/16/2026",
        "3/16/26",
        "16.03.26",
        "16-03-2026",
        "20260316",
        "16032026",
        "46097",
        "16 March 2026",
        "16-Mar-26",
        "16MAR2026",
        "Mar 16, 2026",
        "Monday, March 16th, 2026",
        "16 mars 2026",
        "16. März 2026",
        "Mon 16/03/2026",
        "2026-03-16 00:00:00.000",
    ],
)
def test_dates(written):
    assert read(table(surgery_date=[written]), "scheduled_start") == [datetime(2026, 3, 16, 7, 30)]


@pytest.mark.parametrize(
    ("written", "hour", "minute"),
    [
        *((written, 7, 30) for written in ("7:30", "0730", "730", "073000", "7.30", "7h30", "7:30 a.m.")),
        *((written, 7, 30) for written in ("07:30:00.1234567", "07:29:59.997", "07:30:45", "0.3125")),
        ("1899-12-30 07:30:00", 7, 30),
        ("7:30PM", 19, 30),
        ("7 pm", 19, 0),
        ("12:05 AM", 0, 5),
        ("12:05 PM", 12, 5),
    ],
)
def test_times(written, hour, minute):
    assert read(table(scheduled_start=[written]), "scheduled_start") == [datetime(2026, 3, 16, hour, minute)]


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-16T19:30",
        "03/16/26 07:30 PM",
        "16/03/2026 1930",
        "20260316193000",
        "20260316T1930",
        "46097.8125",
        "46097,8125",
        "16MAR2026:19:30:00",
        "16-MAR-26 07.30.00.000000 PM",
        "Mar 16 2026  7:30PM",
        "March 16, 2026 at 7:30 pm",
    ],
)
def test_date_and_time_in_one_column(written):
    assert starts(written) == [datetime(2026, 3, 16, 19, 30)]


@pytest.mark.parametrize("written", ["25:00", "07:61", "13:00 PM", "7", "soon", "07:30 EST"])
def test_what_is_no_time(written):
    assert read(table(scheduled_start=[written]), "scheduled_start") == [None]


@pytest.mark.parametrize(
    "written", ["2026-02-30", "31/31/2026", "2926-03-16", "16 Jui 2026", "12345", "16/03"]
)
def test_what_is_no_date(written):
    assert read(table(surgery_date=[written]), "scheduled_start") == [None]


def test_lengths():
    ninety = (
        "90|90.0|89,5|89.01|1:30|01:30:00|1:29:01|90 min|90min|90 Minutes|1h30|1 h 30 m|1.5 hours|PT1H30M|9e1"
    )
    assert {written: read_minutes(written) for written in ninety.split("|")} == dict.fromkeys(
        ninety.split("|"), 90
    )
    assert (read_minutes("90,5"), read_minutes("-5")) == (91, -5)
    assert {read_minutes(written) for written in ("long", "1:75", "0.0625", "inf", "60-90")} == {None}


def test_lengths_in_hours_are_not_taken_from_a_column_of_minutes():
    content = table(planned_minutes=["1.5", "2", "0.75"])
    with pytest.raises(UnreadableFile, match="Set length_format"):
        read(content, "planned_minutes")
    in_hours, mapping = (
        content.replace(b"planned_minutes", b"Hours"),
        'columns = { planned_minutes = "Hours" }',
    )
    assert read(in_hours, "planned_minutes", settings=mapping) == [90, 120, 45]


def test_an_earlier_end_is_past_midnight_unless_the_times_look_swapped():
    content = table(
        scheduled_start=["23:00", "22:00", "10:00", "10:00"],
        scheduled_end=["01:15", "24:00", "09:00", "10:00"],
    )
    assert read(content, "planned_minutes") == [135, 120, -60, 0]


def test_a_length_outranks_an_end_and_a_disagreement_is_said():
    content = table(planned_minutes=["60", ""], scheduled_end=["09:00", "09:00"])
    assert read(content, "planned_minutes") == [60, 90]
    assert "disagree" in notes(content)


def test_actual_times_follow_the_case_past_midnight():
    content = table(
        scheduled_start=["23:00"] * 2, actual_start=["23:40", "00:20"], actual_end=["01:00", "01:00"]
    )
    assert read(content, "actual_start", "actual_minutes") == [
        (datetime(2026, 3, 16, 23, 40), 80),
        (datetime(2026, 3, 17, 0, 20), 40),
    ]


@pytest.mark.parametrize("nothing", ["NULL", "n/a", "#N/A", "NA", "None", "nan", "-", "\\N", " "])
def test_words_for_nothing(nothing):
    content = table(surgeon=[nothing], cancelled_at=[nothing], urgency=[nothing])
    assert read(content, "surgeon", "cancelled_at", "urgency", "status") == [(None, None, None, "booked")]


def test_a_placeholder_date_cancels_nothing():
    content = table(cancelled_at=["1900-01-01 00:00:00", "12/31/9999", "0000-00-00", "2026-03-02"])
    assert read(content, "status") == ["booked", "booked", "booked", "cancelled"]


def test_ids_and_names_stay_text():
    assert read(table(case_id=["007", '="008"', "1.10"]), "case_id") == ["007", "008", "1.10"]
    assert read(table(case_id=["7.0", "", "8.0"]), "case_id") == ["7", None, "8"]
    assert read(table(surgeon=["Na", "TBD"]), "surgeon") == ["Na", None]
    assert read(table(case_id=["1.23457E+11"]), "case_id") == [None]


def test_urgency_and_status_words():
    urgencies = table(urgency=["EMERGENCY", "Add-on", "Y", "Non-urgent", "routine", "N", "P1"])
    assert read(urgencies, "urgency") == [*["urgent"] * 3, *["elective"] * 3, "unknown"]
    assert read(urgencies, "urgency", settings='urgency_words.urgent = ["p1"]')[-1] == "urgent"
    statuses = table(status=["Completed", "CANCELED", "No-show", "Y"])
    assert read(statuses, "status") == ["booked", "cancelled", "cancelled_on_day", "unknown"]
    assert read(statuses, "status", settings='status_words.booked = ["Y"]')[-1] == "booked"


def test_a_flag_means_what_its_header_asks():
    assert read(table(Cancelled=["Y", "N"]), "status") == ["cancelled", "booked"]
    elective = read(table(Elective=["Y", "N"]), "urgency", settings='columns.urgency = "Elective"')
    assert elective == ["elective", "urgent"]
    assert read(table(Priority=["1", "3"]), "urgency") == ["unknown", "unknown"]


def test_a_file_of_headers_alone_has_no_rows():
    assert read(text(HEADER), "room") == []
