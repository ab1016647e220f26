"""A rota's rows become each day's sessions. March 2026 begins on a Sunday."""

from datetime import date, time, timedelta
from random import Random

import openpyxl
import pytest

from pipelines.common.errors import UsageError
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.read.rota import read_rota
from pipelines.intake.validate.rota import check_rota
from pipelines.intake.values.recurrence import read_weekdays, read_weeks
from pipelines.settings import HospitalSettings, parse_settings
from tests.manual import examples
from tests.pipelines.intake.desk import Desk, text

COLUMNS = "room,weekday,weeks,date,start,end,owner,from,to"
SESSIONS = """
    SELECT concat_ws(
        ' ', day(surgery_date), room, strftime(session_start, '%H:%M'), strftime(session_end, '%H:%M'), owner
    )
    FROM stg_sessions ORDER BY room, session_start"""


@pytest.fixture
def march(tmp_path):
    desk = Desk(tmp_path, '[hospital.main]\nrota = "rota.csv"\nextra_holidays = [2026-03-23]')
    desk.write("inbox/march.csv", "1,2026-03-01,08:00,60,Ash,OR 1", "2,2026-03-31,08:00,60,Birch,OR 2")
    return desk


def load(desk, *rows):
    (desk.folder.root / "rota.csv").write_bytes(text(COLUMNS, *rows))
    desk.ingest()
    return [result.message for result in desk.results if result.outcome == "failed"]


def read(content, **settings):
    return check_rota(read_rota(content, "main", HospitalSettings(**settings)))


def test_weekly_rows_dates_and_closures_give_each_days_sessions(march):
    assert not load(
        march,
        "or 1,Mon,,,08:00,12:00,ASH,,",
        "OR 1,Mon,,,13:00,17:00,,,2026-03-09",
        "OR 1,,,2026-03-09,09:00,11:00,Birch,,",
        "OR 1,,,2026-03-16,09:00,10:00,closed,,",
        "OR 1,,,2026-03-30,closed,,,,",
        'OR 2,Tue,"2, last",,08:00,24:00,,,',
        "OR 2,,,2026-03-23,08:00,10:00,,,",
    )
    assert march.query(SESSIONS) == [
        *("2 OR 1 08:00 12:00 Ash", "2 OR 1 13:00 17:00", "9 OR 1 09:00 11:00 Birch", "9 OR 1 13:00 17:00"),
        *("16 OR 1 08:00 09:00 Ash", "16 OR 1 10:00 12:00 Ash"),
        *("10 OR 2 08:00 00:00", "23 OR 2 08:00 10:00", "31 OR 2 08:00 00:00"),
    ]
    assert march.query("FROM stg_rota_notes") == []


def test_a_session_passes_midnight_and_meets_the_next_days_rows(march):
    assert not load(
        march,
        "OR 1,Mon,1-3,,20:00,08:00,,,",
        "OR 1,Tue,,,07:30,16:00,,,",
        "OR 1,,,2026-03-10,02:00,03:00,closed,,",
        "OR 1,,,2026-03-17,06:00,12:00,,,",
        "OR 1,,,2026-03-16,23:00,06:30,,,",
        "OR 2,,,2026-03-31,08:00,12:00,,,",
    )
    assert march.query(SESSIONS) == [
        *("2 OR 1 20:00 08:00", "9 OR 1 20:00 02:00", "9 OR 1 03:00 08:00", "17 OR 1 06:00 12:00"),
        "31 OR 2 08:00 12:00",
    ]
    assert march.query("SELECT source_line, reason FROM rejected_rows") == [
        (3, "it overlaps the session on line 2, in the same room"),
        (6, "it overlaps the session on line 5, in the same room"),
    ]
    assert "Took the hours to pass midnight, on lines 2" in repr(march.query("FROM stg_rota_notes"))


