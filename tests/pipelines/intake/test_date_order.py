"""Day-first or month-first is decided from evidence, or not at all."""

from datetime import date, datetime

import pytest

from pipelines.intake.common.errors import UnreadableFile
from tests.pipelines.intake.desk import notes, read, table

APRIL_3, MARCH_4 = date(2026, 4, 3), date(2026, 3, 4)


def test_one_telling_date_decides_the_column():
    assert read(table(surgery_date=["03/04/2026", "13/04/2026"]), "surgery_date")[0] == APRIL_3
    assert read(table(surgery_date=["03/04/2026", "03/14/2026"]), "surgery_date")[0] == MARCH_4


@pytest.mark.parametrize(
    "neighbour",
    [
        {"scheduled_start": ["2026-04-03T07:30"]},
        {"actual_start": ["2026-04-03 07:41"]},
        {"booked_at": ["25/02/2026"]},
        {"booked_at": ["2026-03-25"]},
    ],
)
def test_a_neighbour_decides(neighbour):
    content = table(surgery_date=["03/04/2026"], **neighbour)
    assert read(content, "surgery_date", "stated_date") == [(APRIL_3, APRIL_3)]
    assert "as day-first" in notes(content)


def test_columns_may_differ_in_order():
    content = table(surgery_date=["16/03/2026"], booked_at=["02/25/2026"])
    assert read(content, "surgery_date", "booked_at") == [(date(2026, 3, 16), datetime(2026, 2, 25))]


def test_an_ambiguous_file_names_the_setting_that_settles_it():
    content = table(surgery_date=["03/04/2026"], booked_at=["2026-01-20"])
    with pytest.raises(UnreadableFile, match=r'"03/04/2026" on line 2 .* date_order'):
        read(content, "surgery_date")
    assert read(content, "surgery_date", settings='date_order = "day-first"') == [APRIL_3]
    assert read(content, "surgery_date", settings='date_order = "month-first"') == [MARCH_4]


def test_a_date_that_reads_the_same_both_ways_is_not_ambiguous():
    assert read(table(surgery_date=["03/03/2026"]), "surgery_date") == [date(2026, 3, 3)]


def test_mixed_orders_stop_the_file_but_one_slip_only_its_row():
    with pytest.raises(UnreadableFile, match="mixed order"):
        read(table(surgery_date=["16/03/2026", "03/17/2026"]), "surgery_date")
    days = read(table(surgery_date=["16/03/2026"] * 5 + ["03/17/2026"]), "surgery_date")
    assert days == [date(2026, 3, 16)] * 5 + [None]


def test_a_setting_that_the_file_contradicts_stops_it():
    content = table(surgery_date=["03/04/2026", "03/16/2026", "03/17/2026"])
    with pytest.raises(UnreadableFile, match='date_order is "day-first", but line 3'):
        read(content, "surgery_date", settings='date_order = "day-first"')


def test_a_leading_two_digit_year_is_not_taken_for_a_day():
    content = table(surgery_date=["26-03-04", "26-03-05"])
    with pytest.raises(UnreadableFile, match="year-first"):
        read(content, "surgery_date")
    assert read(content, "surgery_date", settings='date_order = "year-first"')[0] == MARCH_4
