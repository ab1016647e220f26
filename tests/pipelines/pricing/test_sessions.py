"""With a rota, days are planned and priced in its sessions."""

from dataclasses import replace
from random import Random

import pytest

from pipelines.days.sessions import Session, hours_of, in_sessions
from pipelines.planner.slot_page import HoldOrder, hold_slot
from pipelines.pricing.judging import judge
from pipelines.reports.build import build_reports
from pipelines.solving.solve_day import solve_day
from solver_core import Case, Options
from tests.records import record
from tests.sites import COMING, HEADER, SETTINGS

FOR_RISK = (
    'objective = "expected_cost"\neffort = 0.05\nrules.tolerate_booked = true\nrules.max_overtime = 30\n'
)
WITH_ROTA = SETTINGS + 'rota = "rota.csv"\nurgent_rooms = ["ER"]\n' + FOR_RISK


def roster(site, *rows):
    site.configure(WITH_ROTA)
    (site.folder.root / "rota.csv").write_text("\n".join(["room,weekday,start,end,owner", *rows]))


def day_with(sessions, *cases, objective="expected_cost", **rules):
    rota = {room: tuple(Session(*own) for own in hours) for room, hours in sessions.items()}
    day = record(*cases, options=Options(objective=objective, effort=0.02), **rules)
    return replace(day, rules=in_sessions(day.rules, rota, rota), sessions=rota, real_rooms=tuple(rota))


def advice(day):
    best = judge(day, solve_day(day).places)
    return best if best.comparison.is_recommended else judge(day, day.baseline)


@pytest.mark.parametrize("objective", ["expected_cost", "staffing"])
@pytest.mark.parametrize(
    ("sessions", "cases", "savings"),
    [
        ({"OR 1": [(0, 240)], "OR 2": [(300, 540)]}, [(200, 0), (200, 300)], 0),
        ({"OR 1": [(0, 480)], "OR 2": [(180, 360)]}, [(150, 0), (90, 180)], 2700),
        ({"OR 1": [(300, 780)], "OR 2": [(300, 780)]}, [(120, 300), (80, 300)], 7200),
    ],
    ids=["a morning and an afternoon", "a short session", "two evenings"],
)
def test_moves_get_credit_only_for_the_sessions_that_they_free(sessions, cases, savings, objective):
    booked = [
        Case(room, room, minutes, start, room) for room, (minutes, start) in zip(sessions, cases, strict=True)
    ]
    plan = advice(day_with(sessions, *booked, objective=objective, max_overtime=30))
    assert not plan.problems
    assert plan.savings == savings or (objective == "staffing" and plan.savings < savings)
    assert min(start for _, start in plan.plan.placement.values()) >= min(
        own[0][0] for own in sessions.values()
    )


@pytest.mark.parametrize("objective", ["expected_cost", "staffing"])
def test_no_advised_move_lies_outside_a_session(objective):
    patterns = (
        [(0, 240)],
        [(300, 540)],
        [(0, 240), (300, 540)],
        [(0, 480)],
        [(0, 180), (360, 600)],
        [(120, 600)],
    )
    moves = 0
    for seed in range(25):
        random = Random(seed)
        sessions = {f"R{number}": random.choice(patterns) for number in range(random.randint(2, 4))}
        cases = [
            Case(
                f"{room}-{since}", random.choice("stuvwxyz") + room, random.randrange(30, 150, 5), since, room
            )
            for room, hours in sessions.items()
            for since, _ in hours
        ]
        day = day_with(sessions, *cases, objective=objective, turnover=10, max_overtime=20)
        plan = advice(day)
        assert not plan.problems, seed
        for id_, (room, start) in day.placement(plan.moves).items():
            hours = sessions[room]
            closes = hours[-1][1] if hours == patterns[2] else next(b for a, b in hours if a <= start < b)
            assert any(a <= start < b for a, b in hours), seed
            assert start + day.cases[id_].minutes <= closes + 20, seed
            moves += 1
    assert moves > (20 if objective == "expected_cost" else 0)


