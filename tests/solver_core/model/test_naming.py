import itertools
import random

import pytest

from solver_core import Case, Day, Room, Slot
from solver_core.model.naming import name_rooms


@pytest.mark.parametrize("seed", range(40))
def test_as_many_cases_as_can_stay_in_their_booked_room(seed):
    rng, names = random.Random(seed), ("a", "b", "c", "d")
    cases = [
        Case(
            str(n),
            "s",
            1,
            n,
            rng.choice(names),
            rooms=tuple(rng.sample(names, 2)) if rng.random() < 0.2 else None,
        )
        for n in range(12)
    ]
    rooms = [Room("", 480, tuple(Slot(str(n), n) for n in range(first, 12, 3))) for first in range(3)]

    def staying(chosen):
        pairs = [(cases[int(slot.id)], name) for room, name in chosen for slot in room.cases]
        allowed = all(case.rooms is None or name in case.rooms for case, name in pairs)
        return sum(case.room == name for case, name in pairs) if allowed else -1

    most = max(staying(zip(rooms, order, strict=True)) for order in itertools.permutations(names, 3))
    named = name_rooms(Day("d", (480,), tuple(cases), rooms=names), rooms)
    assert (-1 if named is None else staying((room, room.room) for room in named)) == most


def test_a_fresh_name_never_clashes_with_a_booked_one():
    day = Day("d", (480,), (Case("a", "s", 1, 0, "room 1"), Case("b", "t", 1)))
    named = name_rooms(day, [Room("", 480, (Slot("b", 0),)), Room("", 480, (Slot("a", 0),))])
    assert [(room.room, room.cases[0].id) for room in named] == [("room 1", "a"), ("room 2", "b")]
