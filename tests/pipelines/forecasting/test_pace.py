"""Real turnover and late first cases are learnt from earlier days alone, and so are usual rooms."""

from datetime import date, datetime, timedelta
from random import Random

import pytest

from pipelines.days.bookings import CaseToPlan, day_rows
from pipelines.days.loading import load_day
from pipelines.days.staging import stage_cases
from pipelines.intake.ingest import ingest
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from pipelines.store.connection import open_warehouse
from tests.sites import HEADER, MONDAY, SETTINGS

RECORDED = f"{HEADER},actual_start,actual_end"
BOOKED_15 = SETTINGS.replace("turnover_minutes = 0", "turnover_minutes = 15")
RISK = 'objective = "expected_cost"\neffort = 0.01\n'
MONDAYS = [date.fromisoformat(MONDAY) + timedelta(weeks=week) for week in range(7)]

pytestmark = pytest.mark.slow


def row(day, room, booked, began, minutes=230, service="general"):
    """Times are minutes from 08:00."""
    booked, began, ended = (
        datetime.fromisoformat(f"{day} 08:00") + timedelta(minutes=m)
        for m in (booked, began, began + minutes)
    )
    return f"{booked:%m%d%H%M}{room},{day},{booked:%H:%M},{minutes},S{room},{room},{service},{began},{ended}"


def slow_days(second_booked=245, second_began=267):
    """Two rooms a day, which start 7 minutes late and take 30 to turn over."""
    times = (0, 7), (second_booked, second_began)
    return [row(day, room, *own) for day in MONDAYS for room in ("R1", "R2") for own in times]


def paces(site):
    with open_warehouse(site.folder) as warehouse:
        days = [load_day(warehouse, "main", day).rules for day in MONDAYS]
    return [(day.extra_turnover, day.first_case_lateness) for day in days]


def test_the_replay_takes_up_the_pace_once_ten_turnovers_are_on_record(site):
    site.configure(BOOKED_15)
    site.drop("history.csv", slow_days(), RECORDED)
    site.update()
    figures = "SELECT realised_overtime_minutes_before, realised_delay_minutes_before FROM daily_efficiency"
    assert site.query(figures) == [(0, 0)] * 5 + [(2 * 17, 2 * 22)] * 2
    [(learnt,)] = site.query("SELECT assumption FROM assumptions WHERE topic = 'pace'")
    assert "really takes 30 minutes, against 15 as planned, and first cases start 7 minutes late" in learnt
    assert paces(site) == [(0, 0)] * 7


@pytest.mark.parametrize(
    ("settings", "rows", "pace"),
    [
        ("", slow_days(), (15, 7)),
        ("rules.services.General.turnover_minutes = 40", slow_days(), (-10, 7)),
        ("", slow_days(second_booked=300, second_began=300), (0, 7)),
    ],
    ids=["slow", "a service's own turnover", "idle time is no turnover"],
)
def test_the_search_is_given_the_pace(site, settings, rows, pace):
    site.configure(BOOKED_15 + RISK + settings)
    site.drop("history.csv", rows, RECORDED)
    site.update()
    assert paces(site) == [(0, 0)] * 5 + [pace] * 2


def test_usual_rooms_match_a_look_back_from_each_day(site):
    random, first = Random(5), date(2021, 1, 4)
    offsets = {7 * random.randrange(200) + random.randrange(5) for _ in range(70)}
    worked = {first + timedelta(offset): f"R{random.randrange(12)}" for offset in offsets}
    site.drop("history.csv", [f"{day},{day},08:00,60,Ash,{room}," for day, room in worked.items()])
    with open_store(site.folder) as store:
        ingest(store, site.folder, settings := load_settings(site.folder.settings))
        stage_cases(store, settings)
        found = day_rows(store, [("main", day) for day in worked])
    for day in worked:
        # A day is planned two days ahead, from the 365 days before that.
        rooms = [room for earlier, room in worked.items() if 2 < (day - earlier).days <= 367]
        assert CaseToPlan(*found["main", day]["cases"][0]).usual_rooms == (
            sorted(set(rooms)) if len(rooms) >= 5 else None
        )


def test_usual_rooms_are_the_services_or_else_the_surgeons_of_the_year_before(site):
    site.configure(SETTINGS + RISK)
    rows = [row(day, "R1", 0, 0, service="eyes") for day in MONDAYS] + [
        row(day, "R2", 0, 0, service="") for day in MONDAYS
    ]
    rows += [row("2024-02-05", "R3", 0, 0, service="eyes"), row(MONDAYS[5], "R4", 0, 0, service="eyes")]
    site.drop("history.csv", rows, RECORDED)
    site.update()
    with open_warehouse(site.folder) as warehouse:
        days = [load_day(warehouse, "main", day).rules for day in MONDAYS[4:]]
    assert [{case.room: case.usual_rooms for case in day.cases} for day in days] == [
        {"R1": None, "R2": None},
        {"R1": ("R1",), "R2": ("R2",), "R4": ("R1",)},
        {"R1": ("R1", "R4"), "R2": ("R2",)},
    ]


def test_the_spread_of_turnovers_is_learnt_too(site):
    site.configure(BOOKED_15)
    times = [("R1", 0, 0), ("R1", 245, 254), ("R2", 0, 0), ("R2", 245, 266)]
    site.drop("history.csv", [row(day, *own) for day in MONDAYS for own in times], RECORDED)
    settings = load_settings(site.folder.settings)
    with open_store(site.folder) as store:
        ingest(store, site.folder, settings)
        stage_cases(store, settings)
        assert [load_day(store, "main", day).turnover_sd for day in MONDAYS] == [0] * 5 + [6] * 2
