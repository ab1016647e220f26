"""One planner serves most tests, each of which works a day of its own."""

from datetime import date, timedelta

import pytest

from tests.planners import planner
from tests.sites import HEADER, ORSCHED, SETTINGS, Site, three_rooms

DAYS = [str(date(2025, 3, 3) + timedelta(days=7 * week)) for week in range(12)]
ODD_NAME = '<img src=x onerror="alert(1)">'
OTHERS = """
[hospital.risky]
day_start = "08:00"
shift_minutes = [480]
turnover_minutes = 0
objective = "expected_cost"

[hospital.stuck]
day_start = "08:00"
shift_minutes = [480]
turnover_minutes = 0
rules.surgeons.Ash.available = [{ latest = "09:00" }]
"""


@pytest.fixture(scope="session")
def worked_site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("planner") / "data", SETTINGS + OTHERS)
    rows = [f"main,{row}" for day in DAYS for row in three_rooms(day, prefix=day[5:])]
    rows += [f"{hospital},{row}" for hospital in ("risky", "stuck") for row in three_rooms(DAYS[0], "")]
    quoted = '"' + ODD_NAME.replace('"', '""') + '"'
    rows.append(f"main,{quoted},2025-06-02,08:00,60,{quoted},{quoted},eyes")
    site.drop("first.csv", rows, f"hospital,{HEADER}")
    site.update()
    return site


@pytest.fixture(scope="session")
def served(worked_site):
    with planner(ORSCHED, worked_site.folder.root) as running:
        yield running


@pytest.fixture(scope="session")
def unused_days():
    return iter(DAYS)


@pytest.fixture
def day(unused_days):
    """Its cases are those of `three_rooms`, with ids such as 03-10a."""
    return next(unused_days)


@pytest.fixture
def odd_name():
    return ODD_NAME
