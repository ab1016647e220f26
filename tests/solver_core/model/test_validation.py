from dataclasses import replace

import pytest

from solver_core import Case, Day, InvalidDayError, Options, SurgeonRules, solve

CASE = Case("c1", "s", 60)
DAY = Day("monday", (480,), (CASE,))


def with_case(**changes):
    return {"cases": (replace(CASE, **changes),)}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shifts": ()}, "no shift"),
        ({"shifts": (1, 2, 3)}, "more than two shifts"),
        ({"shifts": (0,)}, "shift must be positive"),
        ({"shifts": (100_001,)}, "limit of 100,000"),
        ({"turnover": -1}, "turnover must be at least 0"),
        ({"cases": (CASE, CASE)}, "duplicate case id c1"),
        ({"cases": tuple(replace(CASE, id=str(n)) for n in range(2001))}, "limit of 2,000"),
        (with_case(minutes=0), "case c1: minutes must be positive"),
        (with_case(minutes=1.5), "case c1: minutes must be a whole number"),
        (with_case(minutes=True), "case c1: minutes must be a whole number"),
        (with_case(start=10**12), "case c1: start is"),
        (with_case(surgeon=None), "case c1: surgeon must be text"),
        (with_case(room=""), "case c1: room must be a name"),
        (with_case(rooms="r1"), "case c1: rooms must be a list"),
        (with_case(equipment=("robot",)), "equipment robot"),
        (with_case(locked=True, start=0), "locked needs a booked room"),
        (with_case(max_move=5), "max_move needs a booked start"),
        ({"max_move": 5}, "max_move needs a booked start, which case c1 lacks"),
        ({"max_added_spread": 5}, "max_added_spread needs a booked start"),
        ({"keep_order": True}, "keep_order needs a booked start"),
        ({"shifts": (30,), "keep_overlong": True}, "keep_overlong needs a booked start"),
        ({"surgeons": {"s": SurgeonRules(keep_order=True)}}, "surgeon s: keep_order needs"),
        ({"surgeons": {"s": SurgeonRules(max_spread=-1)}}, "surgeon s: max_spread must be at least 0"),
        ({"rooms": ("a", "a")}, "rooms names a twice"),
        ({"max_overtime": -5}, "max_overtime must be at least 0"),
        ({"equipment": {"robot": -1}}, "equipment robot must be at least 0"),
    ],
)
def test_a_malformed_day_is_refused_by_name(changes, cause):
    with pytest.raises(InvalidDayError, match=f"^day monday: .*{cause}"):
        solve(replace(DAY, **changes))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("engine", "fast"),
        ("effort", 0),
        ("spread_weight", float("nan")),
        ("overtime_ratio", -1),
        ("time_limit", 0),
    ],
)
def test_a_malformed_option_is_refused_by_name(key, value):
    with pytest.raises(InvalidDayError, match=f"{key} must be"):
        solve(DAY, Options(**{key: value}))
