"""What is planned at each stage of a day's life, and what its savings count from."""

from datetime import date, timedelta

import pytest

from pipelines.reports.build import build_reports
from tests.sites import COMING, HEADER, MONDAY, SETTINGS, Site, three_rooms

TIMED = f"{HEADER},booked_at,status,cancelled_at"
RECORDED = f"{HEADER},actual_start,actual_end"
PLACES = "SELECT case_id, new_room, strftime(new_start, '%H:%M') FROM schedule ORDER BY 1"
LEDGER = "SELECT advised_savings, accepted_savings, banked_savings, moves_to_enter FROM savings_ledger"
IN_ONE_ROOM = [("a", "R1", "08:00"), ("b", "R1", "10:30"), ("c", "R1", "13:30")]

pytestmark = pytest.mark.slow


def days_before(day, days):
    return f"{date.fromisoformat(day) - timedelta(days=days)} 15:00"


def ahead(day):
    return [f"{row},{days_before(day, 30)},booked," for row in three_rooms(day, "")]


def add_on(day, start, minutes, surgeon, room):
    return f"u,{day},{start},{minutes},{surgeon},{room},general,{days_before(day, 1)},booked,"


def figures(site):
    return site.query("SELECT cases, rooms_before, rooms_after, savings FROM daily_efficiency")


@pytest.mark.parametrize(
    ("day", "notice_days", "expected"),
    [
        (MONDAY, 1, (2, 2, 2, 0)),
        (MONDAY, 2, (1, 1, 1, 0)),
        (COMING, 1, (1, 1, 1, 0)),
        (COMING, 0, (1, 1, 1, 0)),
    ],
    ids=["past, on the eve", "past, in time", "coming, on the eve", "coming, on the day"],
)
def test_only_history_keeps_the_slot_of_a_late_cancellation(site, day, notice_days, expected):
    booked = days_before(day, 30)
    rows = [f"a,{day},08:00,300,Ash,R1,eyes,{booked},booked,"]
    rows += [f"b,{day},08:00,300,Elm,R2,eyes,{booked},cancelled,{days_before(day, notice_days)}"]
    site.drop("day.csv", rows, TIMED)
    site.update()
    assert figures(site) == [expected]
    assert site.query("SELECT count_if(is_reschedulable) FROM cases") == [expected[:1]]


def test_accepting_a_past_day_changes_nothing_but_a_later_cancellation_leaves_both_sides(site):
    rows = ahead(MONDAY)
    site.drop(
        "day.csv", [*rows[:2], rows[2].replace("booked,", f"cancelled,{days_before(MONDAY, 1)}")], TIMED
    )
    site.update()
    site.accept(MONDAY)
    assert (site.update(), figures(site)) == (1, [(3, 3, 1, 14_400)])
    site.drop("later.csv", [rows[1].replace("booked,", f"cancelled,{days_before(MONDAY, 1)}")], TIMED)
    site.update()
    assert figures(site) == [(2, 2, 1, 7200)]


def test_an_add_on_holds_its_surgeon_and_its_room_on_a_coming_day_but_not_in_history(site):
    for day in (MONDAY, COMING):
        rows = [*ahead(day), add_on(day, "11:30", 200, "Birch", "R2")]
        site.drop(f"{day}.csv", [day + row for row in rows], TIMED)
    site.update()
    assert figures(site) == [(3, 3, 1, 14_400), (3, 3, 2, 7200)]
    assert site.query("SELECT case_id, room, shift_minutes FROM held_cases") == [(f"{COMING}u", "R2", 480)]
    assert site.query(f"SELECT is_moved FROM schedule WHERE case_id = '{COMING}b'") == [(False,)]


def test_a_night_case_in_the_emergency_room_neither_stops_the_plan_nor_lends_its_room(site):
    site.configure(SETTINGS + 'urgent_rooms = ["ER"]')
    site.drop("day.csv", [*ahead(COMING), add_on(COMING, "22:00", 60, "Elm", "ER")], TIMED)
    site.update()
    assert site.query(PLACES) == IN_ONE_ROOM
    assert figures(site) == [(3, 4, 2, 14_400)]


def test_an_add_on_after_acceptance_is_announced_and_the_plan_gives_way(site):
    site.drop("day.csv", ahead(COMING), TIMED)
    site.update()
    site.accept(COMING)
    site.drop("late.csv", [add_on(COMING, "14:00", 60, "Cedar", "R3")], TIMED)
    site.update()
    assert site.query("SELECT case_id, change FROM plan_changes") == [("c", "moved"), ("u", "added")]
    assert site.query(PLACES) == [*IN_ONE_ROOM[:2], ("c", "R3", "12:00")]
    assert site.query(LEDGER) == [(14_400, 7200, None, 1)]


def rebooked(day, places, ids=True):
    cases = {"a": "150,Ash", "b": "180,Birch", "c": "120,Cedar"}
    return [f"{f'{id_},' * ids}{day},{start},{cases[id_]},{room},general" for id_, room, start in places]


def on_record(day, places, overrun=0):
    ends = {"a": 150, "b": 180, "c": 120 + overrun}
    rows = []
    for row, (id_, _, start) in zip(rebooked(day, places), places, strict=True):
        end = 60 * int(start[:2]) + int(start[3:]) + ends[id_]
        rows.append(f"{row},{day} {start},{day} {end // 60:02}:{end % 60:02}")
    return rows


