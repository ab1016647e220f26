"""A hospital that is renamed in the settings keeps its acceptances, or the run stops."""

import pytest

from pipelines.common.errors import UsageError
from tests.sites import MONDAY, SETTINGS, three_rooms

LEDGER = "SELECT hospital, accepted_savings FROM savings_ledger"
OTHER = SETTINGS.replace("main", "other")

pytestmark = pytest.mark.slow


def test_the_only_hospital_takes_everything_to_its_new_name(published):
    published.accept(MONDAY)
    published.configure(SETTINGS.replace("main", "north"))
    published.update()
    assert published.query(LEDGER) == [("north", 14_400)]
    assert published.query("SELECT DISTINCT hospital FROM cases") == [("north",)]


def test_one_of_several_must_say_what_it_was_called(site):
    site.configure(SETTINGS + OTHER)
    for name in ("main", "other"):
        (site.folder.inbox / name).mkdir()
        site.drop(f"{name}/day.csv", three_rooms(MONDAY, name))
    site.update()
    site.accept(MONDAY)
    site.configure(SETTINGS.replace("main", "north") + OTHER)
    with pytest.raises(UsageError, match='add renamed_from = "main"'):
        site.update()
    site.configure(SETTINGS.replace("main", "north") + 'renamed_from = "main"\n' + OTHER)
    with pytest.raises(UsageError, match='Rename that folder "north" too'):
        site.update()
    (site.folder.inbox / "main").rename(site.folder.inbox / "north")
    site.update()
    assert site.query(LEDGER) == [("north", 14_400)]
    assert site.query("SELECT hospital, count(*) FROM cases GROUP BY 1 ORDER BY 1") == [
        ("north", 3),
        ("other", 3),
    ]
