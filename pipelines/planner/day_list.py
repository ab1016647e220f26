"""The days that the planner opens on."""

from dataclasses import dataclass
from datetime import date

from pipelines.common import clock
from pipelines.common.folder import DataFolder
from pipelines.days.loading import load_day
from pipelines.reports.rows import Row, fetch
from pipelines.store.connection import open_warehouse

DATES_PER_PAGE = 10


@dataclass(frozen=True)
class DayList:
    days: list[Row]
    has_coming_days: bool
    earlier: date | None
    later: date | None


def day_list(folder: DataFolder, first: date | None) -> DayList:
    """From `first`; else from the earliest today of any hospital; else the latest days."""
    with open_warehouse(folder) as warehouse:
        query = "SELECT DISTINCT surgery_date FROM day_provenance ORDER BY ALL"
        dates = [day for (day,) in warehouse.execute(query).fetchall()]
        if not dates:
            return DayList([], False, None, None)
        query = "SELECT min(surgery_date), hospital FROM day_provenance GROUP BY ALL"
        records = (load_day(warehouse, name, day) for day, name in warehouse.execute(query).fetchall())
        today = min(clock.today(record.timezone) for record in records if record)
        latest = max(0, len(dates) - DATES_PER_PAGE)
        at = next((index for index, day in enumerate(dates) if day >= (first or today)), latest)
        days = fetch(
            warehouse,
            """SELECT
                   hospital, surgery_date, is_current, currency, cases, rooms_before, kept_as_booked,
                   recommended, if(is_followed, coalesce(expected_savings, savings), 0) AS savings,
                   if(is_followed, rooms_after, rooms_before) AS rooms_after,
                   if(is_followed, late_rooms_after, late_rooms_before) AS late_rooms_after,
                   if(is_followed, COLUMNS('^(cases_retimed|surgeons_called|lists_broken|far_moves)$'), 0)
                       AS '\\0',
                   expected_savings IS NOT NULL AS is_forecast, accepted_at, accepted_by,
                   coalesce(changes, 0) AS changes
               FROM day_provenance
               JOIN hospitals USING (hospital)
               LEFT JOIN daily_efficiency USING (hospital, surgery_date)
               LEFT JOIN (
                   SELECT DISTINCT hospital, surgery_date, accepted_at, accepted_by
                   FROM accepted_plans WHERE is_in_force
               ) USING (hospital, surgery_date)
               LEFT JOIN (
                   SELECT hospital, surgery_date, count(*) AS changes FROM plan_changes GROUP BY ALL
               ) USING (hospital, surgery_date)
               WHERE list_contains($dates, surgery_date) ORDER BY surgery_date, hospital""",
            {"dates": dates[at : at + DATES_PER_PAGE]},
        )
    if first is None and dates[-1] < today:
        days.sort(key=lambda day: day.surgery_date, reverse=True)
    earlier = dates[max(0, at - DATES_PER_PAGE)] if at else None
    return DayList(days, dates[-1] >= today, earlier, next(iter(dates[at + DATES_PER_PAGE :]), None))
