import pytest

from pipelines.decisions.submissions import RefusedError
from tests.sites import MONDAY, SETTINGS, WEDNESDAY

CHANGES = "SELECT case_id, change FROM plan_changes"
PLACES = f"SELECT case_id, new_room, new_start FROM schedule WHERE surgery_date = '{MONDAY}' ORDER BY case_id"

pytestmark = pytest.mark.slow


@pytest.mark.exhaustive
def test_later_extracts_change_an_accepted_plan_as_little_as_they_can(published):
    accepted = published.query(PLACES)
    assert published.cli("accept", MONDAY) == 0
    assert published.query(CHANGES) == []

    # With b shorter, a fresh plan would bring c back towards noon. The accepted one still works.
    published.drop("shorter.csv", [f"03b,{MONDAY},08:30,60,Birch,R2,general"])
    assert published.update() == 1
    assert published.query(PLACES) == accepted
    assert published.query(CHANGES) == [("03b", "revised")]

    published.drop("added.csv", [f"03d,{MONDAY},09:00,100,Elm,R4,general"])
    published.update()
    assert published.query(PLACES)[:3] == accepted
    assert published.query(CHANGES) == [("03b", "revised"), ("03d", "added")]
    assert published.query("SELECT DISTINCT rooms_after FROM daily_efficiency") == [(1,)]

    assert published.cli("accept", MONDAY) == 0
    assert published.query(CHANGES) == []
    audit = "SELECT acceptance, count(*), bool_and(is_in_force) FROM accepted_plans GROUP BY 1 ORDER BY 1"
    assert published.query(audit) == [(1, 3, False), (2, 4, True)]

    assert published.cli("accept", MONDAY, "--revoke") == 0
    assert published.query(audit) == [(1, 3, False), (2, 4, False)]
    assert published.query(PLACES)[:3] != accepted


def test_a_day_without_a_plan_cannot_be_accepted(published, capsys):
    assert published.cli("accept", WEDNESDAY) == 2
    assert f"no new plan for {WEDNESDAY}" in capsys.readouterr().err


def test_another_choice_can_be_accepted(published, capsys):
    assert published.cli("accept", MONDAY, "--choice", 9) == 2
    assert "no choice 9" in capsys.readouterr().err
    [(choice,)] = published.query(
        f"SELECT choice FROM frontier WHERE surgery_date = '{MONDAY}' AND rooms = 2"
    )
    assert published.cli("accept", MONDAY, "--choice", choice) == 0
    saved = f"SELECT rooms_after, savings FROM daily_efficiency WHERE surgery_date = '{MONDAY}'"
    assert published.query(saved) == [(2, 7_200)]
    assert published.query(CHANGES) == []
    assert published.query("SELECT count(accepted_by) FROM accepted_plans") == [(3,)]


def test_a_plan_that_is_out_of_date_is_not_accepted(published):
    published.configure(SETTINGS + "rules.max_move = 30")
    with pytest.raises(RefusedError, match=r"Nothing was stored .* Run `orsched run`"):
        published.accept(MONDAY)
    published.update()
    assert published.query("FROM accepted_plans") == []
