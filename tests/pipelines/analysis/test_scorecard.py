"""The scorecard follows each day as it ran. Each kind of day has its own room. Minutes count from 07:30."""

import pytest

from tests.pipelines.analysis.history import Booking, History

DAY = 24 * 60
MIDNIGHT = DAY - 450
LAST_OF_MARCH = 29


def ran(id_, room, start, minutes, began=None, surgeon="s", **more):
    return Booking(id_, surgeon, room, start, minutes, actual=minutes, began=began, **more)


@pytest.fixture(scope="module")
def history():
    history = History()
    history.sessions(
        ("swapped", 0, 480),
        *(("halves", 0, 270, "am", "surgeon"), ("halves", 330, 570, "pm", "surgeon")),
        *(("lunch", 0, 270, "am2", "surgeon"), ("lunch", 330, 570, "pm2", "surgeon")),
        *(("overrun", 0, 270, "am3", "surgeon"), ("overrun", 300, 570, "pm3", "surgeon")),
        *(("all day", 0, 270, "long", "surgeon"), ("all day", 300, 570, "long", "surgeon")),
        ("lent", 0, 480, "eyes", "service"),
        ("cancelled", 0, 480),
    ).day(
        *(ran("a", "swapped", 0, 60, began=80), ran("b", "swapped", 75, 60, began=2)),
        ran("c", "swapped", 150, 60, began=170),
        *(ran("d", "halves", 0, 150, surgeon="am"), ran("e", "halves", 330, 240, surgeon="pm")),
        *(ran("f", "lunch", 0, 260, surgeon="am2"), ran("g", "lunch", 330, 240, surgeon="pm2")),
        *(ran("h", "overrun", 0, 60, began=305, surgeon="am3"), ran("i", "overrun", 300, 180, 390, "pm3")),
        *(ran("j", "all day", 0, 100, surgeon="long"), ran("k", "all day", 120, 450, surgeon="long")),
        ran("own", "lent", 0, 80, surgeon="iris", service="eyes"),
        ran("guest", "lent", 100, 160, surgeon="bone", service="hips"),
        ran("done", "cancelled", 0, 60, arrived=-DAY),
        Booking("off", "s", "cancelled", 90, 60, status="cancelled_on_day", arrived=-DAY),
        Booking("emergency", "s", "cancelled", 200, 60, status="cancelled_on_day", urgent=True, arrived=100),
        Booking("untimed emergency", "s", "cancelled", 300, 60, status="cancelled_on_day", urgent=True),
    )
    history.insert("stg_rebooked_cases", [("2026-03-02", "rebooked", None, False, "cancelled", "s", None)])
    # Two nights from 20:00 to 04:00, at the end of a month. One is a single session, and one has two rows.
    evening, at_ten = MIDNIGHT - 240, MIDNIGHT - 120
    history.sessions(
        ("night", evening, MIDNIGHT + 240, "owl", "surgeon"),
        ("split", evening, MIDNIGHT, "bat", "surgeon"),
        on=LAST_OF_MARCH,
    ).day(
        ran("n1", "night", at_ten, 240, surgeon="owl"),
        ran("s1", "split", at_ten, 240, surgeon="bat"),
        on=LAST_OF_MARCH,
    )
    history.sessions(("split", -450, -210, "bat", "surgeon"), ("night", 0, 480), on=LAST_OF_MARCH + 1).day(
        ran("n2", "night", -300, 60, surgeon="owl"), ran("n3", "night", 0, 60, began=20), on=LAST_OF_MARCH + 1
    )
    return history.today(99).build("scorecard", "session_utilisation")


def score(history, name, measure):
    """The observations and the value."""
    return history.rows("scorecard", "observations, value", f"name = '{name}' AND measure = '{measure}'")


def test_a_room_whose_first_two_cases_swap_began_on_time_and_had_two_turnovers(history):
    assert score(history, "swapped", "first_case_on_time_pct") == [(1, 100)]
    assert score(history, "swapped", "turnover_minutes") == [(2, (18 + 30) / 2)]


