"""Rows that are not one case each, and cases that have an order but no start."""

import pytest

from tests.pipelines.intake.desk import read, text
from tests.pipelines.intake.lists import DAY, HEADER, NEXT, planned, refusal, said


def in_one_room(more, *rows):
    return f"{HEADER},{more}".rstrip(","), *(f"{DAY},A,{row}" for row in rows)


def cases(more, rows, settings=""):
    found = planned(*in_one_room(more, *rows.split()), settings=settings)
    return ", ".join(case[3:].replace(" A ", " ") for case in found)


@pytest.mark.parametrize(
    ("more", "rows", "expected"),
    [
        ("Case ID,Procedure", "Ash,08:00,50,k1,Scope Ash,08:00,25,k1,Biopsy", "08:00 75 Ash"),
        ("Case ID,Procedure", "Ash,08:00,50,k1,Scope Ash,08:00,50,k1,Biopsy", "08:00 50 Ash"),
        ("Case ID,Procedure", "Ash,08:00,50,k1,Scope Ash,08:50,25,k1,Biopsy", "08:00 75 Ash"),
        (
            "Case ID,Procedure,Status",
            "Ash,08:00,50,k1,Scope,booked Ash,08:00,25,k1,Biopsy,cancelled",
            "08:00 50 Ash",
        ),
        ("Case ID,Role", "Elm,08:00,50,k1,Assistant Ash,08:00,50,k1,Primary", "08:00 50 Ash"),
        (
            "Case ID",
            "Ash,08:00,50,k1 Elm,08:00,50,k1 Ash,09:00,20,k2 Oak,09:00,20,k2",
            "08:00 50 Ash, 09:00 20 Ash",
        ),
        ("Function", "Elm,08:00,30,Registrar Ash,08:00,50,Lead", "08:00 50 Ash"),
        (
            "Patient,Procedure",
            "Ash,08:00,50,p,Scope Ash,08:00,25,p,Biopsy Ash,10:00,20,q,Scope",
            "08:00 75 Ash, 10:00 20 Ash",
        ),
        ("Patient,Procedure", "Ash,08:00,50,p,Scope Ash,08:00,50,q,Biopsy", "08:00 50 Ash, 08:00 50 Ash"),
        ("Case ID,Procedure", "Ash,08:00,50,k1,Scope Ash,08:00,50,k2,Biopsy", "08:00 50 Ash, 08:00 50 Ash"),
        (
            "Eingriff",
            "Ash,08:00,50,Scope Ash,08:00,50,Biopsy Ash,09:00,20,Scope",
            "08:00 50 Ash, 09:00 20 Ash",
        ),
        ("", "Ash,08:00,50 Elm,08:00,50 Ash,09:00,20 Elm,09:00,20", "08:00 50 Ash, 09:00 20 Ash"),
        ("", "Ash,08:00,50 Elm,08:00,50 Ash,09:00,20", "08:00 50 Ash, 08:00 50 Elm, 09:00 20 Ash"),
        ("What", "Ash,08:00,50,a Ash,08:00,50,b Ash,09:00,20,a Ash,09:00,20,b", "08:00 50 Ash, 09:00 20 Ash"),
        ("Case ID,Description", "Ash,08:00,50,k1,Scope Ash,08:00,25,k1,Biopsy", "08:00 75 Ash"),
        (
            "Procedure",
            "Ash,08:00,50,a Ash,08:00,50,b Ash,13:00,9,a Ash,13:00,9,b",
            "08:00 50 Ash, 13:00 9 Ash",
        ),
        ("", "Ash,08:00,50 Ash,09:00,20 Sum,08:00,70", "08:00 50 Ash, 09:00 20 Ash"),
        ("Procedure", "Teaching,08:00,50,Hip Teaching,09:00,20,", "08:00 50 Teaching"),
        ("Order", "Ash,08:00,50,2 Elm,08:00,20,1", "08:20 50 Ash, 08:00 20 Elm"),
        (
            "",
            "Ash,08:00,50 Ash,08:00,20 Ash,13:00,30 Ash,13:00,40",
            "08:00 50 Ash, 08:50 20 Ash, 13:00 30 Ash, 13:30 40 Ash",
        ),
        (
            "Patient",
            "Ash,08:00,20,p Ash,08:00,20,q Ash,08:00,20,r",
            "08:00 20 Ash, 08:20 20 Ash, 08:40 20 Ash",
        ),
        (
            "",
            "Ash,08:00,50 Ash,TF,20 Ash,TF,20 Ash,13:00,5 Ash,anschl.,5",
            "08:00 50 Ash, 08:50 20 Ash, 09:10 20 Ash, 13:00 5 Ash, 13:05 5 Ash",
        ),
        ("Status", "Ash,08:00,50, Ash,TF,20,cancelled Ash,TF,30,", "08:00 50 Ash, 08:50 30 Ash"),
        ("", "Ash,08:00,long Ash,TF,20 Ash,13:00,30", "13:00 30 Ash"),
        ("", "Ash,08:00,50 Ash,,20 Ash,,30", "08:00 50 Ash, 08:50 20 Ash, 09:10 30 Ash"),
        ("", "Ash,08:00,50 Ash,09:00,20 Ash,,30", "08:00 50 Ash, 09:00 20 Ash"),
        ("", "Ash,08:00,50 Ash,00:00,20", "08:00 50 Ash"),
        ("", "Ash,23:00,50 Ash,00:00,20", "23:00 50 Ash, 00:00 20 Ash"),
        (
            "Procedure",
            "Ash,08:00,50,Total Ash,09:00,20,Block ,10:00,20,Cleaning Ash,12:00,9,Lunch",
            "08:00 50 Ash, 09:00 20 Ash",
        ),
    ],
)
def test_rows_into_cases(more, rows, expected):
    assert cases(more, rows) == expected


