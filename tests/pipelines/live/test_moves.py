"""At 11:00, case a goes into R1 two hours late, so b would end there at 17:20. R2 is free."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from pipelines.days.requests import Requests
from pipelines.live.moves import proposals
from pipelines.live.urgent import urgent_slots
from solver_core import Case, SurgeonRules
from tests.pipelines.live.days import SURE, case, clocks, day_of, minute, outlook
from tests.records import at

TIMES = {"a": "11:00", "c": "08:00 10:00"}


def late_day(*others, times=TIMES, rules=None, **of_b):
    cases = (
        case("a", "R1", "09:00", 240),
        case("b", "R1", "13:20", 120, **of_b),
        case("c", "R2", "08:00", 120),
    )
    return day_of(*cases, *others, times=times, **rules or {})


def advice(now, notice=30, **given):
    return [
        (*own.moves, own.room, clocks(now, own.start), round(own.saved_minutes))
        for own in proposals(now, notice, **given)
    ]


def test_a_case_goes_to_a_free_room_after_the_notice_and_at_most_two_hours_early():
    now = outlook(late_day(), "11:00")
    assert advice(now) == [("b", "R2", "11:30", 80)]
    assert advice(now, notice=0) == [("b", "R2", "11:20", 80)]
    # From 14:30 it would itself end half an hour late.
    assert advice(now, notice=210) == [("b", "R2", "14:30", 50)]
    assert advice(now, notice=215) == []


@pytest.mark.parametrize(
    ("day", "requests"),
    [
        (late_day(rooms=("R1",)), None),
        (late_day(locked=True), None),
        (late_day(times=TIMES | {"b": "10:50"}), None),
        (late_day(case("d", "R2", "11:30", 260), times=TIMES), None),
        (late_day(times={"a": "11:00"}), None),
        (late_day(position="first"), None),
        (
            late_day(
                case("d", "R3", "11:00", 290, equipment=("x",)),
                equipment=("x",),
                rules={"equipment": {"x": 1}},
            ),
            None,
        ),
        (late_day(rules={"surgeons": {"B": SurgeonRules(earliest=minute("15:00"))}}), None),
        (late_day(), Requests(closed_rooms=frozenset(["R2"]))),
        (late_day(), Requests(kept_surgeons=frozenset("B"))),
        (replace(late_day(), urgent_rooms=("R2",)), None),
    ],
)
def test_no_move_breaks_a_rule_or_rests_on_a_doubt(day, requests):
    assert advice(outlook(day, "11:00", requests=requests)) == []


def test_a_major_case_may_make_good_a_delay_but_is_not_postponed():
    cases = case("a", "R1", "08:00", 300), case("b", "R1", "13:20", 230), case("c", "R2", "08:00", 360)
    hours = {"R1": ((0, 480),), "R2": ((0, 720),)}
    for began, limit, found in [("08:00", None, 1), ("08:00", 200, 0), ("09:30", 200, 1)]:
        now = outlook(day_of(*cases, times={"a": began, "c": "08:00"}, major_case_minutes=limit), "11:00")
        now = type(now)(replace(now.live, paid=hours))
        assert [own[:3] for own in advice(now) if own[1] == "R2"] == [("b", "R2", "14:20")] * found


def test_a_surgeon_is_not_put_in_two_rooms_at_once():
    # All that a second room can spare Ash is the turnover.
    assert advice(outlook(late_day(surgeon="A"), "11:00")) == []
    day = late_day(surgeon="A", rules={"max_overtime": 60})
    assert advice(outlook(replace(day, pace=(10, 0)), "11:00")) == [("b", "R2", "15:00", 30)]


def test_a_move_waits_for_the_afternoons_session():
    now = outlook(late_day(), "11:00")
    now = type(now)(replace(now.live, paid={"R1": ((0, 480),), "R2": ((0, 200), (260, 480))}))
    assert advice(now) == [("b", "R2", "12:20", 80)]


def test_an_idle_room_calls_its_last_case_early():
    day = day_of(case("a", "R1", "08:00", 360), case("b", "R1", "14:30", 150), times={"a": "08:00 12:00"})
    assert advice(outlook(day, "12:10")) == [("b", "R1", "12:40", 60)]


def test_a_proposal_stays_until_one_is_clearly_better():
    def now(ends):
        others = case("d", "R3", "08:00", 120), case("e", "R2", "10:20", minute(ends) - minute("10:20"))
        return outlook(late_day(*others, times=TIMES | {"d": "08:00 10:00", "e": "10:20"}), "11:00")

    shown = [{"b": ("R2", minute("14:10"))}]
    assert advice(now("13:50")) == [("b", "R3", "11:30", 80)]
    assert advice(now("13:50"), shown=shown) == [("b", "R2", "14:10", 70)]
    assert advice(now("14:10"), shown=shown) == [("b", "R3", "11:30", 80)]
    assert advice(now("13:50"), shown=shown, declined=[("b", "R2"), ("b", "R3")]) == []


def test_an_urgent_case_gets_the_soonest_slot_and_one_that_is_worth_waiting_for():
    cases = case("a", "R1", "08:00", 300), case("c", "R2", "08:00", 120), case("d", "R2", "10:20", 330)
    now = outlook(day_of(*cases, times={"a": "08:00", "c": "08:00 10:00"}), "10:00")
    wanted = replace(now.live.rules, cases=(Case("u", "Elm", 60, log_sd=SURE),))
    slots = urgent_slots(now.live, wanted, 30)
    found = [
        (own.room, clocks(now, own.start, own.end), round(own.added_overtime), own.delays) for own in slots
    ]
    assert found == [("R2", "10:30 11:30", 80, {"d": 90}), ("R1", "13:20 14:20", 0, {})]
    own_list = replace(wanted, cases=(replace(wanted.cases[0], surgeon="D"),))
    spare = replace(now.live, paid={**now.live.paid, "R0": ((0, 480),)})
    assert urgent_slots(spare, own_list, 30)[0][::4] == ("R0", {"d": 70})
    only_first = replace(wanted, cases=(replace(wanted.cases[0], rooms=("R1",)),))
    assert [own.room for own in urgent_slots(now.live, only_first, 30)] == ["R1"]


@pytest.mark.parametrize("seed", range(12))
def test_proposals_stand_alone_and_hold_still(seed):
    draw, cases, times = random.Random(seed), [], {}
    for room in range(6):
        start, late = at("08:00"), timedelta(minutes=draw.choice([0, 100]))
        for number in range(draw.choice([1, 4])):
            id_, minutes = f"{room}.{number}", draw.randint(80, 130)
            cases.append(
                case(id_, f"R{room}", f"{start:%H:%M}", minutes, f"S{room}.{number // 2}", log_sd=0.3)
            )
            times[id_] = "" if number else f"{start + late:%H:%M}"
            start += timedelta(minutes=minutes + 20)
    day = day_of(*cases, times=times)
    now = outlook(day, "10:00")
    found = proposals(now, 30)
    rooms = [room for own in found for room in {own.room, own.cases[0].room}]
    assert len(found) <= 3
    assert len(rooms) == len(set(rooms))
    assert all(own.start >= minute("10:30") and times.get(own.cases[0].id) == "" for own in found)
    together = type(now)(now.live, {id_: place for own in found for id_, place in own.moves.items()})
    assert now.total_overtime - together.total_overtime == pytest.approx(
        sum(own.saved_minutes for own in found)
    )
    later = proposals(outlook(day, "10:01"), 30, [own.moves for own in found])
    assert [([*own.moves], own.room) for own in later][: len(found)] == [
        ([*own.moves], own.room) for own in found
    ]
