from dataclasses import replace

import pytest

from solver_core import Case, Day
from solver_core.model.asks import Asks, asks_of

# Ash has two cases in R, and then one in S. Birch has one.
DAY = Day(
    "d",
    (480,),
    (
        Case("a1", "Ash", 60, 0, "R"),
        Case("a2", "Ash", 60, 60, "R"),
        Case("a3", "Ash", 60, 200, "S"),
        Case("b", "Birch", 30, 0, "S", usual_rooms=("R",)),
    ),
)
BOOKED = {case.id: (case.room, case.start) for case in DAY.cases}


def test_the_booked_day_asks_nothing():
    assert not any(asks_of(DAY, BOOKED))


def test_a_list_that_moves_whole_breaks_nothing():
    moved = {"a1": ("T", 130), "a2": ("T", 190), "a3": ("S", 320)}
    assert asks_of(DAY, BOOKED | moved) == Asks(3, 3, 2, 1, 0, 0, 2, 20, 0)


@pytest.mark.parametrize(
    ("moves", "links"),
    [
        ({"a2": ("S", 60)}, 1),
        ({"a2": ("R", 90), "b": ("R", 60)}, 1),
        ({"a3": ("R", 200)}, 0),
        ({"a1": ("R", 120)}, 2),
    ],
)
def test_a_link_breaks_when_the_order_changes_or_a_room_is_split(moves, links):
    asks = asks_of(DAY, BOOKED | moves)
    assert (asks.broken_links, asks.broken_lists) == (links, min(links, 1))


def test_the_booked_room_is_always_usual():
    assert [asks_of(DAY, BOOKED | {"b": (room, 400)}).unusual_rooms for room in "RST"] == [0, 0, 1]


def test_a_case_with_no_booking_has_nothing_to_change():
    day = replace(DAY, cases=(Case("new", "Ash", 30),))
    assert not any(asks_of(day, {"new": ("R", 300)}))
