"""Makes a day's plan go around its urgent and late cases, which stay where they are booked."""

from collections.abc import Collection
from dataclasses import replace

from pipelines.forecasting.length_model import PRIOR_LOG_SD
from solver_core import Case, Day, Options
from solver_core.interface import obeys, staff


def around_add_ons(day: Day, add_ons: Collection[str], real_rooms: tuple[str, ...]) -> Day:
    """An add-on is a fact, so no rule on where or when it may be applies to it."""
    urgent_rooms = sorted(
        {case.room or "" for case in day.cases if case.id in add_ons}.difference(real_rooms)
    )
    is_forecast = any(case.log_sd for case in day.cases)

    def bound(case: Case) -> Case:
        if case.id in add_ons:
            log_sd = case.log_sd or PRIOR_LOG_SD * is_forecast
            return replace(case, locked=True, rooms=None, position=None, log_sd=log_sd)
        # A room that only urgent cases use is not there to be filled.
        allowed = real_rooms if case.rooms is None else case.rooms
        others = tuple(room for room in allowed if room not in urgent_rooms)
        return replace(case, rooms=others) if urgent_rooms else case

    day = replace(day, cases=tuple(map(bound, day.cases)), rooms=day.rooms and (*day.rooms, *urgent_rooms))
    # Add-ons that clash with each other or lie outside the shifts would leave no plan at all.
    alone = Day("", day.shifts, tuple(case for case in day.cases if case.id in add_ons), day.turnover)
    placement = {case.id: (case.room or "", case.start or 0) for case in alone.cases}
    is_valid = obeys(alone, staff(alone, Options(), placement))
    return day if is_valid else replace(day, tolerate_booked=True)
