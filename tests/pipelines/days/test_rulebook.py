"""Rules in the settings and in extract columns reach the solver, in the extracts' spelling."""

from datetime import date

import pytest

from pipelines.days.loading import load_day
from pipelines.days.options import options_of
from pipelines.days.rulebook import Rulebook
from pipelines.days.staging import stage_cases
from pipelines.settings import parse_settings
from pipelines.store.access import open_store
from solver_core import SurgeonRules
from tests.sites import HEADER, MONDAY, SETTINGS, three_rooms

RULES = SETTINGS + "[hospital.main.rules]\n"

pytestmark = pytest.mark.slow


def monday_under(site, rules):
    settings = parse_settings(RULES + rules)
    with open_store(site.folder) as store:
        stage_cases(store, settings)
        day = load_day(store, "main", date.fromisoformat(MONDAY))
        return day.rules, Rulebook(store, "main", settings.of("main")).warnings()


def test_surgeons_clock_times_become_minutes_from_the_days_start(published):
    day, warnings = monday_under(
        published,
        'surgeons." ASH " = { available = [{ earliest = "09:30", latest = "14:00" }], half_day = true }',
    )
    assert day.surgeons == {"Ash": SurgeonRules(earliest=90, latest=360, half_day=True)}
    assert warnings == []


def test_a_service_gives_its_cases_rooms_turnover_and_equipment(published):
    rules = (
        'equipment.Laser = 1\nservices.Eyes = { rooms = ["r3"], turnover_minutes = 5, equipment = ["laser"] }'
    )
    day, _ = monday_under(published, rules)
    assert [(case.rooms, case.turnover, case.equipment) for case in day.cases[1:]] == [
        (None, None, ()),
        (("R3",), 5, ("Laser",)),
    ]
    assert day.equipment == {"Laser": 1}


@pytest.mark.parametrize(
    ("rules", "allowed"),
    [
        ('special_rooms = ["R2"]', [None, ("R2",), None]),
        ('reserved_rooms = ["R2"]', [("R1", "R3"), ("R1", "R2", "R3"), ("R1", "R3")]),
        (
            'services.general.rooms = ["R*"]\ncases.03a.rooms = ["R1", "R9"]',
            [("R1",), ("R1", "R2", "R3"), None],
        ),
    ],
)
def test_room_limits_combine(published, rules, allowed):
    day, _ = monday_under(published, rules)
    assert [case.rooms for case in day.cases] == allowed


def test_unknown_names_are_warned_of_with_the_nearest(published):
    _, warnings = monday_under(published, 'surgeons.Brich.keep_order = true\nservices.eye.rooms = ["R33"]')
    assert warnings == [
        'A rule names the room "R33", which is in no extract. The nearest is "R3".',
        'A rule names the surgeon "Brich", which is in no extract. The nearest is "Birch".',
        'A rule names the service "eye", which is in no extract. The nearest is "eyes".',
    ]


def test_a_locked_column_pins_its_case(site):
    rows = [f"{row},{locked}" for row, locked in zip(three_rooms(MONDAY), ["no", "no", "yes"], strict=True)]
    site.drop("locked.csv", rows, HEADER + ",locked")
    site.update()
    # With c held at 12:00 to 14:00, neither side of it has room for both a and b.
    assert site.query("SELECT is_moved FROM schedule WHERE case_id = '03c'") == [(False,)]
    assert site.query("SELECT staffed_minutes_after, status FROM daily_efficiency") == [(960, "optimal")]


def test_conflicting_rules_keep_the_booked_day_and_others_go_on(published, capsys):
    window = 'surgeons.Ash.available = [{ weekdays = ["mon"], earliest = "10:00" }]'
    published.configure(RULES + f"cases.03a.locked = true\n{window}")
    assert published.run() == 0
    monday, tuesday = published.query("SELECT status, savings, recommended, reason FROM daily_efficiency")
    assert monday[:3] == ("infeasible", 0, False)
    assert all(word in monday[3] for word in ("locked", "03a", "earliest", "Ash"))
    assert tuesday[:3] == ("optimal", 14400, True)
    assert published.query(
        f"SELECT count(*), bool_or(is_moved) FROM schedule WHERE surgery_date = '{MONDAY}'"
    ) == [(3, False)]
    assert "keeps its booked plan" in capsys.readouterr().err


