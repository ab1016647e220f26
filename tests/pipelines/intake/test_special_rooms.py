"""`init` proposes the rooms whose names set them apart, and the limits that keep advice safe."""

import tomllib

import pytest

from pipelines.intake.init.settings_file import Proposal, settings_text
from pipelines.intake.init.special_rooms import special_rooms
from pipelines.settings.load import validate_settings


@pytest.mark.parametrize(
    ("ordinary", "special"),
    [
        (["OR 1", "OR 2", "OR 3", "OR 4 East", "OR 5A"], ["OR 6 NEURO"]),
        (["Theatre 1", "Theatre 2", "Day Unit"], ["Cath Lab", "Hybrid", "Obstetric Theatre"]),
        (["Salle 1", "Salle 2", "Salle 3"], ["Salle 4 (robotique)"]),
        (["Ash", "Birch", "Cedar", "Catherine"], ["iMRI"]),
        (["Endoscopy 1", "Endoscopy 2"], []),
        (["OR 1", "OR 2", "OR 3", "Mercy OR 1", "Mercy OR 2"], []),
        (["1", "2", "3"], []),
        (["Ash", "Non-robotic 2", "Endocrine", "Observation"], ["C-Section", "HYB1", "L&D OR 1", "Obs 1"]),
    ],
)
def test_rooms_are_special_by_their_names(ordinary, special):
    assert special_rooms([*ordinary, *special]) == special


def test_the_settings_hold_the_limits_and_what_was_proposed():
    proposal = Proposal({"default": "12:30"}, [480, 720], 0, {'Ash, "J."': 25}, special_rooms=["ROBOT"])
    rules = validate_settings(tomllib.loads(settings_text({"main": proposal}, {})), "test").of("main").rules
    assert (rules.major_case_minutes, f"{rules.latest_postponed_end:%H:%M}") == (360, "01:30")
    assert (rules.max_proposal_surgeons, rules.special_rooms, rules.reserved_rooms) == (
        2,
        ("ROBOT",),
        ("ROBOT",),
    )
    assert (rules.surgeon_overlap, rules.surgeons['Ash, "J."'].surgeon_overlap) == (0, 25)