def test_a_case_keeps_its_minutes_after_midnight(history):
    columns = "room, day(surgery_date), used_minutes, adjusted_utilisation_pct"
    assert history.rows("session_utilisation", columns, "owner IN ('owl', 'bat')") == [
        # 240 minutes from 22:00, and 60 from 02:30 with a turnover of 30 between them.
        ("night", 31, 300, 68.75),
        ("split", 31, 120, 50),
        ("split", 1, 120, 50),
    ]
    assert score(history, "owl", "turnover_minutes") == [(1, 30)]


def test_a_night_finishes_once_and_is_not_the_next_days_first_case(history):
    assert score(history, "owl", "late_finish_pct") == score(history, "owl", "early_finish_pct") == [(1, 0)]
    assert score(history, "bat", "late_finish_pct") == [(1, 0)]
    assert score(history, "bat", "early_finish_pct") == [(1, 100)]
    assert score(history, "night", "first_case_on_time_pct") == [(1, 100), (1, 0)]


def test_each_session_has_a_finish(history):
    assert score(history, "am", "early_finish_pct") == [(1, 100)]
    assert score(history, "halves", "early_finish_pct") == [(2, 50)]
    # The morning's case began only in the afternoon, and is still the morning's.
    assert score(history, "am3", "late_finish_pct") == [(1, 100)]
    assert score(history, "pm3", "late_finish_pct") == [(1, 0)]


def test_a_list_that_works_through_its_own_break_finishes_once(history):
    assert score(history, "long", "early_finish_pct") == score(history, "long", "late_finish_pct") == [(1, 0)]


def test_an_unstaffed_gap_is_no_turnover(history):
    assert score(history, "lunch", "turnover_minutes") == []
    assert score(history, "overrun", "turnover_minutes") == [(1, 25)]


def test_an_owner_has_the_use_of_its_session_and_its_own_use(history):
    assert score(history, "eyes", "utilisation_pct") == [(1, 50)]
    assert score(history, "eyes", "own_utilisation_pct") == [(1, 16.67)]
    assert score(history, "bone", "utilisation_pct") == score(history, "swapped", "own_utilisation_pct") == []
    both = "capped_utilisation_pct, own_utilisation_pct"
    assert history.rows("session_utilisation", both, "room = 'lent'") == [(50, 16.67)]


def test_cancellations_count_rebooked_cases_and_no_emergency_of_the_day(history):
    assert score(history, "cancelled", "cancelled_on_day_pct") == [(3, 66.67)]


def test_intervals_and_trends_rest_on_days():
    """Four rooms go alike each day. In March they are on time on two days of four."""
    history = History()
    for on, late, turnover in [(0, 0, 10), (1, 0, 10), (2, 20, 30), (3, 20, 30), (30, 20, 10), (31, 20, 10)]:
        first = [ran(f"{on}-{n}", f"r{n}", 0, 60, began=late) for n in range(4)]
        second = [ran(f"{on}+{n}", f"r{n}", 60, 60, began=late + 60 + turnover) for n in range(4)]
        history.day(*first, *second, on=on)
    for on in (60, 61, 62, 63):
        history.day(*(ran(f"{on}-{n}", f"r{n}", 0, 60) for n in range(4)), on=on)
    columns = "month(month), measure, observations, days, value, low, high, trend"
    rows = {row[:2]: row[2:] for row in history.select("scorecard", columns, "level = 'hospital'")}
    # Wilson's interval for 2 of 4. For 8 of 16 it would be 28 to 72.
    assert rows[3, "first_case_on_time_pct"] == (16, 4, 50, 15, 85, None)
    # The days' standard deviation is 11.547, and t is 3.182.
    assert rows[3, "turnover_minutes"] == (16, 4, 20, 1.63, 38.37, None)
    assert rows[4, "turnover_minutes"] == (8, 2, 10, 10, 10, "unclear")
    assert rows[5, "utilisation_pct"] == (16, 4, 12.5, 12.5, 12.5, "lower")
    assert (3, "cancelled_on_day_pct") not in rows
