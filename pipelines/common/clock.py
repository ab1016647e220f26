"""The one clock. Whatever depends on the date or the time of day asks here.

Timers, file ages and Dagster's own records use the machine's clock, as they measure real waiting.
"""

import os
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from pipelines.common.errors import UsageError

NOW_VARIABLE = "ORSCHED_NOW"


def rehearsed_moment() -> datetime | None:
    """The moment that the environment sets in place of the real one. Raises UsageError for a bad one."""
    if not (text := os.environ.get(NOW_VARIABLE, "").strip()):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None:
        raise UsageError(
            f"{NOW_VARIABLE} is {text!r}. Give an ISO time with its offset, such as 2027-01-04T07:30-06:00."
        )
    return moment


def rehearsal_notice() -> str | None:
    """What the summary and the pages say while the clock is set."""
    if (moment := rehearsed_moment()) is None:
        return None
    return f"{NOW_VARIABLE} is set, so the time is taken as {moment.isoformat(' ', 'minutes')}."


def now() -> datetime:
    """In UTC, so that adding hours to it is right across a clock change."""
    return (rehearsed_moment() or datetime.now(UTC)).astimezone(UTC)


def wall_time(timezone: str | None, moment: datetime | None = None) -> datetime:
    """What clocks show in that time zone, or in the machine's, now or at a moment that has an offset."""
    return (moment or now()).astimezone(ZoneInfo(timezone) if timezone else None).replace(tzinfo=None)


def moment_of(timezone: str | None, shown: datetime) -> datetime:
    """The moment, in UTC, at which clocks in that time zone show this time."""
    return shown.replace(tzinfo=ZoneInfo(timezone) if timezone else None).astimezone(UTC)


def today(timezone: str | None, moment: datetime | None = None) -> date:
    return wall_time(timezone, moment).date()