def test_bad_rows_and_unknown_names_are_told_by_line_and_the_rest_are_used(march):
    assert not load(
        march,
        "OR 1,Mon,last,,08:00,12:00,Asch,2026-03-20,",
        "OR 1,Mon,4,,11:00,13:00,,,",
        "OR 1,Mon,1-3,,11:00,13:00,,,2026-02-28",
        "OR 22,Tue,5,,08:00,12:00,,,",
        "OR 1,2,,,08:00,12:00,,,",
        "OR 1,Tue,,,13:00,05:00,,,",
        "OR 1,Tue,,2026-03-02,08:00,12:00,,,",
        "OR 1,,,,08:00,12:00,,,",
        ",Tue,,,08:00,12:00,,,",
        "OR 1,Tue,odd,,08:00,12:00,,,",
        "OR 1,Tue,,,08:00,12:00,,2026-03-02,2026-03-01",
        "OR 1,Tue,,,08:00,12:00,,soon,",
        "OR 1,Tue,,,08:00,12:00,Ash,Birch,,,x",
    )
    # Line 10 may have meant a session for the case on Tuesday the 31st, so the rota leaves that day alone.
    assert march.query(SESSIONS) == ["30 OR 1 08:00 12:00 Asch"]
    assert march.query("SELECT max(day(surgery_date)) FROM stg_rota_days") == [30]
    assert march.query("SELECT format('{} {}: {}', source_file, source_line, reason) FROM rejected_rows") == [
        "rota.csv 3: it overlaps the session on line 2, in the same room",
        'rota.csv 6: weekday "2" cannot be read as weekdays, such as Mon or Mon-Fri',
        'rota.csv 7: end "05:00" is not after start "13:00". If so long a session does pass midnight, '
        "split it in two",
        'rota.csv 8: date "2026-03-02" is not on the row\'s weekday, or not in its weeks',
        "rota.csv 9: it has neither a weekday nor a date",
        "rota.csv 10: room is missing",
        'rota.csv 11: weeks "odd" cannot be read as weeks of the month, such as 1,3 or last, or as A, '
        "B or every 2 weeks",
        'rota.csv 12: to "2026-03-01" is before from "2026-03-02"',
        'rota.csv 13: from "soon" cannot be read as a date',
        "rota.csv 14: the row has more cells than the others; a delimiter in a cell may lack quotes",
    ]
    doubted, owner, room = march.query("SELECT assumption FROM stg_rota_notes ORDER BY ALL")
    assert doubted.startswith("1 day(s), the latest on 2026-03-31, are planned on shifts and not by the rota")
    assert owner.startswith('The owner "Asch" on line 2 is in no extract.')
    assert (
        room
        == 'The room "OR 22" on line 5 is in no extract. Its sessions count as empty. The nearest is "OR 2".'
    )


def test_the_last_good_rota_stands_until_the_file_is_mended_or_the_setting_goes(march):
    assert march.ingest()["rota.csv"] == "failed"
    assert "No rota is in force" in march.results[-1].message
    load(march, "OR 2,Tue,5,,08:00,12:00,,,")
    [message] = load(march, "OR 2,Tue,5,,noonish,12:00,,,")
    assert message.startswith(
        'no row opens a room. On line 2, start "noonish" cannot be read as a time. The last'
    )
    assert march.query(SESSIONS) == ["31 OR 2 08:00 12:00"]
    assert march.query("SELECT topic FROM stg_rota_notes") == ["warning"]
    load(march, "OR 2,Tue,5,,08:00,12:00,,,")
    assert march.query("FROM stg_rota_notes") == []
    march.configure("")
    march.ingest()
    assert march.query("FROM stg_rota_days") == []


