"""The ledger banks what the moves caused, and a banked day is a record."""

from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

from pipelines.days.record import Acceptance, AcceptedCase, Booking, Move
from pipelines.days.requests import Place
from pipelines.days.sessions import Session, in_sessions
from pipelines.pricing.ledger import HAD_TIME, OPENED_AGAIN, banked_lines
from pipelines.reports.build import build_reports
from solver_core import Case, Options
from solver_core.interface import Actual
from tests.records import at, record
from tests.sites import COMING, HEADER, MONDAY, SETTINGS, Site

COLUMNS = f"{HEADER},urgency,status,cancelled_at,actual_start,actual_end"
CASES = {"a": ("Ash", 150), "b": ("Birch", 180), "c": ("Cedar", 120), "u": ("Urgent", 60)}
BOOKED = {"a": ("R1", "08:00"), "b": ("R2", "08:30"), "c": ("R3", "12:00")}
PLANNED = {"a": ("R1", "08:00"), "b": ("R1", "10:30"), "c": ("R1", "13:30")}
BANKED = "SELECT banked_savings FROM savings_ledger"


def accepted_day(places=BOOKED, moves=PLANNED, options=None, **rules):
    """Three rooms, accepted as one."""
    cases = [
        Case(i, *CASES[i], (at(clock) - at("08:00")).seconds // 60, room)
        for i, (room, clock) in places.items()
    ]
    day = record(*cases, options=options, **rules)
    new = {id_: Place(room, at(clock)) for id_, (room, clock) in moves.items()}
    acceptance = Acceptance(
        *(1, "Pat", at("07:00"), at("07:00")),
        cases={id_: AcceptedCase(*CASES[id_], place) for id_, place in new.items()},
        first_cases=frozenset(new),
        moves={i: Move(day.baseline[i], (place,)) for i, place in new.items() if place != day.baseline[i]},
    )
    return replace(day, acceptance=acceptance, urgent_rooms=("ER",))


def lines(places, *, lengths=None, began=None, cancelled=(), day=None):
    day, bookings, actuals = day or accepted_day(), {}, {}
    for id_, (room, clock) in places.items():
        status = "cancelled_on_day" if id_ in cancelled else "booked"
        bookings[id_] = Booking(id_, *CASES[id_], Place(room, at(clock)), status=status)
        if id_ not in cancelled:
            start = day.minute(at((began or {}).get(id_, clock)))
            actuals[id_] = Actual(start, (lengths or {}).get(id_, CASES[id_][1]))
    return banked_lines(replace(day, bookings=bookings), [["b"], ["c"]], actuals)


@pytest.mark.parametrize(
    ("places", "happened", "banked"),
    [
        (PLANNED, {}, 14_400),
        (PLANNED | {"u": ("R4", "12:00")}, {}, 7200),
        (PLANNED | {"u": ("ER", "12:00")}, {}, 14_400),
        (PLANNED | {"u": ("R2", "22:00")}, {}, 14_400),
        (PLANNED | {"u": ("R2", "09:00")}, {}, 7200),
        (PLANNED | {"u": ("R2", "09:00")}, {"lengths": {"u": 600}}, 7200),
        (PLANNED, {"cancelled": "b"}, 14_400),
        (PLANNED, {"lengths": {"a": 220}}, 14_400 - 22.5 * 40),
        (BOOKED | {"b": ("R1", "10:30")}, {}, 7200),
        (BOOKED | {"b": ("R1", "10:30"), "c": ("R4", "14:00")}, {}, 7200),
        (BOOKED | {"c": ("R2", "12:00")}, {}, 0),
        (BOOKED, {"lengths": {"c": 400}}, 0),
        (BOOKED, {"began": {"b": "10:30"}}, 0),
    ],
    ids=[
        "followed",
        "an urgent case opened a fourth room",
        "an urgent case in the urgent room",
        "an urgent case at night",
        "a freed room was opened again",
        "and for much longer",
        "a case was cancelled on the day",
        "the one room ran over",
        "half followed",
        "half followed, and the office rebooked the rest",
        "ignored, with another move",
        "ignored, and a case ran very late",
        "ignored, and a case began at its new time",
    ],
)
def test_what_a_day_banks(places, happened, banked):
    assert sum(line.banked for line in lines(places, **happened)) == banked


def test_the_working_names_each_proposal_and_room():
    def working(places):
        return [(own.proposal, own.room, own.banked, own.note) for own in lines(places)]

    assert working(PLANNED | {"u": ("R2", "09:00")}) == [(1, "R2", 0, OPENED_AGAIN), (2, "R3", 7200, None)]
    assert working(PLANNED | {"u": ("R4", "09:00")}) == [
        (1, "R2", 7200, None),
        (2, "R3", 7200, None),
        (2, "R4", -7200, HAD_TIME),
    ]


@pytest.mark.parametrize(("start", "banked"), [("14:00", 2 * 3600), ("09:00", 3600)])
def test_a_freed_session_banks_though_another_of_its_room_is_used(start, banked):
    half_days = Session(0, 240), Session(300, 540)
    day, rota = accepted_day(BOOKED | {"c": ("R3", "09:00")}), dict.fromkeys(["R2", "R3"], half_days)
    rota["R1"] = (Session(0, 480),)
    day = replace(day, rules=in_sessions(day.rules, rota, rota), sessions=rota, real_rooms=tuple(rota))
    assert sum(line.banked for line in lines(PLANNED | {"u": ("R2", start)}, day=day)) == banked


@pytest.mark.parametrize("objective", ["staffing", "expected_cost"])
def test_an_ignored_plan_banks_exactly_0_whatever_else_happens(objective):
    day = accepted_day(options=Options(objective=objective), shifts=(480, 720), turnover=10)
    for seed in range(150):
        random = Random(seed)

        def clock(random=random):
            return f"{at('06:00') + timedelta(minutes=7 * random.randrange(140)):%H:%M}"

        places = {"u": (random.choice(["R1", "R2", "R4", "ER"]), clock())}
        for id_, (room, start) in BOOKED.items():
            # The office may go anywhere but into the room that the plan chose.
            own_move = random.choice(["R2", "R3", "R4", room]), clock()
            places[id_] = own_move if random.random() < 0.3 else (room, start)
        happened = {
            "lengths": {id_: random.randrange(5, 600) for id_ in places},
            "began": {id_: clock() for id_ in places},
            "cancelled": [id_ for id_ in "bcu" if random.random() < 0.2],
        }
        assert [line.banked for line in lines(places, day=day, **happened)] == [0, 0], seed


def extract(day, places, *, has_actuals=False, cancelled=()):
    for id_, (room, clock) in places.items():
        surgeon, minutes = CASES[id_]
        end = f"{at(clock) + timedelta(minutes=minutes):%H:%M}"
        outcome = f"booked,,{day} {clock},{day} {end}" if has_actuals else "booked,,,"
        outcome = f"cancelled,{day} 07:00,," if id_ in cancelled else outcome
        urgency = "urgent" if id_ == "u" else "elective"
        yield f"{id_},{day},{clock},{minutes},{surgeon},{room},eyes,{urgency},{outcome}"


@pytest.mark.slow
def test_a_case_that_is_cancelled_while_the_day_is_under_way_still_banks_its_room(site, monkeypatch):
    site.configure(SETTINGS + 'timezone = "UTC"')
    site.drop("booked.csv", extract(COMING, BOOKED), COLUMNS)
    site.update()
    site.accept(COMING)
    site.drop("morning.csv", extract(COMING, PLANNED, cancelled="b"), COLUMNS)
    monkeypatch.setenv("ORSCHED_NOW", f"{COMING}T07:30Z")
    site.update()
    # The rates rise only after the day, and before its actual times arrive.
    site.configure(SETTINGS + 'timezone = "UTC"\nstaffed_minute_cost = 30')
    site.drop("record.csv", extract(COMING, PLANNED, has_actuals=True, cancelled="b"), COLUMNS)
    monkeypatch.setenv("ORSCHED_NOW", "2099-01-01T08:00Z")
    site.update()
    assert site.query(BANKED) == [(14_400,)]


@pytest.fixture(scope="module")
def banked_monday(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("banked") / "data")
    site.drop("booked.csv", extract(MONDAY, BOOKED), COLUMNS)
    site.update()
    site.accept(MONDAY)
    site.update()
    site.drop("record.csv", extract(MONDAY, PLANNED | {"u": ("R4", "09:00")}, has_actuals=True), COLUMNS)
    site.update()
    return site


@pytest.mark.slow
def test_the_days_page_shows_the_working(banked_monday):
    rows = "SELECT room, staffed_minutes_without, staffed_minutes_with, banked_savings FROM ledger_lines"
    assert sorted(banked_monday.query(rows)) == [
        ("R2", 480, 0, 7200),
        ("R3", 480, 0, 7200),
        ("R4", 0, 480, -7200),
    ]
    build_reports(banked_monday.folder, workers=1)
    page = (banked_monday.folder.reports / f"main/{MONDAY}.html").read_text()
    assert "banked $7,200" in page
    assert HAD_TIME in page


@pytest.mark.slow
@pytest.mark.parametrize(
    "later",
    [
        'staffed_minute_cost = 30\novertime_minute_cost = 45\nurgent_rooms = ["R1", "R4"]',
        'working_days = ["tue"]\nobjective = "expected_cost"',
    ],
    ids=["rates and urgent rooms", "calendar and objective"],
)
def test_no_later_setting_changes_a_banked_day(banked_monday, tmp_path, later):
    site = banked_monday.copy(tmp_path / "data")
    before = [site.query(f"FROM {table}") for table in ("savings_ledger", "ledger_lines")]
    site.configure(SETTINGS + later)
    site.update()
    assert [site.query(f"FROM {table}") for table in ("savings_ledger", "ledger_lines")] == before


@pytest.mark.slow
def test_a_correction_to_its_own_cases_does_change_it(banked_monday, tmp_path):
    site = banked_monday.copy(tmp_path / "data")
    site.drop("corrected.csv", extract(MONDAY, PLANNED | {"u": ("R4", "22:00")}, has_actuals=True), COLUMNS)
    site.update()
    assert site.query(BANKED) == [(14_400,)]


@pytest.mark.slow
def test_an_acceptance_after_the_actual_times_banks_nothing(site):
    site.drop("booked.csv", extract(MONDAY, BOOKED, has_actuals=True), COLUMNS)
    site.update()
    site.accept(MONDAY)
    site.drop("rewritten.csv", extract(MONDAY, PLANNED, has_actuals=True), COLUMNS)
    site.update()
    assert site.query(BANKED) == [(0,)]
