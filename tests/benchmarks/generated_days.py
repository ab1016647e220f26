"""Solver days from the demo's synthetic hospitals."""

import itertools
from datetime import date, timedelta

from pipelines.demo.extracts import room_name
from pipelines.demo.history import day_history
from pipelines.demo.hospitals import HOSPITALS
from solver_core.model.day import Case, Day

FIRST_DAY = date(2024, 1, 1)


def generate_days(hospital: str, count: int, seed: int = 0) -> list[Day]:
    """The non-urgent cases of `count` weekdays at "h1", "h2" or "h3", less those cancelled before the day."""
    profile = HOSPITALS[hospital]
    dates = (FIRST_DAY + timedelta(offset) for offset in itertools.count())
    days = []
    for weekday in itertools.islice((day for day in dates if day.weekday() < 5), count):
        cases = tuple(
            Case(f"c{number}", case.surgeon.code, case.minutes, case.start, room_name(case.room))
            for number, case in enumerate(day_history(profile, weekday, seed), start=1)
            if not case.is_urgent and (case.cancelled_at is None or case.cancelled_at >= -profile.day_start)
        )
        days.append(Day(f"{hospital}-{weekday}", profile.shifts, cases, profile.turnover))
    return days
