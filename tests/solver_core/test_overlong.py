import itertools
import random

import pytest

from solver_core import Case, Day, Options
from solver_core.overlong import own_room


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
