"""Plans keep out of the rooms that the rota closes, and never fail for it."""

from datetime import datetime, timedelta
from random import Random

import pytest

from pipelines.cli.last_run import RunRecorder
from pipelines.cli.request import Outcome, Request
from pipelines.days.bookings import CaseToPlan, day_rows
from pipelines.days.building import build_record
from pipelines.days.loading import load_day
from pipelines.days.rulebook import Rulebook
from pipelines.settings import parse_settings
from pipelines.solving.solve_day import solve_day
from pipelines.store.access import open_store
from pipelines.store.connection import open_warehouse
from tests.sites import MONDAY, SETTINGS, TUESDAY, three_rooms

WITH_ROTA = SETTINGS + 'rota = "rota.csv"\n'
ROOMS = "SELECT list(DISTINCT new_room) FROM schedule GROUP BY surgery_date ORDER BY surgery_date"

pytestmark = pytest.mark.slow


def roster(site, *rows):
    lines = (f"{row},08:00,16:00" for row in rows)
    (site.folder.root / "rota.csv").write_text("\n".join(["room,weekday,start,end", *lines]))


def test_cases_leave_a_closed_room_and_only_days_whose_open_rooms_change_are_planned_again(published):
    published.configure(WITH_ROTA + 'engine = "paper"')
    roster(published, "R3,Mon", "R2,Tue")
    assert published.update() == 2
    assert published.query(ROOMS) == [(["R3"],), (["R2"],)]
    # On the booked day, all the work in the two closed rooms is overtime.
    saved = [(480, 22.5 * (150 + 180)), (480, 22.5 * (150 + 120))]
    assert published.query("SELECT rota_minutes, savings FROM daily_efficiency") == saved
    roster(published, "R3,Mon", "R2,Tue", "R1,Tue", "R1,Sat")
    assert published.plan() == 1
    with open_warehouse(published.folder) as warehouse:
        assert load_day(warehouse, "main", datetime.fromisoformat(MONDAY).date()).real_rooms == ("R3",)


def test_a_changed_rota_is_no_run_with_nothing_new(published):
    published.configure(WITH_ROTA)
    roster(published, "R3,Mon")
    RunRecorder(published.folder, Request()).record(Outcome())
    assert RunRecorder(published.folder, Request()).repeat_if_nothing_is_new() == 0
    roster(published, "R2,Mon")
    assert RunRecorder(published.folder, Request()).repeat_if_nothing_is_new() is None


def test_a_day_that_does_not_fit_its_open_rooms_keeps_cases_in_their_closed_one_but_adds_none(site):
    site.configure(WITH_ROTA)
    roster(site, "R1,Mon")
    full = [f"x,{MONDAY},08:00,480,Elm,R1,", *three_rooms(MONDAY)[1:2]]
    site.drop("days.csv", [*full, *three_rooms(TUESDAY)])
    site.update()
    assert site.query("SELECT count(*) FILTER (new_room = booked_room), count(*) FROM schedule") == [(5, 5)]
    assert site.query("SELECT status, rota_minutes FROM daily_efficiency") == [
        ("optimal", 480),
        ("optimal", 0),
    ]
    site.accept(MONDAY)
    site.update()
    assert site.query("SELECT DISTINCT room FROM accepted_plans ORDER BY 1") == [("R1",), ("R2",)]


def test_no_case_is_ever_moved_into_a_closed_room_and_no_day_fails(published):
    published.configure(WITH_ROTA)
    roster(published, "R1,Mon", "R2,Mon")
    published.plan()
    random, opens, emptied = Random(25), datetime.fromisoformat(f"{MONDAY} 08:00"), 0
    rules = ["", "rules.tolerate_booked = true", 'rules.rooms = ["R*"]', 'rules.special_rooms = ["R3"]']
    rules += ['rules.reserved_rooms = ["R2"]', 'objective = "expected_cost"']
    key = "main", opens.date()
    with open_store(published.folder) as store:
        tables = (parse_settings(f"{WITH_ROTA}effort = 0.02\n{rule}").of("main") for rule in rules)
        rulebooks, rows = [Rulebook(store, "main", table) for table in tables], day_rows(store, [key])[key]
    for trial in range(36):
        cases = [
            CaseToPlan(
                *(f"{room}{hour}", f"s{room}{hour}", room, None, opens + timedelta(hours=hour)),
                *(random.choice([60, 120, 240]), random.random() < 0.1),
                usual_rooms=random.choice([None, ["R3"], ["R1", "R3"]]),
                is_add_on=hour > 0 and random.random() < 0.2,
            )
            for room in ("R1", "R2", "R3")
            for hour in (0, 4)
            if (room, hour) == ("R1", 0) or random.random() < 0.75
        ]
        day = build_record(key, rows | {"cases": cases}, rulebooks[trial % 6], opens - timedelta(2))
        solution = solve_day(day)
        assert solution.places, trial
        for places in solution.choices:
            assert {room for room, _ in places.values()} <= {"R1", "R2", "R3"}
            left = [id_ for id_, (room, _) in places.items() if room == "R3"]
            assert all(id_.startswith("R3") for id_ in left), trial
        emptied += any(case.room == "R3" for case in cases) and not left
    assert emptied > 5
