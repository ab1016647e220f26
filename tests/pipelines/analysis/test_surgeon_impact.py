import pytest
from scipy import stats

from tests.pipelines.analysis.history import Booking, History


def impact(history):
    rows = history.select("surgeon_impact_summary", "metric, value_before, value_after")
    return {metric: (before, after) for metric, before, after in rows}


@pytest.fixture(scope="module")
def history():
    """s1 comes in earlier and waits for s2, who comes in later; s3 was booked in two rooms at once."""
    return History().day(
        Booking("a", "s1", "r1", 30, 60, ("r1", 0, 480), actual=70),
        Booking("b", "s1", "r1", 90, 60, ("r1", 160, 480), actual=60),
        Booking("c", "s2", "r2", 0, 100, ("r1", 60, 480), actual=120),
        Booking("d", "s3", "r3", 0, 200, ("r3", 0, 480), actual=200),
        Booking("e", "s3", "r4", 50, 50, ("r3", 200, 480), actual=50, began=200),
        Booking("f", "s3", "r4", 230, 30, ("r3", 250, 480), actual=30, began=250),
    )


def test_surgeon_days(history):
    columns = "spread_minutes_before, spread_minutes_after, idle_minutes_before, idle_minutes_after"
    assert history.select("surgeon_days", f"surgeon, {columns}, report_shift_minutes") == [
        ("s1", 120, 220, 0, 100, -30),
        ("s2", 100, 100, 0, 0, 60),
        ("s3", 260, 280, 30, 0, 0),
    ]


def test_table_6(history):
    assert impact(history) == {
        "type_1_delay_count": (0, 2),
        "type_1_delay_pct": (0, 33.33),
        "type_1_delay_minutes": (None, 20),
        "type_2_delay_count": (1, 0),
        "type_2_delay_pct": (16.67, 0),
        "type_2_delay_minutes": (150, None),
        "type_3_delay_count": (2, 0),
        "type_3_delay_pct": (33.33, 0),
        "type_3_delay_minutes": (15, None),
        "delay_minutes_per_case": (30, 6.67),
        "spread_minutes": (160, 200),
        "spread_sd_minutes": (87.18, 91.65),
        "idle_minutes": (10, 33.33),
        "daily_idle_minutes": (30, 100),
        "earlier_report_count": (0, 1),
        "earlier_report_pct": (0, 33.33),
        "earlier_report_minutes": (None, 30),
        "later_report_count": (0, 1),
        "later_report_pct": (0, 33.33),
        "later_report_minutes": (None, 60),
        "several_rooms_pct": (33.33, 0),
        "connected_pct": (40, 56),
        "budget_per_idle_minute": (None, round(2 * 7200 / 70, 2)),
        "with_urgent_budget_per_idle_minute": (None, round(2 * 7200 / 70, 2)),
    }


def test_by_surgeon(history):
    columns = "surgeon, cases_moved, earlier_days, later_days, added_idle_minutes"
    assert history.select("surgeon_summary", f"{columns}, delay_minutes_before, delay_minutes_after") == [
        ("s1", 2, 1, 0, 100, 10, 30),
        ("s2", 1, 0, 1, 0, 0, 10),
        ("s3", 2, 0, 0, -30, 170, 0),
    ]


@pytest.mark.parametrize("new_start", [100, 70])
def test_the_budget_is_undefined_when_no_idle_time_is_added(new_start):
    history = History().day(
        Booking("a", "s", "r1", 0, 60), Booking("b", "s", "r2", 100, 60, ("r1", new_start, 480))
    )
    figures = impact(history)
    assert figures["budget_per_idle_minute"] == (None, None)
    assert figures["type_1_delay_count"] == figures["type_1_delay_pct"] == (None, None)


def test_intervals_and_paired_tests_agree_with_scipy():
    before, after = [500, 520, 485, 560, 530], [490, 481, 484, 500, 482]
    history = History()
    for day, ends in enumerate(zip(before, after, strict=True)):
        last = Booking(f"b{day}", "s", "r", ends[0] - 100, 100, ("r", ends[1] - 100, 480))
        history.day(Booking(f"a{day}", "s", "r", 0, 60), last, on=day)
    history.build("efficiency_summary", "surgeon_impact_summary")
    p_value = stats.ttest_rel(before, after).pvalue
    interval = stats.ttest_1samp([end - 480 for end in before], 0).confidence_interval()

    [overtime] = history.rows("efficiency_summary", "low_before, high_before", "metric = 'overtime_minutes'")
    assert overtime == pytest.approx(interval, abs=0.005)
    [(spread,)] = history.rows("surgeon_impact_summary", "p_value", "metric = 'spread_minutes'")
    assert spread == pytest.approx(p_value, abs=1e-6)
    assert history.rows("efficiency_summary", "low_after, high_after, p_value", "metric = 'rooms'") == [
        (1, 1, None)
    ]
