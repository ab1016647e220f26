"""Reading a waiting list: who comes first, and who may not be placed. Today is 1 March 2027."""

from datetime import date

import duckdb
import pytest

from pipelines.common.errors import OrschedError
from pipelines.settings import parse_settings
from pipelines.slots.new_case import Casebook
from pipelines.slots.waiting_list import read_waiting_list

CASES = """
    CREATE TABLE cases AS SELECT *, 'main' AS hospital, 'eyes' AS service, NULL AS procedure,
        NULL AS procedure_description, 60 AS planned_minutes, 'R1' AS room, false AS is_urgent
    FROM (VALUES
        ('coming', 'Birch', DATE '2027-03-08', 'booked'), ('done', 'Ash', DATE '2027-01-04', 'booked'),
        ('reused', 'Birch', DATE '2027-01-04', 'booked'), ('off', 'Ash', DATE '2027-03-08', 'cancelled')
    ) AS own (case_id, surgeon, surgery_date, status)"""


@pytest.fixture(scope="module")
def casebook():
    with duckdb.connect() as warehouse:
        warehouse.execute(CASES)
        yield Casebook(warehouse, "main", parse_settings("[hospital.main]").of("main"), date(2027, 3, 2))


@pytest.fixture
def read(casebook, tmp_path, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2027-03-01T12:00+00:00")

    def rows(headers, cells, own="", ids="abcdefgh"):
        """The rows' cells are parted by |."""
        lines = (f"{id_},Ash,60,{row}\n" for id_, row in zip(ids, cells.split("|"), strict=False))
        (file := tmp_path / "list.csv").write_text(f"ID,Surgeon,Minutes,{headers}\n{''.join(lines)}")
        return read_waiting_list(file, parse_settings(f"[hospital.main]\n{own}").of("main"), casebook)

    return rows


def in_order(rows):
    return "".join(row.id for row in sorted(rows, key=lambda row: row.claim) if row.case)


@pytest.mark.parametrize(
    ("headers", "cells", "order"),
    [
        ("Priority", "3.0||1.0|2", "cdab"),
        ("Priority", "P2 - within 1 month|p1b|Priority 3|P1a|Routine", "dbace"),
        ("Urgency", "Non-urgent|Semi urgent|Urgent|2WW|Emergency", "edcba"),
        ("Category", "Category 3 - Non-urgent|Cat II|Urgent (Cat 1)", "cba"),
        ("Priority", "within 12 months|90 days|< 4 weeks|72 hours", "dcba"),
        ("PRIORITY_TYPE_CODE", "1|03|2", "bca"),
        ("Priority", "1 - Routine|2 - Urgent|3", "cba"),
        ("Priority", "3 - Routine|1 - Urgent|2", "bca"),
        ("Priority (1=low 5=high)", "1|5|3", "bca"),
        ("Priority,Clinical priority", "1,P4|2,P2|1,P2", "cba"),
        ("Priority type,P code", "1,P3|3,|1,P2|1,", "bcad"),
        ("2WW flag", "N|Y|", "bac"),
        ("Banding", "Routine|Urgent", "ba"),
        ("Patient,ASA grade", "P2,3|P1,1", "ab"),
        ("Must be done by", "2027-11-01|2027-04-01|", "bac"),
        ("RTT breach date,Target (dd/mm/yyyy)", "2027-05-01,30/06/2027|2027-09-01,30/04/2027", "ba"),
        ("Referral date,Decision to admit", "2026-01-05,2026-09-01|2026-03-02,2026-08-03", "ba"),
        ("Latest date,State", "2027-06-01,NSW|2027-05-01,VIC", "ba"),
        ("Days to breach", "40|-5", "ba"),
        ("Weeks waiting", "9|52", "ba"),
    ],
)
def test_who_comes_first(read, headers, cells, order):
    assert in_order(read(headers, cells)) == order


@pytest.mark.parametrize(
    ("header", "cells", "answer", "order"),
    [
        ("Priority code", "1|3|2", '"3", "2", "1"', "bca"),
        ("Priority score", "10|85|40", '"highest-first"', "bca"),
        ("Priority", "1|2WW|2", '"lowest-first"', "bac"),
        ("Priority", "Green|Red|Amber", '"red", "amber", "green"', "bca"),
    ],
)
def test_an_order_in_doubt_is_asked_for(read, header, cells, answer, order):
    with pytest.raises(OrschedError, match=r"list\.csv: .*--priority-order or the setting priority_order"):
        read(header, cells)
    assert in_order(read(header, cells, f"priority_order = [{answer}]")) == order


def test_a_given_order_leaves_a_clinical_priority_alone(read):
    rows = read("Priority,Clinical priority", "3,2|1,1|3,1", 'priority_order = ["3", "2", "1"]')
    assert in_order(rows) == "cba"


@pytest.mark.parametrize(
    ("headers", "cells", "why"),
    [
        ("Priority", "P4|P5|P6 - patient choice", "chose to wait"),
        ("WL status", "Not yet booked|Removed|Active - suspended|Not ready for care|Booked", "not waiting"),
        ("Ready for care?", "Y|N", "not waiting"),
        ("Comments", "Removed gallbladder in 2019|Deceased", "not waiting"),
        ("Date removed,Removal reason", ",|01/02/2027,|,Treated elsewhere", "left the list"),
        ("Suspended", "No|Yes", "unavailable"),
        ("TCI", "TBC|2027-04-20", "has a date"),
        ("Date of surgery", "1900-01-01|2027-04-20", "has a date"),
        ("Booked on", "2026-11-02|2027-04-20", "has a date"),
        ("Hospital", "MAIN|North", "not for main"),
    ],
)
def test_only_the_first_may_be_placed(read, headers, cells, why):
    first, *others = read(headers, cells)
    assert first.case
    assert [(row.case, why in row.barred) for row in others] == [(None, True)] * len(others)


def test_a_case_is_booked_already_unless_it_was_cancelled_or_its_id_is_used_again(read):
    rows = read("Priority", "|||", ids=["coming", "done", "reused", "off"])
    assert [row.barred[-10:] for row in rows] == ["2027-03-08", "2027-01-04", "", ""]


def test_a_patient_is_unavailable_from_the_first_day_to_the_last(read):
    rows = read(
        "Suspension start date,Suspension end date,Suspension reason,Available from",
        "2027-03-03,2027-03-04,Holiday,|2027-03-04,,,|,2027-03-02,,|,9999-12-31,,|,,,2027-03-04",
    )
    away = [[day for day in (2, 3, 4, 5) if row.case.absence_on(date(2027, 3, day))] for row in rows]
    assert away == [[3, 4], [4, 5], [2], [2, 3, 4, 5], [2, 3]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Priority", "P2|P2/P3"), ("Priority type code", "1|9"), ("Status", "Active|Z9"), ("Due", "|soon")],
)
def test_a_cell_that_cannot_be_read_names_its_line(read, header, cells):
    assert f'line 3: "{cells.split("|")[1]}" in "{header}" cannot be read' in read(header, cells)[1].fault


def test_plain_words_in_a_comment_keep_a_patient_out_and_other_text_is_to_be_read(read, capsys):
    out = "Ada died 12 Dec|Moved away - please remove from the waiting list|R.I.P."
    rows = read("Comments", f"{out}|Husband died|Remove metalwork|Do not remove|")
    assert [row.barred.split()[-1] for row in rows[:3]] == ['"died"', '"remove"', '"rip"']
    assert [row.to_read for row in rows[3:]] == [*(f'"Comments" on line {n}' for n in (5, 6, 7)), ""]
    said = capsys.readouterr().err
    assert "Check line 2, left out" in said
    assert "Ada" not in said + repr(rows)


@pytest.mark.parametrize(
    ("headers", "cells", "order", "said"),
    [
        ("Due", "2027-04-01|2027-02-15|2017-03-20", "ba", 'line 4: "2017-03-20" in "Due" lies years from'),
        ("Due", "2027-04-01|2072-03-02", "a", "line 3: "),
        ("Due,Listed", "2027-04-01,|2024-03-20,2024-01-05|2027-04-02,2025-06-01", "bac", ""),
        ("Due,Listed", "2027-04-01,|2026-03-20,2027-01-05", "a", "is before the listing date, 2027-01-05"),
        ("Breach date,Listed", "2027-04-01,|2026-12-20,2027-01-05", "ba", "Check the breach date on line 3"),
        ("Listed", "2026-04-01|2016-12-01", "ba", "Check the listing date on line 3"),
    ],
)
def test_a_date_that_looks_mistyped_is_questioned(read, capsys, headers, cells, order, said):
    rows = read(headers, cells)
    assert in_order(rows) == order
    assert said in capsys.readouterr().err + "".join(row.fault for row in rows)


def test_a_pathway_is_an_id_and_a_hospital_number_is_not(casebook, tmp_path):
    def ids(headers, cells):
        (file := tmp_path / "list.csv").write_text(f"{headers},Surgeon,Minutes\n{cells},Ash,60\n")
        return [row.id for row in read_waiting_list(file, parse_settings("").of("main"), casebook)]

    assert ids("Pathway ID", "a") == ids("Pathway ID,ID", "b,a") == ["a"]
    with pytest.raises(OrschedError, match=r'Headers found: "Hospital Number", "Surgeon", "Minutes"\. Head'):
        ids("Hospital Number", "a")
    with pytest.raises(OrschedError, match='"03/04/2026" in "Listed" on line 2 may be'):
        ids("ID,Listed", "a,03/04/2026")


def test_a_total_is_no_patient_and_a_full_stop_makes_no_other_surgeon(read, capsys):
    rows = read("Priority", "1\nb,Ash.,60,1\nTotal,,120,")
    assert [(row.id, row.surgeon, row.fault) for row in rows] == [("a", "Ash", ""), ("b", "Ash", "")]
    assert "Skipped line 4" in capsys.readouterr().err


def test_it_says_how_it_read_the_list(read, capsys):
    read("Name,Priority type,Clock stop", "Ada,1,2027-04-01|Bo,3,")
    used, unused, order, warning = capsys.readouterr().err.splitlines()
    assert used.endswith('"Minutes" as minutes, "Priority type" as priority.')
    assert unused == 'Columns not used: "Name", "Clock stop".'
    assert order.endswith('"Priority type": 3, then 1.')
    assert '"Clock stop" may bear on who is placed' in warning
