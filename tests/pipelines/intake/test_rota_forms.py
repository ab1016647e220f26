"""The forms in which hospitals keep a rota. March 2026 begins on a Sunday."""

import io
import re
from datetime import date, timedelta
from random import Random

import openpyxl
import pytest

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.load.rota import warnings_on
from pipelines.intake.read.rota import read_rota
from pipelines.intake.validate import sessions as timetable
from pipelines.intake.validate.rota import check_rota
from pipelines.intake.values.recurrence import Recurrence, read_recurrence, read_weekdays
from pipelines.settings import HospitalSettings
from tests.pipelines.intake.desk import Desk, text, xlsx

MARCH = [date(2026, 3, day) for day in range(1, 32)]
MONDAYS, TUESDAYS = "2 9 16 23 30", "3 10 17 24 31"
SETTINGS = {"week_a": date(2026, 3, 11), "session_hours": {"AM": "08:00-12:00", "PM": "13:00-17:00"}}


def read(table, rooms=(), **settings):
    rows = read_rota(text(*table.split("|")), "main", HospitalSettings(**settings), rooms)
    return *check_rota(rows), [note for _, note in rows.findings.notes]


def shown(one):
    days = (day.day for day in MARCH if one.first_date <= day <= one.last_date and one.falls_on(day))
    hours = f"{one.start_minute / 60:g}-{one.end_minute / 60:g}"
    return f"{one.room} {hours} {'closed' if one.is_closed else one.owner}: {' '.join(map(str, days))}"


