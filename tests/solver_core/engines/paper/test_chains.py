from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.engines.paper.chains import halves, is_a_type, is_b_type, minutes
from tests.solver_core.engines.paper.small_days import day_of


def chain(*lengths):
    return day_of([480], lengths).cases


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(1, 200), min_size=1, max_size=8))
def test_halves_solve_the_two_machine_problem(lengths):
    sums = [sum(subset) for size in range(len(lengths)) for subset in combinations(lengths, size)]
    longer, shorter = halves(chain(*lengths))
    assert minutes(longer) == min(max(part, sum(lengths) - part) for part in sums)
    assert sorted(case.id for case in longer + shorter) == [case.id for case in chain(*lengths)]


@pytest.mark.parametrize(
    ("lengths", "shift", "expected"),
    [
        ([240], 480, False),
        ([241], 481, True),
        ([130, 130, 130], 480, True),
        # Longest first would give halves of 280 and 200.
        ([120, 120, 80, 80, 80], 480, False),
    ],
)
def test_an_a_type_cannot_pause_at_midday(lengths, shift, expected):
    assert is_a_type(chain(*lengths), shift) == expected


@pytest.mark.parametrize(
    ("lengths", "expected"), [([480], False), ([481], True), ([300, 240], False), ([300, 241], True)]
)
def test_a_b_type_cannot_pause_when_the_short_shift_ends(lengths, expected):
    assert is_b_type(chain(*lengths), 480, 720) == expected
