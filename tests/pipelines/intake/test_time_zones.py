"""Offsets from UTC, and days on which the clocks change."""

from datetime import date, datetime

import pytest

from pipelines.intake.common.errors import UnreadableFile
from tests.pipelines.intake.desk import read, starts, table

PARIS = 'timezone = "Europe/Paris"'


def test_offsets_need_the_hospitals_zone():
    with pytest.raises(UnreadableFile, match=r"line 2 has an offset .* timezone"):
        starts("2026-03-16T06:30:00Z")


def test_offsets_are_turned_into_the_wall_clock():
    written = "2026-03-16T06:30:00Z", "2026-07-16 01:30-04:00", "2026-03-15T23:30:00.000+0000"
    expected = [datetime(2026, 3, 16, 7, 30), datetime(2026, 7, 16, 7, 30), datetime(2026, 3, 16, 0, 30)]
    assert starts(*written, settings=PARIS) == expected


def test_a_date_at_midnight_utc_keeps_its_day():
    content = table(surgery_date=["2026-03-16T00:00:00Z"])
    assert read(content, "surgery_date", settings='timezone = "America/Chicago"') == [date(2026, 3, 16)]


@pytest.mark.parametrize(
    ("start", "end", "minutes"),
    [
        ("2026-03-29 01:00", "04:00", 120),
        ("2026-03-28 23:00", "04:00", 240),
        ("2026-10-25 01:00", "2026-10-25 04:00", 240),
        ("2026-10-25 02:45", "02:15", 30),
        ("2026-10-25T02:30+02:00", "2026-10-25T02:30+01:00", 60),
    ],
)
def test_lengths_are_the_minutes_that_pass_when_the_clocks_change(start, end, minutes):
    columns = {
        "scheduled_start": [start],
        "scheduled_end": [end],
        "actual_start": [start],
        "actual_end": [end],
    }
    content = table(surgery_date=[""], **columns)
    assert read(content, "planned_minutes", "actual_minutes", settings=PARIS) == [(minutes, minutes)]
