"""The tables that rest on the rota, on a few cases worked out by hand. Minutes count from 07:30."""

from random import Random

import pytest

from pipelines.store.sql_models import model_sql
from solver_core import Options
from tests.pipelines.analysis.history import Booking, History

RELEASE = model_sql("sessions_to_release")
DAY = 24 * 60
SPLIT = "rota_minutes, rota_empty_savings, rota_shift_savings, rota_move_savings, savings"


@pytest.fixture(scope="module")
def history():
    history = History(turnover=10)
    history.sessions(
        ("r1", 0, 240, "s1", "surgeon"), ("r1", 240, 480, "hip", "service"), ("r2", 0, 480), ("r3", 0, 480)
    )
    history.day(
        Booking("a", "s1", "r1", 0, 100, actual=120, began=5, service="eye"),
        Booking("b", "s1", "r1", 110, 100, actual=125, began=145, service="eye"),
        Booking("c", "s2", "r1", 300, 200, actual=220, began=300, service="hip"),
        Booking("d", "s3", "r2", 0, 120, actual=120, began=6, service="eye"),
        Booking("e", "s1", "r2", 100, 60, service="eye"),
        Booking("gone", "s3", "r3", 0, 60, status="cancelled_on_day", service="eye"),
    )
    # April has no rota, and its second day is still to come.
    for on in (30, 31):
        history.day(Booking(f"f{on}", "list of r1", "r1", 0, 60, actual=48), on=on)
    return history.today(31).build("session_utilisation", "scorecard")


def test_a_sessions_minutes_and_its_utilisations(history):
    columns = "room, cases, cases_with_actuals, used_minutes, COLUMNS('_pct')"
    assert history.rows("session_utilisation", columns) == [
        # s1 has 120 + 125 + 60 minutes that day, a turnover of 20 on record, and one of 10 as set.
        ("r1", 2, 2, 215, 89.58, 139.58, 89.58, 89.58),
        # Case b runs 30 minutes into the service's session, and case c has 220 minutes and a turnover of 30.
        ("r1", 2, 2, 210, 87.5, 104.17, 87.5, 75),
        # Cases d and e overlap by 26 minutes.
        ("r2", 2, 1, 180, 37.5, 39.58, 32.08, None),
        ("r3", 0, 0, 0, 0, 0, 0, None),
    ]


def scores(history, month, level, columns="name, measure, observations, value"):
    return history.rows("scorecard", columns, f"month(month) = {month} AND level = '{level}'")


def test_the_hospitals_month(history):
    assert scores(history, 3, "hospital", "measure, observations, value") == [
        ("booked_accurately_pct", 4, 75),
        ("cancelled_on_day_pct", 6, 16.67),
        # Only r1 has every actual time. Its sessions end 30 and 40 minutes late.
        ("early_finish_pct", 2, 0),
        ("first_case_on_time_pct", 2, 50),
        ("late_finish_pct", 2, 50),
        ("own_utilisation_pct", 2, round(100 * (215 + 180) / 480, 2)),
        ("turnover_minutes", 2, 25),
        ("utilisation_pct", 4, 40.21),
    ]


def test_a_session_counts_for_its_owner_and_otherwise_for_whoever_has_most_minutes(history):
    used = history.rows("scorecard", "name, value", "measure = 'utilisation_pct' AND month(month) = 3")
    assert dict(used) == {
        **{"main": 40.21, "r1": 88.54, "r2": 32.08, "r3": 0},
        **{"eye": 51.25, "hip": 87.5, "s1": 89.58, "s2": 87.5, "s3": 32.08},
    }


def test_without_a_rota_the_shift_stands_in_and_coming_days_and_unnamed_surgeons_are_left_out(history):
    found = {row[0]: row[1:] for row in scores(history, 4, "room", "measure, COLUMNS('obs|value|low|trend')")}
    assert found["utilisation_pct"] == (1, 10, None, 88.54, "unclear")
    assert found["early_finish_pct"][:2] == (1, 100)
    assert scores(history, 4, "surgeon") == []


def test_savings_against_the_rota_credit_moves_only_with_their_own_part():
    history = History()
    two_into_one = Booking("a", "s1", "r1", 0, 200), Booking("b", "s2", "r2", 0, 100, ("r1", 200, 480))
    history.sessions(("r1", 0, 720), ("r2", 0, 480), ("r3", 0, 240)).day(*two_into_one)
    # The freed room was staffed only for a morning, and the third room has an urgent case.
    history.sessions(("r1", 0, 480), ("r2", 0, 240), ("r3", 0, 480), on=1)
    history.day(*two_into_one, Booking("u", "s3", "r3", 0, 60, urgent=True), on=1)
    # The shorter shift adds 20 minutes of overtime.
    history.sessions(("r1", 0, 600), on=2).day(Booking("c", "s1", "r1", 0, 500), on=2, status="infeasible")
    history.day(*two_into_one, on=3)
    assert history.select("daily_efficiency", SPLIT) == [
        (1440, 15 * 240, 15 * 240, 15 * 480, 15 * 480),
        (1200, 0, 0, 15 * 240, 15 * 240),
        (600, 0, 15 * 120 - 22.5 * 20, 0, 0),
        (None, None, None, None, 15 * 480),
    ]


