from datetime import date, time

import pytest

from pipelines.common.errors import UsageError
from pipelines.settings import load_settings, parse_settings


def hospital(text):
    return parse_settings("[hospital.a]\n" + text).of("a")


def test_a_missing_file_means_the_documented_defaults(tmp_path):
    own = load_settings(tmp_path / "orsched.toml").of("any")
    assert (own.shift_minutes, own.lead_days, own.holidays) == ((480, 720), 2, None)
    assert (own.staffed_minute_cost, own.overtime_minute_cost) == (15, 22.5)


def test_a_weekday_start_wins_over_the_default():
    own = hospital('day_start = { default = "7:00", wed = 08:00:00 }')
    assert [own.start_on(date(2025, 3, day)) for day in (4, 5)] == [time(7), time(8)]


@pytest.mark.parametrize(
    ("text", "shifts"), [("600", (600,)), ("[720, 480]", (480, 720)), ("[480, 480]", (480,))]
)
def test_shifts_are_put_in_order(text, shifts):
    assert hospital(f"shift_minutes = {text}").shift_minutes == shifts


def test_holidays_join_the_calendar_and_the_extra_days():
    days = hospital('holidays = "FR"\nextra_holidays = [2025-03-04]').holidays_in([2025])
    assert {date(2025, 7, 14), date(2025, 3, 4)} <= days
    assert date(2025, 7, 4) not in days


def test_the_most_specific_window_applies():
    surgeon = hospital("""rules.surgeons.Ash.available = [
        { earliest = "08:00" },
        { weekdays = ["tue"], earliest = "09:00" },
        { date = 2025-03-11, earliest = "10:00" },
    ]""").rules.surgeons["Ash"]
    assert [surgeon.window_on(date(2025, 3, day)).earliest.hour for day in (3, 4, 11)] == [8, 9, 10]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "# turnovr = 1\n\nturnovr = 5",
            "line 4: hospital.a.turnovr: no such setting; the nearest is turnover_minutes",
        ),
        ("max_move = 60", "the nearest is max_move, under [hospital.NAME.rules]"),
        ("[hospital.a.rules.surgeons.Ash]\nhalfday = true", "line 3: hospital.a.rules.surgeons.Ash.halfday"),
        ('day_start = "25:00"', 'expected a time of day such as "07:30"'),
        ("shift_minutes = [240, 480, 720]", "at most 2 items"),
        ("shift_minutes = [0]", "greater than 0"),
        ("turnover_minutes = true", "valid integer"),
        ("staffed_minute_cost = nan", "finite"),
        ('holidays = "Narnia"', "no known calendar"),
        ('rules.surgeons.Ash.available = [{ earliest = "12:00", latest = "09:00" }]', "before latest"),
        ('rules.surgeons.Ash.available = [{ earliest = "09:00" }, { latest = "12:00" }]', "two windows"),
        ("turnover_minutes = ", "not valid TOML"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_cause(text, message):
    with pytest.raises(UsageError) as error:
        hospital(text)
    assert message in str(error.value)


@pytest.mark.parametrize("code", ["DE-Augsburg", "de-augsburg"])
def test_a_region_of_the_calendar_may_be_in_any_case(code):
    settings = parse_settings(f'hospital.main.holidays = "{code}"').of("main")
    assert "2025-08-08" in map(str, settings.holidays_in([2025]))


def test_an_engine_that_cannot_plan_for_the_objective_is_refused():
    with pytest.raises(UsageError, match=r'line 3.*"paper" cannot plan for expected_cost'):
        parse_settings('[hospital.main]\nobjective = "expected_cost"\nengine = "paper"')
