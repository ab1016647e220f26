"""The procedure, and the columns that become rules."""

import pytest

from pipelines.intake.init.sample import read_sample
from tests.pipelines.intake.desk import HEADER, MON, TUE, WED, read, table

FORECASTING = '[hospital.main]\nobjective = "expected_cost"'


def test_a_procedure_is_stored_only_while_the_hospital_forecasts(desk):
    rows = f"1,{MON},08:00,60,Ash,A,Knee scope,29881", f"2,{MON},10:00,60,Ash,A,Hip,27130"
    file = desk.write("a.csv", *rows, header=f"{HEADER},Procedure,CPT Code")
    desk.ingest(file)
    assert "29881" not in desk.everything()
    desk.configure(FORECASTING)
    assert desk.ingest() == {"a.csv": "ingested"}
    assert desk.query("SELECT procedure FROM cases") == ["29881", "27130"]
    assert desk.query("SELECT procedure_description FROM cases") == ["Knee scope", "Hip"]
    file.unlink()
    desk.configure("")
    assert desk.ingest() == {}
    assert desk.query("SELECT coalesce(procedure, procedure_description) FROM cases") == [None, None]
    assert "29881" not in desk.everything()


def test_a_hospital_whose_files_are_gone_can_start_to_forecast_and_gains_by_their_return(desk):
    write = lambda: desk.write("a.csv", f"1,{MON},08:00,60,Ash,A,Hip", header=f"{HEADER},Op")  # noqa: E731
    desk.ingest(file := write())
    file.unlink()
    desk.configure(f'{FORECASTING}\ncolumns = {{ procedure = "Op" }}')
    assert desk.ingest() == {}
    assert desk.query("SELECT status FROM extracts") == ["ingested"]
    assert "No procedure is known for 1 case" in desk.assumptions()
    write()
    desk.ingest()
    assert desk.query("SELECT procedure FROM cases") == ["Hip"]


def test_rule_columns_reach_the_cases_under_their_own_names(desk):
    rows = f"1,{MON},08:00,60,Ash,A,45,1st,Dr Oak", f"2,{MON},10:00,60,Ash,A,1:30,Last on list,dr  oak"
    desk.ingest(desk.write("a.csv", *rows, header=f"{HEADER},recovery_minutes,position,anaesthetist"))
    found = desk.query("SELECT recovery_minutes, position, anaesthetist FROM cases")
    assert found == [(45, "first", "Dr Oak"), (90, "last", "Dr Oak")]


def test_headers_that_only_look_like_rules_are_left_alone():
    content = table(Position=["first"], Anaesthetist=["Oak"])
    assert read(content, "position", "anaesthetist") == [(None, None)]
    assert read(table(position=["supine", "prone", "last"]), "position") == [None] * 3


@pytest.mark.parametrize(
    ("position", "second", "proposed"),
    [("first", "Elm", {"position", "anaesthetist"}), ("prone", "Oak", set())],
)
def test_init_proposes_the_rules_that_the_bookings_bear_out(desk, position, second, proposed):
    rows = f"1,{MON},08:00,60,Ash,A,{position},Oak", f"2,{MON},08:30,60,Birch,B,,{second}"
    sample = read_sample(desk.write("a.csv", *rows, header=f"{HEADER},Position,Anaesthetist"), "main")
    assert sample.columns.keys() & {"position", "anaesthetist"} == proposed
    assert sample.result.rows_rejected == 0
    assert '"Anaesthetist" as' in " ".join(sample.notes)


@pytest.mark.parametrize(("days", "overlap"), [((MON, TUE, WED), {"Ash": 25}), ((MON,), {})])
def test_init_proposes_an_overlap_for_a_habit_and_not_for_a_slip(desk, days, overlap):
    slots = "08:00,120,Ash,A", "09:38,90,Ash,B", "08:00,60,Elm,C", "09:00,60,Elm,D"
    rows = [f"{day}{number},{day},{slot}" for day in days for number, slot in enumerate(slots)]
    assert read_sample(desk.write("a.csv", *rows), "main").hospitals["main"].surgeon_overlaps == overlap


def test_a_rejected_row_keeps_its_day_and_tells_namesakes_apart(desk):
    for room in "AB":
        rows = (
            f"{room}1,{MON if room == 'A' else TUE},08:00,60,Ash,{room}",
            f"{room}2,{WED},soon,60,Ash,{room}",
        )
        desk.ingest(desk.write("a.csv", *rows))
    found = desk.query("SELECT arrival, source_line, surgery_date::VARCHAR FROM rejected_rows")
    assert found == [(1, 3, WED), (2, 3, WED)]