FORMS = {
    "intervals": (
        "Room,Day,Start,End,Start time,End time,Repeat every,Team"
        "|A,Mon,2026-03-04,2199-01-01,8:00,12:00,2,Ash"
        "|A,,2026-03-03,2026-03-24,8:00,12:00,21 days,Ash"
        "|B,Tue,2026-03-03,ongoing,8:00,12:00,Fortnightly,Ash",
        ["A 8-12 Ash: 9 23", "A 8-12 Ash: 3 24", "B 8-12 Ash: 3 17 31"],
    ),
    "weeks in words": (
        "room,day,recurrence,hours,owner|A,Mon,second & last,8:00-12:00,Ash"
        "|A,1st Tuesday,monthly,8:00-12:00,Ash"
        "|B,Mon,weekly,8:00-12:00,Ash (wk 4)|B,Tue (week B),,8:00-12:00,Ash",
        ["A 8-12 Ash: 9 30", "A 8-12 Ash: 3", "B 8-12 Ash: 23", "B 8-12 Ash: 3 17 31"],
    ),
    "weeks as flags": (
        "room,day,from,to,Wk 1,Wk 2,Wk 3,Wk 4,Wk 5|A,Mon,8:00,12:00,Y,N,Y,N,Y|B,Mon,8:00,12:00,,x,,,",
        ["A 8-12 None: 2 16 30", "B 8-12 None: 9"],
    ),
    "a rotation": (
        "room,day,cycle week,session|A,Mon,1,Morning|A,Mon,2-3,All day|B,Mon,,PM 14:00-18:00",
        ["A 8-12 None: 9 30", "A 8-17 None: 2 16 23", f"B 14-18 None: {MONDAYS}"],
    ),
    "a fortnight in numbers": (
        "room,day,week,time|A,Mon,Week 1,am|A,Mon,Week 2,pm",
        ["A 8-12 None: 9 23", "A 13-17 None: 2 16 30"],
    ),
    "a grid of half days": (
        "Theatre,Mon AM,Mon PM,Tue AM|A,Ash,-,Birch 09:00-11:00|B,,closed,",
        [f"A 8-12 Ash: {MONDAYS}", f"A 9-11 Birch: {TUESDAYS}", f"B 13-17 closed: {MONDAYS}"],
    ),
    "a grid of ticks": (
        "room,owner,start,end,M,T,W,T,F|A,Ash,8:00,12:00,0,1,0,1,0",
        [f"A 8-12 Ash: {TUESDAYS}", "A 8-12 Ash: 5 12 19 26"],
    ),
    "a grid of rooms": (
        "Day,Time,OR 1,Eye suite|Mon,0800-1200,Ash,|,1300-1700,,Birch",
        [f"OR 1 8-12 Ash: {MONDAYS}", f"Eye suite 13-17 Birch: {MONDAYS}"],
    ),
    "a grid of dates": (
        "room,time,2026-03-02,Tue 3 Mar 2026|A,8am-12pm,Ash,Birch",
        ["A 8-12 Ash: 2", "A 8-12 Birch: 3"],
    ),
    "hours and weeks beside a name": (
        "room,time,Mon,Tue|A,8:00-17:00,Ash (am only),Dr Weeks wks 1&3|B,8:00-17:00,Ash am / Birch pm,",
        [
            *(f"A 8-12 Ash: {MONDAYS}", "A 8-17 Dr Weeks: 3 17"),
            *(f"B 8-12 Ash: {MONDAYS}", f"B 13-17 Birch: {MONDAYS}"),
        ],
    ),
    "a fortnight in a cell": (
        "room,time,Mon|A,8:00-12:00,Ash wk 1 / Birch wk 2",
        ["A 8-12 Ash: 9 23", "A 8-12 Birch: 2 16 30"],
    ),
    "ditto marks sideways": (
        "room,time,Mon,Tue|A,8:00-12:00,Ash,ditto|B,ditto,Birch,ditto",
        [f"{who}: {days}" for who in ("A 8-12 Ash", "B 8-12 Birch") for days in (MONDAYS, TUESDAYS)],
    ),
    "ditto marks downwards": (
        "room,time,Mon,Tue|A,8:00-12:00,Ash,Birch|B,ditto,ditto,ditto",
        [f"{room} 8-12 {who}" for room in "AB" for who in (f"Ash: {MONDAYS}", f"Birch: {TUESDAYS}")],
    ),
    "a week once for each block": (
        "week,room,Mon AM|A,R1,Ash|,R2,Ash|B,R1,Birch|,R2,Birch",
        [f"R{n} 8-12 {who}" for who in ("Ash: 9 23", "Birch: 2 16 30") for n in (1, 2)],
    ),
    "a blank week that is every week": (
        "week,room,Mon AM|A,R1,Ash|B,R1,Birch|,R2,Ash",
        ["R1 8-12 Ash: 9 23", "R1 8-12 Birch: 2 16 30", f"R2 8-12 Ash: {MONDAYS}"],
    ),
    "weeks as headings, and two rows of headers": (
        "Week A,,|room,Mon,|,AM,PM|R1,Ash,|Week B,,|room,Mon,|,AM,PM|R1,,Birch",
        ["R1 8-12 Ash: 9 23", "R1 13-17 Birch: 2 16 30"],
    ),
    "timestamps": (
        "room,session start,session end,owner|A,13/03/2026 18:00,14/03/2026 12:00,Ash"
        "|A,02/03/2026 08:00,02/03/2026 12:00,Ash|A,16/03/2026,18/03/2026,shutdown",
        ["A 18-36 Ash: 13", "A 8-12 Ash: 2", "A 0-24 closed: 16 17 18"],
    ),
    "several rooms": (
        "room,weekday,date,time|Theatres 1 & 3-4,M,,8:00-12:00|Eye 1/2,M,,8:00-12:00|All,,2026-03-09,closed",
        [f"{room} 8-12 None: {MONDAYS}" for room in ("Theatre 1", "Theatre 3", "Theatre 4", "Eye 1/2")]
        + [f"{room} 0-24 closed: 9" for room in ("Theatre 1", "Theatre 3", "Theatre 4", "Eye 1/2")],
    ),
    "closures": (
        "room,day,start,end,owner,from,to|A,Mon,8:00,12:00,Closed fractures,,"
        "|A,Mon,8:00,9:00,Unstaffed (audit),,"
        "|A,,,,Theatre closed for repairs,2026-03-29,",
        [f"A 8-12 Closed fractures: {MONDAYS}", f"A 8-9 closed: {MONDAYS}", "A 0-24 closed: 29 30 31"],
    ),
    "statuses": (
        "room,day,time,state,cancelled,active|A,Mon,8:00-12:00,Draft,N,Y|A,Mon,8:00-12:00,Confirmed,Y,Y"
        "|A,Mon,8:00-12:00,,N,N|A,Mon,9:00-12:00,Confirmed,N,Y",
        [f"A 9-12 None: {MONDAYS}"],
    ),
}


@pytest.mark.parametrize(("table", "expected"), FORMS.values(), ids=FORMS)
def test_each_form_gives_its_sessions(table, expected):
    sessions, faults, notes = read(table, ["eye 1/2"], **SETTINGS)
    assert ([*map(shown, sessions)], faults) == (expected, {})
    assert not any("scheduled_" in note or "Does the" in note for note in notes)


