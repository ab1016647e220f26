"""`orsched slots` on one folder. A staffed room costs 480 x $15 = $7,200."""

import json
from datetime import datetime

import openpyxl
import pytest

from tests.sites import COMING, MONDAY, TUESDAY, WEDNESDAY


@pytest.fixture
def ask(slot_site, capsys, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2025-02-28T12:00+00:00")

    def rows(*args, hospital="main", first=MONDAY, last=TUESDAY):
        capsys.readouterr()
        days = ("--from", first, "--to", last) if first else ()
        assert slot_site.cli("slots", *args, "--hospital", hospital, *days, "--format", "json") == 0
        printed, rows.said = capsys.readouterr()
        return json.loads(printed)

    return rows


def places(rows):
    return [(row["start"][5:16], row["room"], row["added_cost"]) for row in rows]


def test_an_accepted_day_is_searched_in_its_plan_and_another_as_booked_around_urgent_cases(ask):
    assert places(ask("--surgeon", "ash", "--minutes", 30, last=MONDAY)) == [
        ("03-03 15:30", "R1", 0),
        ("03-03 10:30", "R2", 7200),
    ]
    # Cedar may use only R1 and R3, from 12:00, and is in R3 until 14:00.
    assert places(ask("--surgeon", "Cedar", "--minutes", 60, first=TUESDAY)) == [
        ("03-04 14:00", "R3", 0),
        ("03-04 15:00", "R1", 0),
    ]
    assert ("03-04 12:30", "R1", 0) in places(ask("--surgeon", "Ash", "--minutes", 60, first=TUESDAY))


def test_no_slot_is_an_answer_with_its_reason(ask):
    assert ask("--surgeon", "Cedar", "--minutes", 200) == []
    assert "the surgeon's other cases or hours are in the way" in ask.said
    # On Monday R3 is empty from 12:00, but Cedar is in R1 until 15:30. On Tuesday, in R3 until 14:00.
    assert "A shorter case, of up to 2 h, would fit on 4 Mar 2025 at 14:00" in ask.said
    assert ask("--surgeon", "Ash", "--minutes", 60, first="2040-01-02", last="2040-01-06") == []
    assert "cover no coming working day" in ask.said


def test_a_surgeon_on_leave_is_offered_the_next_date(ask):
    assert ask("--surgeon", "fir", "--minutes", 60, last=MONDAY) == []
    assert "Fir is on leave from 2025-02-24 until 2025-03-03" in ask.said
    assert "The next date with a slot is 4 Mar 2025" in ask.said


def test_a_new_surgeon_gets_the_rooms_of_their_service(ask):
    rows = ask("--surgeon", "Dr Yew", "--service", "eyes", "--minutes", 60, first=TUESDAY)
    assert {row["room"] for row in rows} == {"R1", "R3"}
    assert "new to the hospital" in rows[0]["note"]


def test_no_time_that_has_passed_is_offered(ask, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", f"{TUESDAY}T14:20:00{datetime.fromisoformat(TUESDAY).astimezone():%z}")
    assert min(places(ask("--surgeon", "Birch", "--minutes", 30)))[0] == "03-04 14:21"
    assert ask("--surgeon", "Birch", "--minutes", 30, last=MONDAY) == []
    assert "on days that have passed" in ask.said


def test_the_rota_closes_rooms_and_hours_and_an_empty_session_needs_its_owners_yes(ask):
    def found(surgeon):
        rows = ask("--surgeon", surgeon, "--minutes", 90, hospital="rostered", first=COMING, last=COMING)
        return [(row["start"][11:16], row["room"], row["added_cost"], row["needs_yes_from"]) for row in rows]

    # R1 has only an hour left of its morning, and R3 is closed.
    assert found("Ash") == [("11:00", "R2", 0, "eyes")]
    assert found("Cedar") == [("08:00", "R2", 0, None)]


def test_a_procedure_gets_its_forecast_length_and_its_risks(ask):
    [slot, *_] = ask(
        "--surgeon", "Ash", "--procedure", "HIP", hospital="risky", first=WEDNESDAY, last=WEDNESDAY
    )
    assert slot["minutes"] == 120
    # Ash's case at 08:00 is booked for an hour, and will take two.
    assert slot["start"] > f"{WEDNESDAY} 10:00"
    assert slot["added_cost"] == pytest.approx(
        22.5 * slot["added_overtime_minutes"] + 15 * slot["added_delay_minutes"], abs=2
    )
    assert 0 <= slot["late_chance"] < 0.05


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("--surgeon Birsh --minutes 60 --hospital main", 'The nearest is "Birch"'),
        ("--surgeon Dr.Birsh --minutes 60 --service eyes --hospital main", "under rules.surgeons"),
        ("--surgeon Yew --minutes 60 --hospital main", "give their service"),
        ("--surgeon Ash --procedure hop --hospital risky", '"hip". For a new procedure, give the length'),
        ("--surgeon Birch --procedure hip --hospital main", "Give the length"),
        ("--surgeon Ash --minutes 60", "--hospital: held, main, risky, rostered"),
        ("--surgeon Birch", "--minutes"),
        ("--surgeon Birch --minutes 2000 --hospital main", "from 1 to 1,440 minutes"),
        ("--waiting nowhere.csv --hospital main", "no file nowhere.csv"),
    ],
)
def test_a_wrong_question_is_refused(slot_site, capsys, args, words):
    assert slot_site.cli("slots", *args.split()) == 2
    assert words in capsys.readouterr().err


