"""Shifts that are only a guess are called one, with what other shifts would give."""

import pytest

from pipelines.settings import HospitalSettings
from tests.sites import MONDAY, SETTINGS, three_rooms

GUESS = "the shifts are only a guess, and the savings depend on them"


@pytest.mark.exhaustive
def test_the_range_is_given_until_the_shifts_are_confirmed(site, capsys):
    site.configure(SETTINGS + "proposed_shift_minutes = [480]")
    site.drop("day.csv", three_rooms(MONDAY))
    assert site.run() == 0
    # Three short rooms become one, whatever the short shift is.
    assert site.query("SELECT short_shift_minutes, long_shift_minutes, savings FROM other_shifts") == [
        (short, long, 2 * 15 * short)
        for short, long in [(480, 600), (480, 720), (600, 600), (600, 720), (720, 720)]
    ]
    assert f"{GUESS}: other usual shifts give from 14,400 to 21,600 USD a day" in capsys.readouterr().out
    for page in ("index.html", "main/index.html"):
        assert "from $14,400 to $21,600 a day" in (site.folder.reports / page).read_text()

    site.configure(SETTINGS)
    assert site.run() == 0
    assert site.query("FROM other_shifts") == []
    assert "guess" not in capsys.readouterr().out + (site.folder.reports / "main/index.html").read_text()


@pytest.mark.parametrize(
    ("settings", "is_guess"),
    [
        ({}, True),
        ({"shift_minutes": 480}, False),
        ({"shift_minutes": 600, "proposed_shift_minutes": 480}, False),
    ],
)
def test_shifts_that_the_hospital_wrote_are_no_guess(settings, is_guess):
    assert HospitalSettings(**settings).shifts_are_guessed == is_guess