@pytest.mark.parametrize("procedure", ["Closed reduction", "Total hip", "Maintenance of port", "Free flap"])
def test_a_procedure_that_begins_like_a_closure_is_a_case(procedure):
    assert len(planned(*in_one_room("Procedure", f",08:00,50,{procedure}"))) == 1


@pytest.mark.parametrize(
    ("choice", "first"),
    [
        ("add-lengths", "08:00 70 Ash"),
        ("one-case", "08:00 50 Ash"),
        ("in-turn", "08:00 50 Ash, 08:50 20 Ash"),
        ("separate", "08:00 50 Ash, 08:00 20 Ash"),
    ],
)
def test_where_the_file_does_not_say_what_a_shared_start_is_the_setting_does(choice, first):
    rows = "Ash,08:00,50,Scope Ash,08:00,20,Biopsy Ash,09:30,30,Scope Ash,09:30,10,Stent Ash,10:30,9,Scope"
    assert "Set shared_start" in refusal(*in_one_room("Procedure", *rows.split()))
    assert cases("Procedure", rows, f'shared_start = "{choice}"').startswith(f"{first}, 09:30")


def test_a_list_holds_together_however_its_room_is_spelt():
    rows = f"{DAY},OR 1,Ash,08:00,50", f"{DAY},or\u00a01,Ash,to follow,20"
    assert planned(HEADER, *rows)[1] == "14 08:50 20 or 1 Ash"


def test_a_case_that_follows_keeps_its_end_and_its_actual_times():
    header = "Room,Planned Start,Planned End,Wheels In,Wheels Out"
    content = text(header, f"A,{DAY} 08:00,09:00,08:00,09:10", "A,to follow,10:30,09:20,10:20")
    assert read(content, "planned_minutes", "actual_minutes") == [(60, 70), (90, 60)]


def test_merged_rows_are_accounted_for_and_any_urgent_part_makes_the_case_urgent(desk):
    desk.configure('[hospital.main]\nobjective = "expected_cost"')
    rows = "Ash,08:00,50,k1,Scope,elective", "Ash,08:00,25,k1,Biopsy,urgent", "Ash,08:00,50,k1,Scope,elective"
    desk.ingest(desk.write("a.csv", text(*in_one_room("Case ID,Procedure,Urgency", *rows))))
    assert desk.query("SELECT planned_minutes, procedure, is_urgent FROM cases") == [
        (75, "Biopsy + Scope", True)
    ]
    assert desk.query("SELECT source_line, reason FROM superseded_rows") == [
        (3, "same case"),
        (4, "same case"),
    ]


