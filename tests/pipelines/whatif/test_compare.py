import json

import pytest

from tests.sites import HEADER, MONDAY, SETTINGS, three_rooms


def compare(site, capsys, *args):
    assert site.cli("compare", "--format", "json", "--workers", 1, *args) == 0
    rows = json.loads(capsys.readouterr().out)
    return {
        row["scenario"]: (row["staffed_minutes"], row["savings"], row["savings_kept_pct"]) for row in rows
    }


def test_scenarios_are_priced_against_the_same_booked_days(published, capsys):
    before = published.tables()
    assert compare(
        published, capsys, "--what-if", "rules.max_move = 60", "--what-if", "shift_minutes = [600]"
    ) == {
        "current settings": (480, 14400, 100),
        "rules.max_move = 60": (960, 7200, 50),
        "shift_minutes = [600]": (600, 12600, 87.5),
    }
    assert published.update() == 0
    assert published.tables() == before


def test_by_default_it_tries_shifts_one_room_and_each_rule_left_out(published, capsys):
    published.configure(SETTINGS + "rules.max_move = 60")
    rows = compare(published, capsys)
    assert rows["without rules.max_move"] == (480, 14400, 200)
    assert {"shift_minutes = [480, 720]", "shift_minutes = [600]", "rules.one_room_per_surgeon = true"} < set(
        rows
    )


def test_a_day_that_a_rule_makes_impossible_saves_nothing(published, capsys):
    rows = compare(published, capsys, "--what-if", 'rules.max_move = 0, rules.rooms = ["R1"]')
    assert list(rows.values())[1] == (1440, 0, 0)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--what-if", "rules.max_mov = 5"], "the nearest is max_move"),
        (["--what-if", "lead_days = 5"], "cannot change lead_days"),
        (["--what-if", "sixty"], "expected settings"),
        (["--without", "rules.max_move"], "no hospital has that setting"),
        (["--hospital", "other"], "There are: main"),
        (["--from", "2030-01-01"], "No day in that range"),
    ],
)
def test_a_wrong_request_is_refused(published, capsys, args, message):
    assert published.cli("compare", *args) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "key", "estimate"),
    [
        (SETTINGS.replace("= 0", "= 120"), "turnover_minutes", "15 minutes"),
        (SETTINGS.replace("08:00", "03:00") + "rules.max_move = 200", "day_start", "08:00"),
    ],
    ids=["turnover", "start"],
)
def test_a_setting_left_out_is_estimated_from_the_bookings(published, capsys, settings, key, estimate):
    published.configure(settings)
    assert published.cli("compare", "--format", "json", "--workers", 1, "--without", key) == 0
    out, err = capsys.readouterr()
    current, estimated = json.loads(out)
    assert (current["staffed_minutes"] > 480, estimated["staffed_minutes"]) == (True, 480)
    assert f"estimated from the bookings, as {estimate}" in err


def test_a_rule_that_comes_from_a_column_can_be_left_out(site, capsys):
    site.drop("day.csv", [f"{row},first" for row in three_rooms(MONDAY)], f"{HEADER},position")
    site.plan()
    assert compare(site, capsys, "--without", "position") == {
        "current settings": (1440, 0, None),
        "without position": (480, 14400, None),
    }
