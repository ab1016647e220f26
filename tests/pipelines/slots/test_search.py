"""Slots on small days, against trying every room, shift and start on the whole day."""

from dataclasses import replace
from datetime import datetime
from random import Random

import pytest

from pipelines.pricing.comparison import PricedPlan
from pipelines.slots.fill import fill
from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Stay
from pipelines.slots.reasons import why_no_slot
from pipelines.slots.search import best_slots
from pipelines.slots.waiting_list import Waiting
from solver_core import Case, Day, Options, Room, Slot, SurgeonRules
from solver_core.interface import Rates, obeys, staff
from tests.solver_core.small_days import mixed_rules, small_day

RATES, STEP = Rates(15, 22.5), 20


def diary_of(day, wanted, options=None, rooms="abc", on=2):
    options, stays = options or Options(), [Stay(case, case.room, case.start) for case in day.cases]
    shifts = {own.room: own.shift for own in staff(day, options, {s.case.id: s[1:] for s in stays})}
    cases = {case.id: case for case in wanted}
    return OpenTime(day, options, RATES, datetime(2026, 3, on, 8), stays, shifts, day.rooms or rooms, cases)


def rooms_of(stays, shifts):
    stays = sorted(stays, key=lambda stay: stay.start)
    slots = {name: tuple(Slot(s.case.id, s.start) for s in stays if s.room == name) for name in shifts}
    return tuple(Room(name, shifts[name], own) for name, own in slots.items() if own)


def cost(day, options, stays, shifts):
    """None for a day that breaks a rule."""
    day, rooms = replace(day, cases=tuple(stay.case for stay in stays)), rooms_of(stays, shifts)
    if not obeys(day, rooms, options):
        return None
    outcome = PricedPlan(day, options, rooms).headline
    return RATES.money(
        sum(shifts.values()) + options.delay_weight * outcome.delay_minutes, outcome.overtime_minutes
    )


def valid_day(seed, options):
    """A day whose bookings obey its rules, and one more case under the same rules."""
    random = Random(seed)
    while True:
        day = small_day(random.random(), mixed_rules(random.random()), cases=4)
        cases = [replace(case, log_sd=0.3 * options.plans_for_risk, pinned_start=None) for case in day.cases]
        new = replace(cases.pop(), start=None, room=None, locked=False)
        day = replace(day, cases=tuple(cases))
        open_time = diary_of(day, [new], options)
        is_short = all(
            sum(c.minutes for c in (*cases, new) if c.surgeon == s) <= max(day.shifts) for s in "stuv"
        )
        is_in_shifts = all(
            0 <= stay.start < stay.end <= open_time.shifts[stay.room] for stay in open_time.stays
        )
        if (
            is_short
            and is_in_shifts
            and cost(replace(day, tolerate_booked=False), options, open_time.stays, open_time.shifts)
        ):
            return open_time, new


@pytest.mark.parametrize(
    ("options", "days"), [(Options(), 150), (Options(objective="expected_cost", grid=STEP), 40)]
)
def test_every_slot_is_valid_and_none_cheaper_is_missed(options, days):
    found = 0
    for seed in range(days):
        open_time, new = valid_day(seed, options)
        before = cost(open_time.day, options, open_time.stays, open_time.shifts)

        def added(room, start, shift, open_time=open_time, new=new, before=before):
            stays = [*open_time.stays, Stay(replace(new, start=start), room, start)]
            after = cost(open_time.day, options, stays, open_time.shifts | {room: shift})
            return after and after - before

        every = [
            added(room, start, shift)
            for room in open_time.rooms
            for shift in open_time.day.shifts
            if shift >= open_time.shifts.get(room, 0)
            for start in range(0, shift, STEP)
        ]
        cheapest = min((own for own in every if own is not None), default=None)
        offers = best_slots([open_time], NewCase(new.id, new.surgeon, new.minutes))
        assert (offers[0].cost if offers else None) == pytest.approx(cheapest, abs=0.011), seed
        for offer in offers:
            assert added(*offer.stay[1:], offer.shift) == pytest.approx(offer.cost, abs=0.011), seed
        found += bool(offers)
    assert days / 2 < found < days


def booked(*cases, shifts=(480,), **rules):
    return Day("", shifts, tuple(Case(f"c{n}", *case) for n, case in enumerate(cases)), 15, **rules)


def places(days, case, usual=""):
    open_times = [diary_of(day, [case], on=number) for number, day in enumerate(days, 2)]
    wanted = NewCase(case.id, case.surgeon, case.minutes, usual_rooms=frozenset(usual))
    offers = best_slots(open_times, wanted)
    return [(f"{o.start:%d %H:%M}", o.stay.room, o.cost) for o in offers] or why_no_slot(open_times, wanted)