def test_numbers_that_begin_again_are_no_ids_but_a_moved_case_keeps_its_own():
    daily = f"1,{DAY},A,Ash,08:00,60", f"2,{DAY},A,Ash,10:00,60", f"1,{NEXT},A,Elm,08:00,30"
    assert read(text(f"Case No,{HEADER}", *daily), "case_id") == [None] * 3
    moved = *daily[:2], f"1,{NEXT},A,Ash,08:00,60"
    assert read(text(f"Case No,{HEADER}", *moved), "case_id") == ["1", "2", "1"]
    assert "begin again" in said(f"Case No,{HEADER}", *daily)


def test_two_hospitals_may_use_the_same_small_ids(desk):
    rows = [f"{name},{n},{DAY},A,{name}{n},{n + 7:02}:00,45" for name in ("east", "west") for n in (1, 2, 3)]
    desk.ingest(desk.write("a.csv", text(f"hospital,case_id,{HEADER}", *rows)))
    desk.assumptions()
    assert sorted(desk.query("SELECT case_id FROM stg_cases")) == list("112233")


def warnings(desk):
    desk.assumptions()
    return " ".join(desk.query("SELECT warning FROM stg_warnings"))


def test_numbers_that_begin_again_in_each_days_file_are_warned_of(desk):
    for day, surgeon in ((DAY, "Ash"), (NEXT, "Elm")):
        rows = f"1,{day},A,{surgeon},08:00,60", f"2,{day},A,{surgeon},10:00,60"
        desk.ingest(desk.write(f"{day}.csv", *rows, header=f"Case No,{HEADER}"))
    assert "2 cases replaced others with the same id" in warnings(desk)


def test_many_overlaps_and_starts_far_from_the_day_are_warned_of(desk):
    desk.configure('[hospital.main]\nday_start = "08:00"')
    rows = "Ash,08:00,130", "Ash,09:30,130", "Ash,11:00,90", "Ash,14:00,60", "Ash,03:00,60"
    desk.ingest(desk.write("a.csv", text(*in_one_room("", *rows))))
    assert "3 of 5 cases overlap" in warnings(desk)
    assert "1 planned case starts far outside the hospital's day, as at 03:00 on line 6" in warnings(desk)


def test_a_file_with_no_usable_row_fails_unless_it_cancels_a_case(desk):
    assert desk.ingest(desk.write("a.csv", text(*in_one_room("", "Ash,AM,60", "Ash,PM,60")))) == {
        "a.csv": "failed"
    }
    assert desk.results[0].message.startswith('all its 2 rows are rejected. On line 2, scheduled_start "AM"')
    cancelling = desk.write("b.csv", text(*in_one_room("Case ID,Status", "Ash,,,k1,Cancelled")))
    assert desk.ingest(cancelling) == {"b.csv": "ingested"}


@pytest.mark.parametrize(
    ("rows", "cases"),
    [
        (["1,08:00,60,a", "1,09:00,20,b", "2,10:00,30,a"], ["08:00 80", "10:00 30"]),
        (["1,08:00,30,a", "1,08:35,30,b", "1,09:10,30,c"], ["08:00 100"]),
        (["1,08:00,60,1", "1,08:00,20,2", "2,10:00,30,1"], ["08:00 80", "10:00 30"]),
        # These are revisions, of which the store keeps the last.
        (["1,08:00,60,a", "1,08:30,60,a"], ["08:00 60", "08:30 60"]),
        (["1,08:00,60,a", "2,11:00,30,a", "1,09:00,60,a"], ["08:00 60", "11:00 30", "09:00 60"]),
    ],
)
def test_rows_of_one_id_that_follow_one_another_are_its_procedures(rows, cases):
    last = "Procedure No" if rows[0][-1].isdigit() else "Note"
    lines = f"Date,Room,Case ID,Planned Start,Planned Duration,{last}", *(f"{DAY},A,{row}" for row in rows)
    assert [" ".join(case.split()[1:3]) for case in planned(*lines)] == cases