def test_a_workbook_may_merge_its_cells_and_have_a_sheet_for_each_week():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for week, merged in ("A", "C2:D3"), ("B", "C2:D2"):
        sheet = book.create_sheet(f"Week {week}")
        for row in ("room,time,Mon,Tue", "R1,8:00-12:00,Ash", "R2,8:00-12:00", "R3,8:00-noonish,Ash"):
            sheet.append(row.split(","))
        sheet.merge_cells(merged)
    book.save(out)
    sessions, faults = check_rota(read_rota(out.getvalue(), "main", HospitalSettings(**SETTINGS)))
    week_a = [f"{room} 8-12 Ash: {days}" for room in ("R1", "R2") for days in ("9 23", "10 24")]
    assert [*map(shown, sessions)] == [*week_a, "R1 8-12 Ash: 2 16 30", "R1 8-12 Ash: 3 17 31"]
    assert re.findall(r'on sheet "(.*?)"', faults[4]) == ["Week A", "Week B"]
    grid = [["room", "Mon AM"], ["R1", "Ash"]]
    with pytest.raises(UnreadableFile, match=r"several sheets hold such a table \(Old, New\)"):
        read_rota(xlsx(Old=grid, New=grid), "main", HospitalSettings(**SETTINGS))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("room,day,week,time|A,Mon,B,8:00-12:00", "weeks on line 2 take turns.* Set week_a"),
        (
            "room,day,week,time|A,Mon,1,8:00-12:00|A,Tue,2,8:00-12:00",
            "weeks of a fortnight. If so, set week_a",
        ),
        ("room,day,session|A,Mon,Late", 'Set session_hours = { "Late" = '),
        ("room,day,frequency,time|A,Mon,fortnightly,8:00-12:00", "every 2 weeks, and nothing says from when"),
        ("room,day,date,time|A,Mon,,8:00-12:00|A,,Easter,closed", 'line 3 closes a room, but date "Easter"'),
        ("room,day,owner|A,Mon,Ash", "no column is headed start"),
        ("room,time,Mon|A,8:00-17:00,Ash (not pm)", "hours in .* on line 2 are not clear"),
        ("room,time,Mon,Tue|A,8:00-9:00,Ash,closed|B,8:00-9:00,Birch,ditto", 'mark on line 3, under "Tue"'),
    ],
)
def test_what_cannot_be_settled_is_refused_with_what_would_settle_it(table, said):
    with pytest.raises(UnreadableFile, match=said):
        read(table)


def test_a_column_that_may_limit_a_session_is_questioned_until_it_is_answered():
    table = (
        "room,day,time,Notes,Season,Cost centre|A,Mon,8:00-12:00,,,7|A,Tue,8:00-12:00,term time only,Winter,7"
    )
    asked = [note.split(" limit a session")[0] for note in read(table)[2][:3]]
    assert asked == ['Does the column "Notes"', 'Does the column "Season"', 'Did not read "Cost centre".']
    assert "Does" not in repr(read(table, rota_ignores=["notes", "SEASON"])[2])


def test_an_owner_that_may_limit_a_session_is_questioned():
    assert '"Ash until March" may, on line 2?' in repr(read("room,time,Mon|A,8:00-12:00,Ash until March")[2])


def test_mistyped_years_are_named_by_a_run_and_by_a_trial_alike(tmp_path):
    desk = Desk(tmp_path, '[hospital.main]\nrota = "rota.csv"')
    mondays = [date(2025, 3, 3) + timedelta(weeks) * 7 for weeks in range(0, 53, 4)]
    desk.write(
        "inbox/a.csv", *(f"{day}{room},{day},08:00,60,{room},{room}" for day in mondays for room in "ABC")
    )
    content = text(
        "room,day,date,time,owner,from,to",
        "A,Mon,,8:00-12:00,,2020-01-01,",
        "A,Mon,,8:00-12:00,,2016-01-01,2019-12-31",  # It has rightly ended.
        "B,Mon,,8:00-12:00,,2062-01-01,",
        "C,Mon,,8:00-12:00,,2016-01-01,2017-12-31",
        "A,,2072-03-02,closed,,,",
        "A,,2024-03-04,closed,,,",
        "A,,2025-03-03,8:00-10:00,closed,,",
        "A,,2025-03-10,closed,,,",  # The room did stand empty.
        "A,,2026-08-31,closed,,,",  # This one is planned ahead.
    )
    (desk.folder.root / "rota.csv").write_bytes(content)
    desk.ingest()
    warned = desk.query("SELECT assumption FROM stg_rota_notes WHERE topic = 'warning' ORDER BY ALL")
    assert sorted(re.findall(r"on line (\d+)", " ".join(warned))) == ["4", "5", "6", "7", "8"]
    assert "line 4 begins only on 2062-01-01, far from all the bookings, so B is closed for 14" in repr(
        warned
    )
    rows = read_rota(content, "main", HospitalSettings())
    assert warnings_on(desk.store, "main", "other.csv", rows, check_rota(rows)[0]) == warned


