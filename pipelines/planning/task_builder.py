"""Makes each booked day's task, with digests of exactly what its plan depends on."""

from collections.abc import Iterator
from dataclasses import replace

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.planning.acceptance import acceptances_in_force, accepted_plan
from pipelines.planning.bookings import BookedDay, booked_days
from pipelines.planning.rulebook import Rulebook
from pipelines.planning.worker import Prices, Task
from pipelines.settings import HospitalSettings, Settings
from solver_core import SOLVER_VERSION, Day, Options


class TaskBuilder:
    def __init__(self, store: DuckDBPyConnection, settings: Settings) -> None:
        self._store, self._settings = store, settings
        hospitals = store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY hospital").fetchall()
        self.rulebooks = {name: Rulebook(store, name, settings.of(name)) for (name,) in hospitals}
        self._acceptances = acceptances_in_force(store)

    def tasks(self, days: str = "stg_days") -> Iterator[Task]:
        """One for each day of that table or query which has non-urgent cases."""
        return map(self._task, booked_days(self._store, days))

    def _task(self, booked: BookedDay) -> Task:
        settings, rulebook = self._settings.of(booked.hospital), self.rulebooks[booked.hospital]
        day, day_start = rulebook.day(booked), rulebook.day_start(booked)
        options, prices = _options(settings), _prices(settings)
        acceptance = self._acceptances.get((booked.hospital, booked.surgery_date))
        accepted = (
            None if acceptance is None else accepted_plan(self._store, booked.hospital, day_start, acceptance)
        )
        return Task(
            hospital=booked.hospital,
            surgery_date=booked.surgery_date,
            day_start=day_start,
            day=day,
            options=options,
            prices=prices,
            accepted=accepted,
            acceptance=acceptance,
            cases_hash=fingerprint(
                [
                    (case.case_id, case.surgeon, case.minutes, str(case.start), case.room)
                    for case in booked.bookings
                ]
            ),
            settings_hash=fingerprint(day_start.time(), _rules_of(day), options, prices),
            solver_version=SOLVER_VERSION,
        )


def _options(settings: HospitalSettings) -> Options:
    options = Options(
        engine=settings.engine, effort=float(settings.effort), spread_weight=float(settings.spread_weight)
    )
    if settings.rules.max_overtime is None:
        return options
    return replace(options, overtime_ratio=settings.overtime_minute_cost / settings.staffed_minute_cost)


def _prices(settings: HospitalSettings) -> Prices | None:
    if not settings.min_savings_per_disruption_minute:
        return None
    rates = (
        settings.staffed_minute_cost,
        settings.overtime_minute_cost,
        settings.min_savings_per_disruption_minute,
    )
    return Prices(*map(float, rates))


def _rules_of(day: Day) -> object:
    """The day without its bookings."""
    unruled = (False, None, (), None, None)
    per_case = (
        (case.id, (case.locked, case.rooms, case.equipment, case.turnover, case.max_move))
        for case in day.cases
    )
    return replace(day, name="", cases=()), [(id_, rules) for id_, rules in per_case if rules != unruled]
