import random
from dataclasses import replace

import pytest

from solver_core import Case, Day, Options, Room, Slot, replan, solve
from tests.benchmarks.generated_days import generate_days
from tests.solver_core import brute_force
from tests.solver_core.small_days import mixed_rules, small_day

A, B, C = Case("a", "s", 200, 0, "r1"), Case("b", "t", 200, 200, "r1"), Case("c", "u", 300, 0, "r2")
DAY = Day("d", (480,), (A, B, C))
ACCEPTED = solve(DAY)


def places(plan):
    return {slot.id: (room.room, slot.start) for room in plan.rooms for slot in room.cases}


def changes(plan, accepted):
    before = places(accepted)
    return {id_: place for id_, place in places(plan).items() if before.get(id_) != place}


def test_nothing_changes_while_the_plan_works_even_if_a_room_could_close():
    plan = replan(replace(DAY, cases=(A, B, replace(C, minutes=60))), ACCEPTED)
    assert (plan.rooms, plan.lower_bound, plan.status) == (ACCEPTED.rooms, 480, "feasible")


def test_an_emptied_room_is_dropped():
    plan = replan(replace(DAY, cases=(B,)), ACCEPTED)
    assert (plan.rooms, plan.status) == ((Room("r1", 480, (Slot("b", 200),)),), "optimal")


def test_a_new_case_goes_into_a_gap_or_else_its_booked_room():
    fitting, large = Case("n", "v", 100, 0, "r7"), Case("n", "v", 400, 30, "r7")
    assert changes(replan(replace(DAY, cases=(A, B, C, fitting)), ACCEPTED), ACCEPTED) == {"n": ("r2", 300)}
    assert changes(replan(replace(DAY, cases=(A, B, C, large)), ACCEPTED), ACCEPTED) == {"n": ("r7", 30)}


def test_a_longer_case_pushes_only_its_neighbour():
    plan = replan(replace(DAY, cases=(replace(A, minutes=230), B, C)), ACCEPTED)
    assert changes(plan, ACCEPTED) == {"b": ("r1", 230)}


def test_rules_in_conflict_give_a_reason():
    plan = replan(replace(DAY, rooms=("r1",)), ACCEPTED)
    assert (plan.status, plan.reason) == ("infeasible", "no plan obeys rooms (the day has 1)")


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_brute_force(seed):
    day, rng = small_day(seed, mixed_rules(seed)[: seed % 4]), random.Random(seed)
    earlier = [
        Case(c.id, rng.choice([c.surgeon, "w"]), rng.choice([c.minutes, 60]), c.start, c.room)
        for c in day.cases
    ]
    accepted = solve(Day(day.name, day.shifts, tuple(earlier[seed % 2 :])))
    before = places(accepted)
    wished = {case.id: case.start for case in day.cases} | {id_: start for id_, (_, start) in before.items()}

    def distance(cost, placement):
        changed = sum(placement[id_] != place for id_, place in before.items())
        return changed, cost, sum(abs(placement[id_][1] - start) for id_, start in wished.items())

    every_plan = list(brute_force.valid_plans(day, names=[room.room for room in accepted.rooms]))
    plan = replan(day, accepted)
    if every_plan:
        assert distance(plan.cost, places(plan)) == min(distance(*found) for found in every_plan)
        assert plan.lower_bound <= min(cost for cost, _ in every_plan)
    else:
        assert plan.status == "infeasible"


def test_one_longer_case_on_a_realistic_day_changes_one_case():
    [day] = generate_days("h2", 1)
    options = Options(effort=0.1)
    accepted = solve(day, options)
    alone = next(own[0] for own in day.lists().values() if len(own) == 1)
    day = replace(
        day, cases=tuple(replace(c, minutes=max(day.shifts)) if c == alone else c for c in day.cases)
    )
    plan = replan(day, accepted, options)
    assert len(changes(plan, accepted)) == 1