AS_BOOKED = [("a", "R1", "08:00"), ("b", "R2", "08:30"), ("c", "R3", "12:00")]
HALF_ENTERED = [*IN_ONE_ROOM[:2], AS_BOOKED[2]]


@pytest.mark.exhaustive
@pytest.mark.parametrize("columns", ["ids", "no ids", "no ids or surgeons"])
def test_entering_the_moves_ticks_them_off_and_keeps_the_savings(site, columns):
    def read(name, places):
        rows = [row.split(",") for row in rebooked(COMING, places)]
        header, dropped = (
            HEADER.split(","),
            {"ids": (), "no ids": (0,), "no ids or surgeons": (0, 4)}[columns],
        )
        lines = [",".join(v for n, v in enumerate(row) if n not in dropped) for row in (header, *rows)]
        site.drop(name, lines[1:], lines[0])
        return site.update()

    read("booked.csv", AS_BOOKED)
    site.accept(COMING)
    site.update()
    schedule = site.query("FROM schedule")
    assert site.query(LEDGER) == [(14_400, 14_400, None, 2)]
    for waiting, places in ((1, HALF_ENTERED), (0, IN_ONE_ROOM)):
        assert read(f"{waiting}.csv", places) == 0
        assert site.query(LEDGER) == [(14_400, 14_400, None, waiting)]
        assert site.query("FROM schedule") == schedule
    assert site.query("SELECT count(*) FROM cases JOIN schedule USING (case_id)") == [(3,)]


def test_a_list_with_no_ids_is_recognised_when_one_case_takes_anothers_slot(site):
    def read(name, starts, rooms):
        cases = zip(starts, (60, 60, 90), ("Ash", "Ash", "Elm"), rooms, strict=True)
        site.drop(
            name, [",".join(map(str, (COMING, *own))) for own in cases], ",".join(HEADER.split(",")[1:6])
        )
        site.update()

    site.configure(
        SETTINGS + 'rules.surgeons.Elm.available = [{ latest = "09:30" }]\nrules.keep_order = true'
    )
    read("booked.csv", ["08:30", "09:30", "08:00"], ["R1", "R1", "R2"])
    site.accept(COMING)
    plan = site.query(PLACES)
    assert [place[1:] for place in plan] == [("R1", "08:00"), ("R1", "09:30"), ("R1", "10:30")]
    read("entered.csv", ["09:30", "10:30", "08:00"], ["R1"] * 3)
    assert (site.query(PLACES), site.query(LEDGER)) == (plan, [(7200, 7200, None, 0)])


@pytest.fixture(scope="module")
def accepted_monday(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("accepted") / "data")
    site.drop("booked.csv", rebooked(MONDAY, AS_BOOKED))
    site.update()
    site.accept(MONDAY)
    return site


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("places", "overrun", "banked"),
    [
        (IN_ONE_ROOM, 0, 14_400),
        (IN_ONE_ROOM, 70, 14_400 - 22.5 * 40),
        (HALF_ENTERED, 0, 7200),
        (AS_BOOKED, 200, 0),
    ],
    ids=["followed", "followed into overtime", "half followed", "ignored"],
)
def test_savings_are_banked_by_the_record(accepted_monday, tmp_path, places, overrun, banked):
    site = accepted_monday.copy(tmp_path / "data")
    site.drop("record.csv", on_record(MONDAY, places, overrun), RECORDED)
    site.update()
    build_reports(site.folder, workers=1)
    assert site.query(LEDGER)[0][:3] == (14_400, 14_400, banked)
    assert f"Banked savings<b>${banked:,.0f}</b>" in (site.folder.reports / "main/index.html").read_text()


def test_a_day_that_has_been_carried_out_is_planned_no_more_and_an_emergency_counts_on_both_sides(
    site, monkeypatch
):
    site.drop("booked.csv", rebooked(COMING, AS_BOOKED))
    site.update()
    site.accept(COMING)
    site.update()
    monkeypatch.setenv("ORSCHED_NOW", f"{date.fromisoformat(COMING) + timedelta(2)}T12:00+00:00")
    rows = [f"{row}," for row in on_record(COMING, IN_ONE_ROOM)]
    rows.append(f"u,{COMING},14:00,60,Cedar,R3,eyes,{COMING} 14:00,{COMING} 15:00,urgent")
    site.drop("record.csv", rows, f"{RECORDED},urgency")
    assert (site.update(), site.query(PLACES)) == (0, IN_ONE_ROOM)
    assert site.query(LEDGER) == [(14_400, 14_400, 7200, 0)]


def test_a_plan_uses_the_hospitals_own_rooms_or_says_that_it_has_too_few(site):
    crowded = [f"{n},{MONDAY},08:00,400,S{n},R{n % 2 + 1},eyes" for n in range(3)]
    site.drop("crowded.csv", crowded)
    site.update()
    [(status, reason)] = site.query("SELECT status, reason FROM daily_efficiency")
    assert (status, reason.split(":")[0]) == ("infeasible", "the day needs a room that it does not have")
    site.drop("more.csv", ["x,2025-03-04,08:00,60,Elm,Annex,eyes"])
    site.update()
    assert site.query(f"SELECT new_room FROM schedule WHERE surgery_date = '{MONDAY}'") == [
        ("Annex",),
        ("R1",),
        ("R2",),
    ]
