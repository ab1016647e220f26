"""A bad row is rejected with its reason, the rest go on, and patients' details go nowhere."""

import pytest

from pipelines.intake.validate.suite import CHECKS
from tests.pipelines.intake.desk import MON, TUE, Desk, text

GOOD = {
    "patient": "Zelda Secret",
    "case_id": None,
    "surgery_date": MON,
    "scheduled_start": "07:30",
    "scheduled_end": "",
    "planned_minutes": "90",
    "room": "A",
    "urgency": "",
    "status": "",
    "booked_at": "",
    "locked": "",
    "actual_start": "",
    "actual_end": "",
    "surgeon": "",
}
BAD = [
    ({"room": "NULL"}, "room is missing"),
    ({"scheduled_start": ""}, "scheduled_start is missing"),
    ({"scheduled_start": "soon"}, 'scheduled_start "soon" cannot be read'),
    ({"surgery_date": "2026-02-30"}, 'surgery_date "2026-02-30" cannot be read'),
    ({"scheduled_start": f"{TUE} 07:30"}, f'is not on surgery_date "{MON}"'),
    ({"planned_minutes": "long"}, 'planned_minutes "long" cannot be read'),
    ({"planned_minutes": "0"}, "is not from 1 minute to 24 hours"),
    ({"planned_minutes": "9e99"}, "is not from 1 minute to 24 hours"),
    ({"planned_minutes": "", "scheduled_end": "07:00"}, 'scheduled_end "07:00" is not after'),
    ({"urgency": "P1"}, 'urgency "P1" is an unknown word: add it to urgency_words'),
    ({"status": "Maybe", "room": ""}, 'room is missing; status "Maybe" is an unknown word'),
    ({"booked_at": "last week"}, 'booked_at "last week" cannot be read'),
    ({"locked": "perhaps"}, 'locked "perhaps" cannot be read'),
    ({"patient": "Secret, Secret"}, "more cells"),
    ({"patient": '"Secret'}, "quote that is never closed"),
    ({"patient": "Zelda,Secret,Secret,7 Secret Lane\nx"}, "fewer cells"),
]
KEPT = [{}, {"actual_start": "late", "actual_end": "09:00"}, {"actual_start": "09:00", "actual_end": "08:00"}]


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("checked"))
    changes = [*(change for change, _ in BAD), *KEPT]
    rows = [",".join((GOOD | {"case_id": f"c{n}"} | change).values()) for n, change in enumerate(changes)]
    # The line break in the last bad row leaves a whole row after it.
    other = desk.write("other.csv", f"x,{TUE},08:00,30,Ash,", f"y,{TUE},08:00,30,Ash,B")
    desk.ingest(desk.write("rows.csv", text(",".join(GOOD), *rows)), other)
    return desk


@pytest.mark.parametrize("number", range(len(BAD)))
def test_each_bad_row_has_its_line_and_reason(checked, number):
    where = f"source_file = 'rows.csv' AND source_line = {number + 2}"
    [reason] = checked.query(f"SELECT reason FROM rejected_rows WHERE {where}")
    assert BAD[number][1] in reason


def test_the_rest_go_on_and_files_validated_together_keep_their_own_results(checked):
    assert checked.query("SELECT case_id FROM cases ORDER BY ALL") == ["c15", "c16", "c17", "c18", "y"]
    assert [(r.rows_read, r.rows_rejected) for r in checked.results] == [(20, 16), (2, 1)]
    assert checked.results[1].checks == dict.fromkeys(CHECKS, 0) | {"room_is_given": 1}
    failed = (
        "SELECT check_name, failed_rows FROM data_checks WHERE source_file = 'other.csv' AND failed_rows > 0"
    )
    assert checked.query(failed) == [("room_is_given", 1)]


def test_an_unusable_actual_time_is_reported_and_its_case_kept(checked):
    warnings = checked.query("SELECT case_id, warning FROM row_warnings")
    assert [(case, warning.split(":")[0]) for case, warning in warnings] == [
        ("c17", 'left out actual_start "late"'),
        ("c18", 'left out actual_end "08'),
    ]
    assert checked.query("SELECT count(actual_minutes) FROM cases") == [0]
    assert "left out for 2 cases: see row_warnings" in checked.assumptions()


def test_unmapped_cells_reach_no_table_or_message(checked):
    checked.assumptions()
    assert "Secret" not in checked.everything()
    assert "c15" in checked.everything()
