import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.pipelines.analysis.history import Booking, History

pytestmark = pytest.mark.filterwarnings("error")


def checked(*, per_place=0.0, per_hour=0.0, noise=10.0, surgeon_sd=8.0, surgeons=12, cases=600, seed=0):
    """Five cases a room. Slow surgeons tend to work last, so that ignoring surgeons would find an effect."""
    random = np.random.default_rng(seed)
    place = np.arange(cases) % 5
    surgeon = np.minimum(surgeons - 1, place + random.integers(0, 8, cases))
    planned, late = random.integers(60, 120, cases), random.integers(0, 60, cases)
    own = np.sort(random.normal(0, surgeon_sd, surgeons))[surgeon]
    actual = planned + own + per_place * place + per_hour * late / 60 + random.normal(0, noise, cases)
    history = History()
    history.db.register(
        "drawn",
        {"n": np.arange(cases), "surgeon": surgeon, "planned": planned, "late": late, "actual": actual},
    )
    history.db.execute("""
        INSERT INTO stg_cases BY NAME
        SELECT 'main' AS hospital, n AS case_id, DATE '2026-03-02' AS surgery_date, surgeon, n // 5 AS room,
            surgery_date + to_hours(8 + 2 * (n % 5)) AS scheduled_start, planned AS planned_minutes,
            false AS is_urgent, 'booked' AS status, scheduled_start + to_minutes(late) AS actual_start,
            actual AS actual_minutes
        FROM drawn
    """)
    return history.build("sequence_check").db.table("sequence_check").df().iloc[0]


def test_a_planted_effect_of_sequence_is_found():
    result = checked(per_place=5)
    assert result.verdict == "effect"
    assert result.minutes_per_place == pytest.approx(5, abs=1.5)
    assert result.minutes_per_planned_minute == pytest.approx(1, abs=0.1)


def test_a_planted_effect_of_starting_late_is_found():
    result = checked(per_hour=12)
    assert result.verdict == "effect"
    assert result.minutes_per_hour_late == pytest.approx(12, abs=4)


def test_a_sure_but_tiny_effect_is_called_small():
    assert checked(per_place=1, noise=2).verdict == "small effect"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("surgeon_sd", [0, 15])
def test_no_effect_is_found_where_there_is_none(seed, surgeon_sd):
    result = checked(seed=seed, surgeon_sd=surgeon_sd)
    assert result.verdict == "no effect"
    assert result.surgeon_sd_minutes == pytest.approx(surgeon_sd, abs=2 + surgeon_sd / 2)


def test_only_the_latest_cases_are_fitted():
    assert checked(cases=2100).cases == 2000


@pytest.mark.parametrize("flaw", [{"cases": 10}, {"surgeons": 1}, {"noise": 0, "surgeon_sd": 0}])
def test_degenerate_data_is_too_little(flaw):
    result = checked(**flaw)
    assert result.verdict == "too little data"
    assert np.isnan(result.minutes_per_place)


def test_one_case_a_room_has_no_sequence_to_test():
    history = History().day(
        *(Booking(f"c{n}", f"s{n % 5}", f"r{n}", 0, 60 + n, actual=50 + n * n % 31) for n in range(60))
    )
    assert history.select("sequence_check", "cases, verdict") == [(60, "too little data")]


def test_statsmodels_is_not_loaded_without_actual_times():
    script = """
import sys
from tests.pipelines.analysis.history import Booking, History
History().day(Booking("a", "s", "r", 0, 60)).build("sequence_check")
print("statsmodels" in sys.modules)
"""
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True) == "False\n"