def test_a_waiting_list_fills_staffed_time_by_claim_and_explains_the_rest(slot_site, ask, tmp_path):
    """On Tuesday only R2 is free for 270 minutes, from 11:30, and only R3 for 240, from 08:00."""
    file, out, before = tmp_path / "list.csv", tmp_path / "places.xlsx", slot_site.folder.warehouse.resolve()
    file.write_text(
        "Patient;Ref;Consultant;Length;Priority;Date listed;Due\n"
        "Ada Secret;=new;Ash;4:30;P2;20/02/2025;\n"
        "Bo Secret;old;Ash;4:30;P2;13/01/2025;\n"
        "Cy Secret;routine;Dale;4:30;P3;01/01/2024;\n"
        "Di Secret;late;Birch;0:30;P1;01/02/2025;14/02/2025\n"
        "Ed Secret;typo;Birsh;1:00;P1;;\n"
        "Flo Secret;old;Ash;1:00;P1;;\n"
        "Gus Secret;odd;Ash;soon;P1;;\n"
    )
    rows = ask("--waiting", file, "--out", out)
    assert [(row["case_id"], *own) for row in rows[:2] for own in places([row])] == [
        ("late", "03-03 15:30", "R1", 0),
        ("old", "03-04 11:30", "R2", 0),
    ]
    assert "after its due date, 2025-02-14" in rows[0]["note"]
    assert [(row["case_id"], row["start"], row["note"]) for row in rows[2:]] == [
        ("=new", None, "no staffed room that it may use has so much time left"),
        ("routine", None, "no staffed room that it may use has so much time left"),
        (
            "typo",
            None,
            'list.csv, line 6: The surgeon "Birsh" is in no extract. The nearest is "Birch". '
            "If the surgeon is new, name them under rules.surgeons in the settings.",
        ),
        ("old", None, "list.csv, line 7: Its id is also on line 3."),
        ("odd", None, 'list.csv, line 8: "soon" in "Length" cannot be read.'),
    ]
    assert "2 of 7 cases" in ask.said
    assert "5.0 hours" in ask.said
    sheet = openpyxl.load_workbook(out).active
    assert (sheet["A4"].value, sheet["A4"].data_type) == ("=new", "s")
    assert "Secret" not in str([rows, ask.said, list(sheet.values)])
    assert slot_site.folder.warehouse.resolve() == before


def test_the_flag_orders_priorities_and_what_cannot_be_read_is_said_first(ask, tmp_path):
    (file := tmp_path / "list.csv").write_text(
        "id,surgeon,minutes,priority,away until\n"
        f"low,Ash,270,1,\naway,Ash,270,3,{TUESDAY}\nhigh,Ash,270,3,\nodd,Ash,270,4,\nu,Dale,30,3,\n"
    )
    rows = ask("--waiting", file, "--priority-order", "3, 2, 1", first=TUESDAY)
    assert [row["case_id"] for row in rows if row["start"]] == ["high"]
    notes = {row["case_id"]: row["note"] for row in rows}
    assert notes["away"] == f"the patient is unavailable until {TUESDAY}"
    assert notes["u"] == f"it is booked already, for {TUESDAY}"
    assert ask.said.index('line 5: "4" in "priority" cannot be read') < ask.said.index("1 of 5 cases")


def test_each_case_with_a_comment_or_on_a_day_without_its_surgeons_list_says_so(ask, tmp_path):
    (file := tmp_path / "list.csv").write_text("id,surgeon,minutes,Notes\n1,Dale,10,\n2,Dale,10,Not in May\n")
    notes = sorted(row["note"] for row in ask("--waiting", file, last=MONDAY))
    no_list = "the surgeon has no list that day"
    assert notes == [f'read "Notes" on line 3 before booking; {no_list}', no_list]
    assert '2: "Notes" on line 3' in ask.said


def test_a_waiting_list_without_its_columns_fails(slot_site, capsys, tmp_path):
    (file := tmp_path / "list.csv").write_text("id,minutes\n1,60\n")
    assert slot_site.cli("slots", "--waiting", file, "--hospital", "main") == 1
    assert "list.csv: no column is headed surgeon" in capsys.readouterr().err
