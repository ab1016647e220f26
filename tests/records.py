"""Days' records made in memory, for tests of policy that need no store."""

from datetime import datetime

from pipelines.days.record import DayRecord, PlannedCase, Prices
from pipelines.days.requests import Place
from solver_core import Day, Options
from solver_core.interface import Rates
from tests.sites import MONDAY

PRICES = Prices(Rates(15, 22.5))


def at(clock):
    return datetime.fromisoformat(f"{MONDAY} {clock}")


def record(*cases, shifts=(480,), turnover=0, day_start=None, options=None, **rules):
    """A past day that was never accepted."""
    empty = DayRecord(
        hospital="main",
        day_start=day_start or at("08:00"),
        rules=Day("d", shifts, cases, turnover, **rules),
        options=options or Options(),
        prices=PRICES,
        cases={},
    )
    places = {case.id: Place(case.room, empty.moment(case.start)) for case in cases}
    planned = {c.id: PlannedCase(c.id, c.surgeon, c.minutes, *[places[c.id]] * 3) for c in cases}
    return DayRecord(**vars(empty) | {"cases": planned})
