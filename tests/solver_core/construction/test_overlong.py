import itertools
import random

import pytest

from solver_core import Case, Day, Options, solve
from solver_core.construction.overlong import own_room


def moved(cases):
    starts = itertools.accumulate((case.minutes + 5 for case in cases), initial=0)
    return sum(abs(start - case.start) for case, start in zip(cases, starts, strict=False))


def ordered(seed, count):
    rng = random.Random(seed)
    cases = [Case(str(n), "s", rng.randrange(90, 400), rng.randrange(600)) for n in range(count)]
    room = own_room(Day("d", (480,), tuple(cases), 5), cases, Options())
    return [cases[int(slot.id)] for slot in room.cases]


@pytest.mark.parametrize("seed", range(5))
def test_a_short_list_moves_as_little_as_can_be(seed):
    cases = ordered(seed, 6)
    assert moved(cases) == min(map(moved, itertools.permutations(cases)))


def test_a_long_list_moves_less_than_in_booked_order():
    cases = ordered(0, 30)
    assert len(set(cases)) == 30
    assert moved(cases) < moved(sorted(cases, key=lambda case: case.start))


def test_a_list_that_only_its_turnovers_make_too_long_may_still_change_rooms():
    cases = (Case("a", "s", 240), Case("b", "s", 240))
    plan = solve(Day("d", (480,), cases, turnover=15, one_room_per_surgeon=True))
    assert (plan.status, plan.staffed_minutes, plan.overlong) == ("optimal", 960, ())


def test_the_bound_allows_for_such_a_list_running_between_the_cases_of_others():
    lists = {"a": [148, 123], "b": [75, 144], "c": [174, 49, 73, 67, 72], "d": [96, 88]}
    cases = tuple(
        Case(f"{name}{n}", name, minutes) for name, own in lists.items() for n, minutes in enumerate(own)
    )
    day = Day("d", (360, 480), cases, turnover=20, one_room_per_surgeon=True)
    assert solve(day, Options(engine="cpsat")).staffed_minutes == 1320
    assert solve(day).lower_bound <= 1320
