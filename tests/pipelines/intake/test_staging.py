"""Which rows are current, how cases are classified, and what is estimated."""

from datetime import date, datetime

import pytest

from pipelines.intake.staging import stage
from tests.pipelines.intake.desk import HEADER, MON, TUE, WED

NO_IDS = HEADER.removeprefix("case_id,")
SUPERSEDED = "SELECT source_file, source_line, reason, superseded_by FROM superseded_rows"


def test_an_empty_store_stages_once(desk):
    assert desk.query("SELECT count(*) FROM cases") == [0]
    before = stage(desk.store, desk.settings)
    desk.store.execute("DROP TABLE stg_days")
    assert stage(desk.store, desk.settings) == before
    desk.configure("[hospital.north]\nshift_minutes = 600")
    assert stage(desk.store, desk.settings) != before
    assert desk.query("SELECT hospital, short_shift_minutes FROM stg_hospitals") == [("north", 600)]


def test_urgency(desk):
    desk.configure('[hospital.main]\nholidays = "US"\nurgent_rooms = ["trauma*", "Cath"]')
    cases = {
        f"{WED},A,{MON} 23:59,": (False, "booked ahead"),
        f"{WED},A,{TUE} 00:00,elective": (True, "booked late"),
        f"{WED},A,,": (False, "no booking time: assumed booked ahead"),
        f"{WED},A,2026-01-05,urgent": (True, "urgency column"),
        f"{WED},Trauma 2,2026-01-05,": (True, "urgent room"),
        "2026-03-21,A,2026-01-05,": (True, "not a working day"),
        "2026-05-25,A,,": (True, "holiday"),
    }
    header = "surgery_date,room,booked_at,urgency,scheduled_start,planned_minutes"
    desk.ingest(desk.write("a.csv", *(f"{case},08:00,60" for case in cases), header=header))
    query = "SELECT is_urgent, urgency_basis FROM cases ORDER BY source_line"
    assert desk.query(query) == list(cases.values())
    assert '"Cath", which matches no room' in desk.assumptions()
    desk.configure('[hospital.main]\nlead_days = 1\nworking_days = ["mon", "wed", "sat"]')
    assert [urgent for urgent, _ in desk.query(query)] == [False, False, False, True, False, False, False]


def test_cancellations_and_overlaps(desk):
    rows = [
        f"long,{TUE},08:00,240,Ash,A,,",
        f"inside,{TUE},09:00,30,Birch,A,cancelled,{TUE} 06:00",
        f"also inside,{TUE},11:00,60,Cedar,A,,",
        f"touching,{TUE},12:00,60,Ash,A,,",
        f"elsewhere,{TUE},12:59,60,Ash,B,,",
        f"gone,{TUE},13:00,60,Elm,B,,{MON} 23:00",
        f"gone too,{TUE},13:00,60,Elm,B,cancelled,",
    ]
    desk.ingest(desk.write("a.csv", *rows, header=f"{HEADER},status,cancelled_at"))
    columns = "status, is_reschedulable, overlaps_room, overlaps_surgeon"
    assert desk.query(f"SELECT {columns} FROM stg_cases ORDER BY source_line") == [
        ("booked", True, True, False),
        ("cancelled_on_day", True, True, False),
        ("booked", True, True, False),
        ("booked", True, False, True),
        ("booked", True, False, True),
        ("cancelled_before", False, False, False),
        ("cancelled_before", False, False, False),
    ]
    assert "for 1 case: assumed cancelled before the day" in desk.assumptions()


def test_by_id_the_newest_extract_wins_and_a_snapshot_also_drops_what_it_lacks(desk):
    old = [f"1,{MON},08:00,60,Ash,A", f"2,{MON},09:00,60,Ash,A", f"3,{TUE},08:00,60,Ash,A"]
    new = [f"1,{WED},08:00,60,Ash,A", *[f"4,{MON},10:00,60,Ash,A"] * 2, f"5,{WED},09:00,5,Ash,A"]
    desk.ingest(desk.write("z.csv", *old), desk.write("a.csv", *new, f"5,{WED},09:00,50,Ash,A"))
    query = "SELECT case_id, day(surgery_date), planned_minutes FROM cases ORDER BY ALL"
    assert desk.query(query) == [("1", 18, 60), ("2", 16, 60), ("3", 17, 60), ("4", 16, 60), ("5", 18, 50)]
    assert desk.query(SUPERSEDED) == [
        ("z.csv", 2, "newer extract", "a.csv"),
        ("a.csv", 3, "duplicate", "a.csv"),
        ("a.csv", 5, "later row", "a.csv"),
    ]
    assert "Case ids repeat" in desk.assumptions()
    desk.configure("[hospital.main]\nsnapshot = true")
    assert [case for case, _, _ in desk.query(query)] == ["1", "3", "4", "5"]