def test_initials_and_words_for_weeks():
    days = ["M-F", "MWF", "T/Th", "MTWRF", "T", "M-T", "S"]
    assert [*map(read_weekdays, days)] == [(1, 2, 3, 4, 5), (1, 3, 5), (2, 4), (1, 2, 3, 4, 5), *[None] * 3]
    every = ["1 Week", "2 Weeks", "every other week", "every third week", "4-weekly", "q2w", "14 days"]
    assert [read_recurrence(said).every for said in every] == [1, 2, 2, 3, 4, 2, 2]
    assert read_recurrence("Week 2") == read_recurrence("2nd week of the month") == Recurrence((2,))
    assert [*map(read_recurrence, ["odd", "10 days", "twice monthly", "1 in 4"])] == [None] * 4


def test_rotations_cancellations_and_slips_reach_each_days_sessions(tmp_path):
    desk = Desk(tmp_path, '[hospital.main]\nrota = "rota.csv"\nweek_a = 2026-03-11')
    cases = [f"{day},2026-03-{day:02},08:00,60,Ash,A" for day in (2, 16, 30)]
    desk.write("inbox/a.csv", *cases, "9,2027-03-09,08:00,60,Ash,A")
    rows = ["room,day,weeks,date,time,status,from,to", "A,Mon,B,,8:00-12:00,,2026-03-01,2026-03-31"]
    rows += ["A,,,2026-03-16,8:00-12:00,Cancelled,,", "A,,,2026-03-16,7:00-8:30,,,"]
    rows += ["A,,,2026-03-30,8:00-12:00,Cancelled,,", "B,,,2072-03-07,8:00-12:00,,,"]
    (desk.folder.root / "rota.csv").write_bytes(text(*rows))
    desk.ingest()
    sessions = "SELECT day(surgery_date), session_minutes FROM stg_sessions ORDER BY ALL"
    assert desk.query(sessions) == [(2, 240), (16, 90)]
    assert desk.query("SELECT count(*) FROM stg_rota_days") == [29]
    [(line, reason)] = desk.query("SELECT source_line, reason FROM rejected_rows")
    assert (line, reason[:25]) == (6, "its date is 16,778 days f")
    assert desk.query("SELECT count(*) FROM stg_calendar") == [30]
    assert "Line 5 is dated 2027-03-09" in desk.query("SELECT warning FROM stg_warnings")[0]
    desk.ingest(desk.write("b.csv", "9,2026-03-09,08:00,60,Ash,A"))
    assert desk.query("SELECT count(*) FROM stg_calendar") == [29]
    assert desk.query("FROM stg_warnings") == []


def test_the_timetable_finds_the_overlaps_that_trying_every_day_finds():
    random, filed, taken = Random(32), timetable.Timetable(), set()
    for line in range(300):
        first, cycle = date(2026, 1, 1) + timedelta(random.randrange(700)), random.randint(1, 3)
        last, start = first + timedelta(random.choice([6, 30, 500])), random.randrange(24)
        when = (random.randint(1, 7),), (1, 2, 3, 4, 5), first, last, False
        one = timetable.Session(line, "A", *when, 60 * start, 60 * start + 300, None, False, cycle, (0,))
        days = (first + timedelta(n) for n in range((last - first).days + 1))
        hours = {24 * day.toordinal() + start + n for day in days if one.falls_on(day) for n in range(5)}
        assert bool(filed.add(one)) == bool(hours & taken)
        taken |= set() if hours & taken else hours
    assert len(taken) // 5 > 100
