"""A plan's proposals each stand alone, save what they promise, and read as a manager would say them."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from pipelines.days.record import Prices
from pipelines.pricing.comparison import Comparison, PricedPlan, booked_places, price, price_booked
from pipelines.pricing.proposals import proposals_of
from pipelines.wording.proposals import PlacedCase, asks_in_words, gain_in_words, heading_in_words
from solver_core import Case, Day, Options, solve
from solver_core.interface import Rates, obeys, violations
from tests.sites import MONDAY

PRICES, OPENING = Prices(Rates(15, 22.5)), datetime(2026, 3, 2, 8)
STAFFING, RISK = Options(), Options(objective="expected_cost", effort=0.05)


def proposed(cases, moves, options=STAFFING, **rules):
    day = Day("d", (480, 720), tuple(cases), **rules)
    plan = price(day, options, booked_places(day) | moves)
    return proposals_of(Comparison(price_booked(day, options), plan, PRICES))


def in_words(cases, moves, options=STAFFING):
    def at(room, minute):
        return room, OPENING + timedelta(minutes=minute)

    placed = [
        PlacedCase(c.id, c.surgeon, *at(c.room, c.start), *at(*moves.get(c.id, (c.room, c.start))))
        for c in cases
    ]
    return [
        " ".join([gain_in_words(own, "USD"), *asks_in_words(own, placed, OPENING.date()).values()])
        for own in proposed(cases, moves, options)
    ]


def test_a_list_that_moves_whole_is_one_move():
    cases = [
        Case("a", "S032", 275, 0, "OR 1"),
        Case("b", "S092", 60, 75, "OR 5"),
        Case("c", "S092", 60, 135, "OR 5"),
    ]
    assert in_words(cases, {"b": ("OR 1", 275), "c": ("OR 1", 335)}) == [
        "Free OR 5, saving $7,200. Needs a yes from S092, whose list would follow S032's in OR 1 from 12:35 "
        "(booked 09:15)."
    ]


def test_cases_that_stay_are_left_out_and_an_unusual_room_is_flagged():
    cases = [
        Case("a", "Ash", 400, 0, "1"),
        Case("b", "Ash", 200, 400, "1", usual_rooms=()),
        Case("c", "Elm", 60, 0, "2"),
    ]
    assert in_words(cases, {"a": ("1", 0), "b": ("2", 400)}) == [
        "Shorten the shift of room 1, and add staffed time in room 2, at no cost. Tell Ash, whose 14:40 case "
        "would move to room 2 at the same time. That team does not usually work in room 2."
    ]


def test_a_proposal_may_be_worth_only_the_waiting_that_it_cuts():
    cases = [Case("a", "Ash", 60, 0, "R", median_minutes=150), Case("b", "list of R", 60, 60, "R")]
    assert in_words(cases, {"b": ("R", 150)}, RISK) == [
        "Cut waiting by 1 h 30 min, at no cost. Needs a yes from the surgeon booked in R, whose list would "
        "start at 10:30 (booked 09:00)."
    ]


def test_two_rooms_that_empty_into_one_are_two_proposals():
    cases = [Case("a", "a", 100, 0, "R"), Case("b", "b", 100, 0, "S"), Case("c", "c", 200, 400, "T")]
    found = proposed(cases, {"b": ("R", 100), "c": ("R", 200)})
    assert [(own.cases, own.savings, own.rooms_freed) for own in found] == [
        (("c",), 10_800, ("T",)),
        (("b",), 7200, ("S",)),
    ]


@pytest.mark.parametrize(
    ("cases", "moves", "rules"),
    [
        ([("R", 0), ("S", 0), ("S", 100), ("T", 0)], {"1": ("R", 100), "2": ("T", 100)}, {}),
        ([("R", 0), ("S", 0), ("R", 100)], {"1": ("R", 100), "2": ("R", 200)}, {}),
        ([("R", 0), ("S", 200), ("T", 100)], {"1": ("R", 100), "2": ("T", 300)}, {"equipment": {"laser": 1}}),
    ],
    ids=["both must leave the room", "one makes way", "they share a laser"],
)
def test_moves_that_need_each_other_are_one_proposal(cases, moves, rules):
    needs = tuple(rules.get("equipment", ()))
    own = [Case(str(n), str(n), 100, start, room, equipment=needs) for n, (room, start) in enumerate(cases)]
    assert [(set(one.cases), one.savings) for one in proposed(own, moves, **rules)] == [(set(moves), 7200)]


def valid_day(draw):
    cases = []
    for room in range(draw(3, 7)):
        start = 30 * draw(4)
        for number in range(draw(1, 4)):
            minutes = 30 * draw(1, 5)
            surgeon = f"s{room}-{draw(2)}"
            cases.append(Case(f"{room}-{number}", surgeon, minutes, start, f"R{room}", log_sd=0.2))
            start += minutes + 15 * draw(1, 3)
    return Day("d", (480, 720), tuple(cases), 15)


@pytest.mark.parametrize("options", [replace(STAFFING, effort=0.05), RISK], ids=["staffing", "risk"])
def test_each_is_valid_alone_and_together_they_are_the_plan(options):
    draw, most = random.Random(4).randrange, 0
    for _ in range(15):
        day = valid_day(draw)
        whole = Comparison(
            price_booked(day, options), PricedPlan(day, options, solve(day, options).rooms), PRICES
        )
        found, booked, new = proposals_of(whole), booked_places(day), whole.plan.placement
        assert sorted(id_ for own in found for id_ in own.cases) == sorted(
            i for i in new if new[i] != booked[i]
        )
        for own in found:
            alone = price(day, options, booked | {id_: new[id_] for id_ in own.cases})
            assert obeys(day, alone.rooms, options)
            assert own.savings == Comparison(whole.booked, alone, PRICES).savings
        most = max(most, len(found))
    assert most > 1


def test_the_tables_and_the_report_have_them_and_the_surgeons_get_the_credit(published_once):
    assert published_once.query(f"""
        SELECT case_id, savings, surgeons_to_ask, rooms_freed
        FROM proposals JOIN proposal_moves USING (hospital, surgery_date, proposal)
        WHERE surgery_date = '{MONDAY}' ORDER BY case_id""") == [
        ("03b", 7200, 1, ["R2"]),
        ("03c", 7200, 1, ["R3"]),
    ]
    credits = published_once.query("SELECT surgeon, calls, savings_credit FROM surgeon_summary")
    assert credits == [("Ash", 0, 0), ("Birch", 2, 14_400), ("Cedar", 2, 14_400)]
    page = (published_once.folder.reports / "main" / f"{MONDAY}.html").read_text()
    assert (
        "Free R2, saving $7,200.</b> Needs a yes from Birch, whose list would follow Ash&#39;s in R1" in page
    )


def test_a_limit_on_surgeons_keeps_apart_what_can_stand_apart():
    cases = [Case(id_, id_, 100, 100 * n, "R") for n, id_ in enumerate("abc")]
    cases += [Case(id_, id_, 100, 300, id_.upper()) for id_ in "stu"]
    moves = {"a": ("S", 0), "b": ("T", 100), "c": ("U", 200)}
    assert [len(p.cases) for p in proposed(cases, moves, RISK)] == [3]
    assert max(len(p.cases) for p in proposed(cases, moves, RISK, max_proposal_surgeons=2)) <= 2


@pytest.mark.parametrize("seed", range(15))
def test_the_solvers_small_proposals_stay_small_and_stand_alone(seed):
    rng, cases = random.Random(seed), []
    for room in range(7):
        start = rng.choice([0, 0, 60])
        for turn in range(rng.randint(1, 3)):
            minutes, surgeon = rng.choice([60, 90, 150]), f"s{room}{turn * rng.randint(0, 1)}"
            cases.append(
                Case(f"c{room}{turn}", surgeon, minutes, start, f"R{room}", log_sd=0.3, recovery_minutes=30)
            )
            start += minutes
    rules = {"max_proposal_surgeons": 2, "max_overtime": 60, "recovery_beds": 4 if seed % 2 else None}
    day = Day("d", (480, 720), tuple(cases), tolerate_booked=True, **rules)
    plan = PricedPlan(day, RISK, solve(day, RISK).rooms)
    found = proposals_of(Comparison(price_booked(day, RISK), plan, PRICES))

    def faults(placement):
        return set(violations(day, price(day, RISK, placement).rooms, RISK))

    assert found
    for proposal in found:
        assert len({case.surgeon for case in cases if case.id in proposal.cases}) <= 2
        alone = booked_places(day) | {id_: plan.placement[id_] for id_ in proposal.cases}
        assert faults(alone) <= faults(booked_places(day))


def test_the_cost_to_people_comes_first():
    def at(minute):
        return OPENING + timedelta(minutes=minute)

    cases = [Case("a", "Ash", 200, 0, "R"), Case("b", "Elm", 60, 0, "S"), Case("c", "Elm", 60, 60, "T")]
    moves = {"c": ("R", 200)}
    places = {c.id: (c.room, c.start) for c in cases} | moves
    placed = [
        PlacedCase(c.id, c.surgeon, c.room, at(c.start), places[c.id][0], at(places[c.id][1]), c.minutes)
        for c in cases
    ]
    [proposal] = proposed(cases, moves)
    assert heading_in_words(proposal, placed, OPENING.date(), "USD") == (
        "The last retimed patient would finish at 12:20, not 10:00. The 09:00 case of Elm would no longer "
        "be first in its room. The day of Elm would be 2 h 20 min longer. Free T, saving $7,200."
    )
    assert gain_in_words(proposal._replace(savings=-300, expected_savings=900), "USD") == (
        "Free T, saving $900. At booked lengths it would cost $300, but it pays at the lengths that cases "
        "really take."
    )