def test_without_ids_days_are_replaced_and_derived_ids_last(desk):
    header = f"{NO_IDS},patient"
    old = [f"{MON},08:00,60,Ash,A,p", f"{MON},09:00,60,Ash,A,q", f"{TUE},08:00,60,Ash,A,r"]
    desk.ingest(desk.write("old.csv", *old, header=header))
    kept, _, untouched = desk.query("SELECT case_id FROM cases")
    new = [f"{MON},11:00,20,Elm,B,s", f"{MON},11:00,20,Elm,B,t", f"{MON},11:00,20,Elm,B,t"]
    desk.ingest(desk.write("new.csv", *new, f"{MON},08:00,75,ASH,a,p", header=header))
    first, one_patient, another, last = desk.query("SELECT case_id FROM cases")
    assert (first, last, another) == (kept, untouched, f"{one_patient}-2")
    assert [reason for _, _, reason, _ in desk.query(SUPERSEDED)] == [
        "newer extract",
        "day replaced",
        "duplicate",
    ]


@pytest.mark.parametrize("snapshot", ["false", "true"])
def test_a_rejected_revision_leaves_the_last_valid_row_but_can_cancel_it(desk, snapshot):
    desk.configure(f"[hospital.main]\nsnapshot = {snapshot}")
    old = desk.write("old.csv", f"1,{MON},08:00,60,Ash,A", f"2,{MON},09:00,60,Ash,A")
    rows = f"1,{MON},8 o'clock,60,Ash,A,", f"2,{MON},,,Ash,,Cancelled", f"3,{MON},10:00,60,Ash,A,"
    desk.ingest(old, desk.write("new.csv", *rows, header=f"{HEADER},status"))
    assert desk.query("SELECT case_id, status, source_file FROM cases") == [
        ("1", "booked", "old.csv"),
        ("2", "cancelled_before", "old.csv"),
        ("3", "booked", "new.csv"),
    ]
    assert "The newest row is rejected for 2 cases" in desk.assumptions()


def test_spellings_are_merged_and_stay_as_first_seen(desk):
    first = [
        f"1,{MON},08:00,60,O'NEIL,or  1,",
        f"2,{MON},09:00,60,O'Neil,OR 1,",
        f"3,{MON},10:00,9,O'Neil ,OR 1,",
    ]
    later = [f"{n},{TUE},08:00,60,o\u2019neil,Or 1,or 1|OR 9" for n in range(4, 9)] + [
        f"9,{TUE},08:00,60,,or 1,"
    ]
    header = f"{HEADER},allowed_rooms"
    desk.ingest(desk.write("a.csv", *first, header=header), desk.write("b.csv", *later, header=header))
    names = desk.query("SELECT DISTINCT surgeon, room FROM cases ORDER BY ALL")
    assert names == [("O'Neil", "OR 1"), ("list of OR 1", "OR 1")]
    assert desk.query("SELECT allowed_rooms FROM cases WHERE case_id = '4'") == [["OR 1", "OR 9"]]
    assert "No surgeon is given for 1 case" in desk.assumptions()


def test_turnover_and_day_start_are_estimated_unless_set(desk):
    days = {MON: ("07:30", "08:49"), WED: ("08:30", "09:51"), "2026-03-19": ("07:30", "08:49")}
    rows = [f"{day},{start},60,S{room},{room}" for day in days for room in "ABCD" for start in days[day]]
    desk.ingest(
        desk.write("a.csv", *rows, f"{MON},06:00,30,Early,E", f"{MON},15:00,30,Late,A", header=NO_IDS)
    )
    starts = "SELECT strftime(day_start, '%a %H:%M') FROM stg_days ORDER BY surgery_date"
    assert desk.query("SELECT turnover_minutes FROM stg_hospitals") == [20]
    assert desk.query(starts) == ["Mon 07:30", "Tue 07:30", "Wed 08:30", "Thu 07:30"]
    for said in ("estimated 20 minutes", "07:30, 08:30 on Wednesdays", "shifts of 480 and 720"):
        assert said in desk.assumptions()
    desk.configure('[hospital.main]\nday_start = "07:00"\nturnover_minutes = 0\nshift_minutes = [480, 720]')
    assert desk.query("SELECT turnover_minutes FROM stg_hospitals") == [0]
    assert desk.query("SELECT surgery_date, day_start FROM stg_days ORDER BY ALL")[2] == (
        date(2026, 3, 18),
        datetime(2026, 3, 18, 7),
    )
    assert "is not set" not in desk.assumptions()


def test_a_mistyped_year_does_not_make_the_years_before_it_covered(desk):
    days = "2026-03-16", "2026-03-18", "2062-03-17"
    desk.ingest(desk.write("a.csv", *(f"{day},{day},08:00,60,Ash,A" for day in days)))
    covered = desk.query("SELECT surgery_date::VARCHAR FROM stg_calendar ORDER BY ALL")
    assert covered == ["2026-03-16", "2026-03-17", "2026-03-18", "2062-03-17"]
