"""Reads a day from the warehouse. The planner never opens the store, whose lock a backfill may hold."""

from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache

from pipelines.common.clock import wall_time
from pipelines.common.errors import OrschedError
from pipelines.common.folder import DataFolder
from pipelines.days.record import MINUTE, next_clock_step
from pipelines.decisions.board_notes import RoomTimes, read_notes, with_room_times
from pipelines.reports.rows import Row, fetch
from pipelines.solving.published import PublishedDay, published_day
from pipelines.store.connection import open_warehouse, warehouse_version

DAYS_REMEMBERED = 32

_OF_DAY = "hospital = $hospital AND surgery_date = $day"
_FACTS = f"""
    SELECT
        hospitals.* EXCLUDE (hospital), previous_day, next_day,
        (SELECT banked_savings FROM savings_ledger WHERE {_OF_DAY}) AS banked_savings,
        (SELECT count(*) FROM rejected_rows WHERE {_OF_DAY}) AS rejected_rows,
        $hospital IN (SELECT hospital FROM assumptions WHERE topic = 'surgeon') AS has_unnamed_surgeons
    FROM (
        SELECT
            hospital, surgery_date,
            lag(surgery_date) OVER days AS previous_day, lead(surgery_date) OVER days AS next_day
        FROM day_provenance WINDOW days AS (PARTITION BY hospital ORDER BY surgery_date)
    )
    JOIN hospitals USING (hospital) WHERE {_OF_DAY}"""


class NoSuchDayError(OrschedError):
    """The results have no cases to plan for that hospital and date."""


class NotPlannedError(OrschedError):
    """The day has cases, but no plan yet."""


def read_day(folder: DataFolder, hospital: str, day: date) -> tuple[PublishedDay, Row]:
    """The day as it is now, and the few other facts that its page shows."""
    published, facts = _read(folder, hospital, day, warehouse_version(folder))
    now = next_clock_step(wall_time(published.day.timezone)) - MINUTE
    return _at(published, now, tuple(read_notes(folder, hospital, day).times.items())), facts


@lru_cache(maxsize=DAYS_REMEMBERED)
def _at(published: PublishedDay, now: datetime, times: tuple[tuple[str, RoomTimes], ...]) -> PublishedDay:
    """The same object until the clock's next step, so that its judgements are remembered."""
    timed = with_room_times(published.day, dict(times))
    return (published if timed is published.day else replace(published, day=timed)).at(now)


@lru_cache(maxsize=DAYS_REMEMBERED)
def _read(folder: DataFolder, hospital: str, day: date, _version: object) -> tuple[PublishedDay, Row]:
    with open_warehouse(folder) as warehouse:
        if not (facts := fetch(warehouse, _FACTS, {"hospital": hospital, "day": day})):
            raise NoSuchDayError(f"{hospital} has no cases to plan on {day}.")
        if (published := published_day(warehouse, hospital, day)) is None:
            raise NotPlannedError
    return published, facts[0]