@pytest.mark.parametrize("objective", ["staffing", "expected_cost"])
def test_where_the_rota_is_the_shift_moves_are_credited_with_the_days_savings(objective):
    history, random = History(shifts=(480,)), Random(objective)
    for on in range(5):
        first, second = random.randrange(100, 400), random.randrange(50, 200)
        cases = Booking("a", "s1", "r1", 0, first), Booking("b", "s2", "r2", 0, second, ("r1", first, 480))
        history.sessions(("r1", 0, 480), ("r2", 0, 480), on=on)
        history.day(*cases, on=on, options=Options(objective=objective), max_overtime=200)
    assert history.select(
        "daily_efficiency", "DISTINCT rota_move_savings = coalesce(expected_savings, savings)"
    ) == [(True,)]


def booked(id_, minutes, days_ahead, room="r1", **more):
    return Booking(id_, "s1", room, 0, minutes, arrived=days_ahead and -days_ahead * DAY, **more)


def test_a_thin_session_is_compared_with_the_owners_that_stood_so_as_many_days_ahead():
    history = History()
    past = [
        [booked("filled late", 400, 2)],
        [booked("stayed thin", 100, 2)],
        [booked("was full already", 400, 9)],
        [booked("was begun", 100, 9)],
        [booked("full until later", 400, 9, status="cancelled_before", cancelled=-2 * DAY)],
        [booked("empty by then", 400, 9, status="cancelled_before", cancelled=-8 * DAY)],
        [booked("has no booking time", 400, None), booked("beside it", 60, 9, room="r2")],
    ]
    for on, cases in enumerate(past):
        history.sessions(("r1", 0, 480, "s1", "surgeon"), on=on).day(*cases, on=on)
    history.sessions(*((room, 0, 480, "s1", "surgeon") for room in ("r1", "r2", "r3")), ("r4", 0, 480), on=15)
    history.day(booked("thin", 239, 9, room="r2"), booked("half", 240, 9, room="r3"), on=15)
    assert history.today(10).select(
        "sessions_to_release", "room, owner, COLUMNS('booked|similar|filled')"
    ) == [
        ("r1", "s1", 0, 3, 33.3, 6.1, 79.2),
        ("r2", "s1", 239, 1, 0, 0, 79.3),
        ("r4", None, 0, 0, None, None, None),
    ]


def test_going_forward_in_time_the_chance_of_filling_foretells_what_then_happens():
    """Each estimate is made three days before its session, from the bookings that were known then."""
    history, random, chances = History(), Random(25), {"r1": 0.1, "r2": 0.25, "r3": 0.9}
    history.build("schedule", "held_cases")
    fills = {(on, room): random.random() < chances[room] for on in range(70) for room in chances}
    history.db.execute(
        """INSERT INTO stg_sessions SELECT 'main', day, room, room, 'surgeon', day + INTERVAL 8 HOUR,
            day + INTERVAL 16 HOUR, 480, false
        FROM (SELECT DATE '2026-03-02' + unnest($1) AS day, unnest($2) AS room)""",
        [*map(list, zip(*fills, strict=True))],
    )
    history.db.execute(
        """INSERT INTO stg_cases BY NAME SELECT hospital, surgery_date, room, 'booked' AS status,
            session_start AS scheduled_start, surgery_date - 1 AS booked_at,
            if(($1::BOOLEAN[])[rowid + 1], 400, 60) AS planned_minutes
        FROM stg_sessions""",
        [[*fills.values()]],
    )
    history.db.execute("CREATE TABLE all_cases AS FROM stg_cases")
    misses = []
    for today in range(40, 67, 2):
        history.today(today).db.execute(
            "CREATE OR REPLACE TABLE stg_cases AS FROM all_cases"
            " WHERE booked_at < (FROM rota_todays SELECT today)"
        )
        ahead = f"surgery_date = DATE '2026-03-02' + {today + 3}"
        rows = history.db.execute(f"SELECT room, similar_sessions, filled_pct FROM ({RELEASE}) WHERE {ahead}")
        for room, similar, pct in rows.fetchall():
            assert (similar, pct) == (
                today,
                round(100 * sum(fills[on, room] for on in range(today)) / today, 1),
            )
            misses.append((pct / 100 - fills[today + 3, room]) ** 2)
    # r3 has usually filled, so it is never listed. Saying one half every time would score 0.25.
    assert len(misses) == 28
    assert sum(misses) / 28 < 0.2