def test_the_price_of_disruption_picks_from_the_frontier(published):
    # Freeing one room changes no start. The second saves $7,200 for 210 minutes: $34 a minute.
    frontier = (
        f"SELECT rooms, disruption_minutes, savings, is_chosen FROM frontier WHERE surgery_date = '{MONDAY}'"
    )
    assert published.query(frontier)[-2:] == [(2, 0, 7200, False), (1, 210, 14400, True)]
    published.configure(SETTINGS + "min_savings_per_disruption_minute = 35")
    published.update()
    assert published.query(frontier)[-2:] == [(2, 0, 7200, True), (1, 210, 14400, False)]
    assert published.query("SELECT DISTINCT savings, recommended FROM daily_efficiency") == [(7200, True)]


def test_the_frontier_staffs_no_more_than_the_booked_day(site):
    # R1 runs 60 minutes late, so counts as short. A long R1 would move nothing, but costs more than booked.
    site.configure(SETTINGS.replace("[480]", "[480, 720]"))
    site.drop("late.csv", [f"a,{MONDAY},13:00,240,Ash,R1,general", f"b,{MONDAY},08:00,480,Birch,R2,general"])
    site.update()
    assert site.query("SELECT staffed_minutes_before FROM daily_efficiency") == [(960,)]
    assert site.query("SELECT staffed_minutes, disruption_minutes FROM frontier") == [(960, 60), (720, 180)]


def test_recovery_time_comes_from_the_case_else_its_service_else_the_hospital(site):
    rows = [f"{row},{minutes}" for row, minutes in zip(three_rooms(MONDAY), ("20", "", ""), strict=True)]
    site.drop("day.csv", rows, f"{HEADER},recovery_minutes")
    site.plan()
    day, warnings = monday_under(
        site, "recovery_beds = 2\nrecovery_minutes = 60\nservices.eyes.recovery_minutes = 0"
    )
    assert (day.recovery_beds, [case.recovery_minutes for case in day.cases], warnings) == (
        2,
        [20, 60, 0],
        [],
    )
    assert "no recovery time" in monday_under(site, "recovery_beds = 2")[1][0]


def test_overlap_positions_and_anaesthetists_reach_the_day(site):
    extra = ("first,Gray", ",GRAY", ",Hill")
    rows = [f"{row},{more}" for row, more in zip(three_rooms(MONDAY), extra, strict=True)]
    site.drop("day.csv", rows, f"{HEADER},position,anaesthetist")
    site.plan()
    rules = 'surgeon_overlap = 20\nsurgeons.ash.surgeon_overlap = 0\ncases.03c.position = "last"\n'
    day, warnings = monday_under(site, rules + "anaesthetists = { gray = 2, Hil = 3 }")
    assert [day.overlap_of(name) for name in ("Ash", "Birch")] == [0, 20]
    assert [case.position for case in day.cases] == ["first", None, "last"]
    assert [day.anaesthetists.get(case.anaesthetist, 1) for case in day.cases] == [2, 2, 1]
    assert warnings == ['A rule names the anaesthetist "Hil", which is in no extract. The nearest is "Hill".']


def test_costs_in_money_become_weights_in_staffed_minutes():
    text = 'objective = "expected_cost"\nstaffed_minute_cost = 10\nretime_cost = 50\ngrid_minutes = 15'
    options = options_of(parse_settings(SETTINGS + text).of("main"))
    assert (options.retime_weight, options.delay_weight, options.overtime_ratio, options.grid) == (
        5,
        1,
        2.25,
        15,
    )


def test_the_calendar_of_the_whole_united_kingdom_points_to_englands(published):
    settings = parse_settings(SETTINGS + 'holidays = "GB"')
    with open_store(published.folder) as store:
        assert "GB-ENG" in Rulebook(store, "main", settings.of("main")).warnings()[0]


@pytest.mark.parametrize(("clock", "minute"), [("20:00", 720), ("01:30", 1050), ("08:00", 1440)])
def test_the_latest_postponed_end_may_lie_after_midnight(published, clock, minute):
    day, _ = monday_under(published, f'latest_postponed_end = "{clock}"\nmajor_case_minutes = 360')
    assert (day.latest_postponed_end, day.major_case_minutes) == (minute, 360)