def test_among_equals_the_surgeons_own_days_and_list_come_before_a_usual_room():
    away, own = (
        booked(("Elm", 60, 0, "a"), ("Fir", 90, 0, "b")),
        booked(("Elm", 60, 0, "a"), ("Ash", 60, 300, "c")),
    )
    assert places([away] * 6 + [own], Case("new", "Ash", 60), usual="b") == [
        *((f"0{day} 09:45", "b", 0) for day in (2, 3, 4, 5)),
        ("08 11:45", "c", 0),  # It ends a turnover before Ash's case at 13:00.
    ]


def test_overtime_a_long_shift_and_a_new_room_are_priced():
    """Room a is free from 15:00. An hour over costs 60 x 22.5, a long shift 240 x 15, a room 480 x 15."""
    day, new = booked(("Elm", 405, 0, "a"), shifts=(480, 720)), Case("new", "Ash", 120)
    assert places([day], new) == [("02 15:00", "a", 3600), ("02 08:00", "b", 7200)]
    assert places([replace(day, max_overtime=60)], new)[0] == ("02 15:00", "a", 1350)


def test_a_clash_in_the_bookings_hides_no_new_one():
    robot = {"equipment": ("robot",)}
    cases = (
        Case(f"c{n}", f"S{n}", 120, start, room, **robot)
        for n, (start, room) in enumerate([(0, "a"), (0, "b"), (135, "a")])
    )
    day = Day("", (480,), tuple(cases), 15, equipment={"robot": 1})
    assert places([day], Case("new", "Ash", 60, **robot))[0] == ("02 12:15", "b", 0)


@pytest.mark.parametrize(
    ("case", "rules", "why"),
    [
        (Case("new", "Ash", 500), {}, "longer than the longest shift"),
        (Case("new", "Ash", 60, rooms=("z",)), {}, "no room that it may use is open"),
        (Case("new", "Ash", 200), {"rooms": ("a",)}, "has so much time left"),
        (Case("new", "Ash", 60), {"surgeons": {"Ash": SurgeonRules(latest=50)}}, "other cases or hours"),
        (Case("new", "Ash", 60, recovery_minutes=30), {"recovery_beds": 0}, "recovery bed"),
    ],
)
def test_it_says_why_there_is_none(case, rules, why):
    assert why in places([booked(("Elm", 300, 0, "a"), **rules)], case)


def filled(day, *rows):
    """Each row is an id, a length and a priority. Each case has its own surgeon."""
    open_time = diary_of(day, [Case(id_, id_, minutes) for id_, minutes, _ in rows])
    offers = fill(
        [open_time], [Waiting(id_, id_, NewCase(id_, id_, minutes), priority=p) for id_, minutes, p in rows]
    )
    return {id_: offer.stay.room for id_, offer in offers.items()}


def test_a_list_is_packed_again_for_more_minutes_but_never_against_a_stronger_claim():
    """With their turnovers, room a has 195 minutes for more cases, and room b has 135."""
    day = booked(("Elm", 285, 0, "a"), ("Fir", 345, 0, "b"))
    assert filled(day, ("x", 90, 1), ("y", 75, 2), ("z", 120, 3)) == {"x": "a", "y": "a", "z": "b"}
    assert filled(day, ("x", 130, 1), ("y", 180, 2), ("z", 120, 2)) == {"x": "a", "z": "b"}
    assert filled(day, ("x", 130, 2), ("y", 180, 2), ("z", 120, 2)) == {"y": "a", "z": "b"}


def test_equal_claims_keep_the_files_order():
    """Room a has 195 minutes with the turnovers, for one long case or two short ones."""
    day = booked(("Elm", 285, 0, "a"))
    assert filled(day, ("z", 130, 1), ("y", 130, 1), ("x", 130, 1)) == {"z": "a"}
    assert filled(day, ("z", 80, 1), ("y", 160, 1), ("x", 80, 1), ("w", 80, 1)) == {"z": "a", "x": "a"}


def test_a_long_list_is_packed_a_few_rooms_at_a_time(monkeypatch):
    """The tightest room for x is b, which is the only way to leave z out."""
    monkeypatch.setattr("pipelines.slots.fill.MOST_CHOICES", 0)
    day = booked(("Elm", 285, 0, "a"), ("Fir", 345, 0, "b"))
    assert filled(day, ("x", 90, 1), ("y", 75, 2), ("z", 120, 3)) == {"x": "a", "y": "a", "z": "b"}


def test_a_filled_day_obeys_every_rule_and_staffs_nothing_more():
    placed = 0
    for seed in range(25):
        open_time, new = valid_day(seed, Options())
        cases = [replace(new, id=f"w{n}", surgeon="stuv"[n], minutes=30 + 20 * n) for n in range(4)]
        open_time.wanted, shifts = {case.id: case for case in cases}, dict(open_time.shifts)
        offers = fill(
            [open_time], [Waiting(c.id, c.surgeon, NewCase(c.id, c.surgeon, c.minutes)) for c in cases]
        )
        stays = [stay._replace(case=replace(stay.case, start=stay.start)) for stay in open_time.stays]
        assert cost(open_time.day, Options(), stays, shifts) == 15 * sum(shifts.values()), seed
        placed += len(offers)
    assert placed > 20