def test_each_minute_is_open_just_when_a_plain_reading_of_the_rows_says_so(march):
    random, rows = Random(25), []
    for _ in range(150):
        start, is_dated = random.randrange(6, 18), random.random() < 0.5
        day = date(2026, 3, random.randint(1, 31))
        when = f",,{day}" if is_dated else f"{day:%a},{random.choice(['', '1 3', '2', '4', 'last'])},"
        hours, owner = (
            f"{start:02}:00,{start + random.randint(1, 5):02}:00",
            random.choice(["", "", "closed"]),
        )
        rows.append(f"OR {random.randint(1, 2)},{when},{hours},{owner},,")
    load(march, *rows)
    valid, _ = read(text(COLUMNS, *rows))
    expected = []
    for day in (date(2026, 3, 1) + timedelta(n) for n in range(31)):
        for room in ("OR 1", "OR 2"):
            own = [
                (row, set(range(row.start_minute // 60, row.end_minute // 60)))
                for row in valid
                if row.room == room and row.first_date <= day <= row.last_date and row.falls_on(day)
                if row.is_dated or day.day != 23
            ]
            dated = {hour for row, hours in own if row.is_dated and not row.is_closed for hour in hours}
            for row, hours in own:
                cuts = [cut for other, cut in own if other.is_closed and other.is_dated >= row.is_dated]
                if not row.is_closed and (row.is_dated or not hours & dated):
                    expected += [(day, room, hour) for hour in hours.difference(*cuts)]
    found = (
        "SELECT surgery_date, room, unnest(range(hour(session_start), hour(session_end)))"
        "FROM stg_listed_sessions"
    )
    assert sorted(march.query(found)) == sorted(expected)
    assert len(expected) > 200


@pytest.mark.parametrize(
    "lines",
    [
        ("Theatre;Day;From;To;Specialty", "OR 1;Mondays;8.30;16.00;Eyes"),
        ("Block schedule", "", "OR,Day of week,Start time,End time,Surgeon", "OR 1,lundi,8:30 AM,4 PM,Eyes"),
        ("room,weekday,start,end,owner", "OR 1,Mo,8:30,4:00,Eyes"),
        ("hospital,room,weekday,start,end,owner", "north,X,Mon,0830,1600,", "Main,OR 1,Mon,0830,1600,Eyes"),
    ],
)
def test_the_ways_in_which_people_write_a_session(lines):
    [one], faults = read(text(*lines))
    assert (one.room, one.weekdays, one.start_minute, one.end_minute) == ("OR 1", (1,), 510, 960)
    assert (one.owner, faults) == ("Eyes", {})


def test_a_workbooks_own_dates_and_times_are_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Room", "Date", "Start", "End"], [1, date(2026, 3, 4), time(7, 30), time(15)]):
        book.active.append(row)
    book.save(tmp_path / "rota.xlsx")
    [one], _ = read((tmp_path / "rota.xlsx").read_bytes(), sheet="Bookings")
    assert (one.room, one.last_date, one.start_minute, one.end_minute) == ("1", date(2026, 3, 4), 450, 900)


def test_the_manuals_rota_is_valid():
    sessions, faults = read(examples("rota.md", "csv")[0].encode())
    assert ([one.is_closed for one in sessions], faults) == ([False] * 4 + [True] * 2, {})


def test_an_ambiguous_date_needs_the_setting():
    content = text("room,date,start,end", "OR 1,03/04/2026,08:00,16:00")
    with pytest.raises(UnreadableFile, match="on line 2 may be 2026-04-03 or 2026-03-04"):
        read(content)
    assert read(content, date_order="day-first")[0][0].first_date == date(2026, 4, 3)


def test_weekdays_and_weeks():
    days = ["Mon - Wed", "Sat to Mon", "Tues, Thurs & Fri.", "weekdays", "Weds", "Th", "so", "1", "1st Mon"]
    assert [*map(read_weekdays, days)] == [
        *((1, 2, 3), (1, 6, 7), (2, 4, 5), (1, 2, 3, 4, 5), (3,), (4,), None, None, None)
    ]
    weeks = ["1st and 3rd", "2-4", "Last", "week 2", "6", "A", "last-2"]
    assert [*map(read_weeks, weeks)] == [(1, 3), (2, 3, 4), (-1,), (2,), None, None, None]


def test_a_rota_in_the_inbox_is_refused_as_it_would_be_read_as_bookings():
    with pytest.raises(UsageError, match=r"line 2: hospital\.main\.rota: a file in the inbox"):
        parse_settings('[hospital.main]\nrota = "./inbox/rota.csv"')
