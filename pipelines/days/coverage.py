"""Tells a working day whose extract never came from one that simply has no cases."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from duckdb import DuckDBPyConnection

from pipelines.common.clock import today
from pipelines.settings import HospitalSettings, Settings
from pipelines.settings.base import weekday_of
from pipelines.store.bulk import insert_rows
from pipelines.store.sql_models import model_sql

DAYS_AHEAD = 2
# So few days, this far from all others and from today, are taken for a mistyped year.
MOST_STRAY_DAYS = 4
STRAY_DISTANCE = timedelta(days=366)


def day_after_tomorrow(timezone: str | None, now: datetime | None = None) -> date:
    return today(timezone, now) + timedelta(days=DAYS_AHEAD)


def without_strays(days: Iterable[date]) -> list[date]:
    """The days in order, less those of a mistyped year. Where all could be, the nearest to today stay."""
    groups: list[list[date]] = []
    for day in sorted(days):
        if not groups or day - groups[-1][-1] > STRAY_DISTANCE:
            groups.append([])
        groups[-1].append(day)

    def distance(group: list[date]) -> timedelta:
        return min(abs(day - today(None)) for day in group)

    kept = [group for group in groups if len(group) > MOST_STRAY_DAYS or distance(group) <= STRAY_DISTANCE]
    return [day for group in kept or sorted(groups, key=distance)[:1] for day in group]


def gaps(store: DuckDBPyConnection, settings: Settings) -> list[tuple[str, date]]:
    """The uncovered working days between each hospital's first and last."""
    return [
        (hospital, day)
        for hospital, covered in _covered_days(store).items()
        if (span := without_strays(covered))
        for day in _working_days(settings.of(hospital), span[0], span[-1])
        if day not in covered
    ]


def missing_days(store: DuckDBPyConnection, first: date, last: date) -> list[tuple[str, date]]:
    """The days in the range that the table `missing_days` will list, the latest first."""
    return store.execute(f"""
        SELECT hospital, surgery_date FROM ({model_sql("missing_days")})
        WHERE surgery_date BETWEEN '{first}' AND '{last}' ORDER BY surgery_date DESC, hospital
    """).fetchall()


def overdue(store: DuckDBPyConnection, settings: Settings, first: date, last: date) -> list[tuple[str, date]]:
    """The uncovered working days in the range whose extract is due by now."""
    coverage = _covered_days(store) or {"main": set()}
    folder_began = min((min(covered) for covered in coverage.values() if covered), default=first)
    missing = []
    for hospital, covered in coverage.items():
        own = settings.of(hospital)
        joined = min(covered, default=folder_began)
        for day in _working_days(own, first, min(last, day_after_tomorrow(own.timezone))):
            # A hospital that joined after the others owes nothing for the days in between.
            if day not in covered and not folder_began <= day < joined:
                missing.append((hospital, day))
    return missing


def await_days(store: DuckDBPyConnection, days: list[tuple[str, date]]) -> None:
    """Keep these in `missing_days` until an extract covers them."""
    awaited = set(store.execute("SELECT hospital, surgery_date FROM awaited_days").fetchall())
    insert_rows(store, "awaited_days", [day for day in days if day not in awaited])


def _covered_days(store: DuckDBPyConnection) -> dict[str, set[date]]:
    rows = store.execute("""
        SELECT hospital, list(surgery_date) FROM stg_hospitals LEFT JOIN stg_days USING (hospital)
        GROUP BY hospital ORDER BY hospital
    """).fetchall()
    return {hospital: set(days) - {None} for hospital, days in rows}


def _working_days(settings: HospitalSettings, first: date, last: date) -> list[date]:
    holidays = settings.holidays_in(list(range(first.year, last.year + 1)))
    days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
    return [day for day in days if weekday_of(day) in settings.working_days and day not in holidays]
