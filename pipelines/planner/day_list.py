"""The days that the planner opens on."""

from dataclasses import dataclass
from datetime import date

from pipelines.common.folder import DataFolder
from pipelines.reports.rows import Row, fetch
from pipelines.store.connection import open_warehouse

DATES_PER_PAGE = 10


@dataclass(frozen=True)
class DayList:
    days: list[Row]
    has_coming_days: bool
    earlier: date | None
    later: date | None


def day_list(folder: DataFolder, first: date | None, today: date) -> DayList:
    """From `first`; else the coming days; else the latest."""
    with open_warehouse(folder) as warehouse:
        query = "SELECT DISTINCT surgery_date FROM day_provenance ORDER BY ALL"
        dates = [day for (day,) in warehouse.execute(query).fetchall()]
        if not dates:
            return DayList([], False, None, None)
        latest = max(0, len(dates) - DATES_PER_PAGE)
        at = next((index for index, day in enumerate(dates) if day >= (first or today)), latest)
        days = fetch(
            warehouse,
            """SELECT
                   hospital, surgery_date, is_current, currency, cases, cases_retimed, rooms_before,
                   rooms_after, kept_as_booked, recommended, coalesce(expected_savings, savings) AS savings,
                   expected_savings IS NOT NULL AS is_forecast, accepted_at, accepted_by,
                   surgeons_called, lists_broken, far_moves, late_rooms_after, coalesce(changes, 0) AS changes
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
