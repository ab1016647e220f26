"""Tables of plans say whether each is followed, and summaries count only those that are."""

from datetime import date, datetime

import pytest

from tests.pipelines.analysis.history import Booking, History

PLANS = ["schedule", "proposals", "proposal_moves", "frontier", "frontier_moves"]
PLANS += ["surgeon_days", "room_days", "case_delays"]


@pytest.fixture(scope="module")
def history():
    """Monday's plan is advised, Tuesday's is dearer than its bookings, and Wednesday's is accepted."""
    history = History()
    for on in (0, 2):
        moved = Booking(f"{on}b", "Birch", "r2", 0, 60, ("r1", 100, 480), actual=60, service="eyes")
        history.day(Booking(f"{on}a", "Ash", "r1", 0, 100, actual=110), moved, on=on)
    history.day(
        Booking("1a", "Ash", "r1", 0, 100, actual=130),
        Booking("1b", "Ash", "r1", 100, 60, ("r1", 600, 720), actual=60),
        on=1,
    )
    for day in (date(2026, 3, 2), date(2026, 3, 3)):
        history.insert("plan_choices", [(day, 1, False), (day, 2, True)])
    history.insert("choice_moves", [(date(2026, 3, 3), 2, "1b", "r1", datetime(2026, 3, 3, 17, 30))])
    history.db.execute("UPDATE day_plans SET acceptance = 1 WHERE day(surgery_date) = 4")
    return history.build(*PLANS, "moves", "surgeon_summary", "open_intervals", "rooms_in_use")


def test_moves_are_those_advised_or_accepted(history):
    assert history.rows("moves", "case_id, proposal, booked_room, new_room, is_accepted") == [
        ("0b", 1, "r2", "r1", False),
        ("2b", 1, "r2", "r1", True),
    ]
    assert history.rows("schedule", "case_id, service, is_followed", "is_moved") == [
        ("0b", "eyes", True),
        ("1b", None, False),
        ("2b", "eyes", True),
    ]


def test_each_table_of_plans_marks_the_rejected_one(history):
    marks = {table: history.rows(table, "DISTINCT is_followed", "day(surgery_date) = 3") for table in PLANS}
    assert marks == {table: [(False,)] for table in PLANS}
    assert history.rows("frontier", "day(surgery_date), choice", "is_followed") == [(2, 2)]


def test_a_surgeon_bears_nothing_of_a_rejected_plan(history):
    columns = "surgeon, cases_moved, calls, added_idle_minutes, delay_minutes_before, delay_minutes_after"
    assert history.rows("surgeon_summary", f"{columns}, COLUMNS('later_finish|credit')") == [
        ("Ash", 0, 0, 0, 10, 10, 0, 0, 0, 0, None),
        ("Birch", 2, 2, 0, 0, 10, 14_400, 7_200, 7_200, 2, 100),
    ]


def test_the_charts_of_the_day_leave_a_rejected_plan_out(history):
    assert history.rows("open_intervals", "*") == []
    last_quarters = history.rows(
        "rooms_in_use", "scenario, max(start_minute)", "basis = 'planned' GROUP BY 1"
    )
    assert dict(last_quarters) == {"before": 150, "after": 150}


def test_credits_add_up_to_the_day_though_its_proposals_do_not():
    history = History().day(
        *(Booking("a", "Ash", "r1", 0, 60), Booking("b", "Birch", "r2", 0, 60, ("r1", 60, 480))),
        *(Booking("c", "Cedar", "r3", 0, 60), Booking("d", "Dale", "r4", 0, 60, ("r3", 60, 480))),
    )
    history.build("int_plans").db.execute(
        "UPDATE evaluated_proposals SET savings = 4000 * (2 * proposal - 1)"
    )
    credits = history.select("surgeon_summary", "savings_credit", "calls > 0 ORDER BY 1")
    assert credits == [(14_400 / 4,), (14_400 * 3 / 4,)]