def test_a_move_that_only_hides_a_mornings_overrun_is_not_advised():
    cases = Case("b", "Bob", 200, 0, "R2", log_sd=0.3), Case("e", "Eve", 60, 600, "R3", log_sd=0.3)
    day = day_with({"R2": [(0, 240)], "R3": [(0, 240), (600, 780)]}, *cases)
    assert not judge(day, day.places({"b": ("R3", 0), "e": ("R3", 600)})).comparison.is_recommended


def test_the_bound_is_true_of_sessions_that_are_shorter_than_a_shift():
    solution = solve_day(day_with({"R1": [(0, 240)]}, Case("a", "Ash", 200, 0, "R1")))
    assert (solution.status, solution.lower_bound, solution.least_staffed_minutes) == ("feasible", 200, 240)


def test_a_room_with_many_sessions_has_the_nearest_joined():
    sessions = [Session(60 * hour, 60 * hour + 50 - hour) for hour in range(9)]
    assert hours_of(sessions) == ((0, 109), *(own[:2] for own in sessions[2:]))


def test_tables_and_pages_follow_the_sessions_and_name_their_owners(site):
    roster(
        site,
        *(
            "R1,Mon,08:00,16:00,Ash",
            "R2,Mon,11:00,14:00,Birch",
            "R3,Mon,13:00,17:00,Cedar",
            "ER,Mon,00:00,24:00,",
        ),
    )
    site.drop("day.csv", [f"a,{COMING},08:00,150,Ash,R1,eyes", f"b,{COMING},11:00,90,Birch,R2,ears"])
    site.update()
    figures = "savings, staffed_minutes_before, staffed_minutes_after, rota_empty_savings"
    assert site.query(f"SELECT {figures} FROM daily_efficiency") == [(2700, 660, 480, 240 * 15)]
    assert site.query("SELECT case_id, new_room, session_owner FROM moves") == [("b", "R1", "Ash")]
    paid = "SELECT room, hour(paid_from[1]), hour(paid_until[1]) FROM room_days WHERE scenario = 'before'"
    assert site.query(paid) == [("R1", 8, 16), ("R2", 11, 14)]
    # R1 is less than half booked, but the plan moves a case into it.
    assert site.query(f"SELECT room FROM sessions_to_release WHERE surgery_date = '{COMING}'") == [("R3",)]
    build_reports(site.folder, workers=1)
    page = (site.folder.reports / f"main/{COMING}.html").read_text()
    assert "the session of Ash" in page
    assert page.count('class="session"') == 4


@pytest.mark.slow
def test_slots_lie_inside_sessions_and_a_held_one_that_the_rota_closes_is_announced(site, capsys):
    roster(site, "R1,Mon,08:00,12:00,Ash", "R2,Mon,17:00,21:00,Elm")
    site.drop("day.csv", [f"a,{COMING},08:00,180,Ash,R1,eyes", f"e,{COMING},17:00,60,Elm,R2,eyes"], HEADER)
    site.update()
    capsys.readouterr()
    site.cli("slots", "--surgeon", "Elm", "--minutes", 120, "--from", COMING, "--to", COMING)
    shown = capsys.readouterr().out
    assert "R2" in shown
    assert "R1" not in shown
    site.cli("slots", "--surgeon", "Elm", "--minutes", 250, "--from", COMING, "--to", COMING)
    assert "longer than any room is open for" in "".join(capsys.readouterr())

    asked = {"hospital": "main", "surgeon": "Elm", "minutes": 120, "first": COMING}
    hold_slot(site.folder, HoldOrder(**asked, room="R2", start=f"{COMING} 18:00", hours=24), "Pat")
    roster(site, "R1,Mon,08:00,12:00,Ash", "R2,Mon,15:00,18:00,Elm")
    assert site.run() == 0
    assert f"held for Elm on {COMING} at 18:00 is in R2, which the rota closes" in " ".join(
        "".join(capsys.readouterr()).split()
    )
