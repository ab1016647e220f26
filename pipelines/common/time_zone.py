"""Names the time zone of the machine's clock, as Dagster's schedules need a name."""

import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from tzlocal import get_localzone_name

from pipelines.common.errors import UsageError

_HOURS_COMPARED = 366 * 24


def machine_zone() -> str:
    """A zone whose clocks agree with the machine's for the coming year. Raises UsageError if none does.

    The system gives no name where /etc/localtime is a copy, and a wrong one where TZ holds a rule.
    """
    moments = [datetime.fromtimestamp(time.time() + 3600 * hour, UTC) for hour in range(_HOURS_COMPARED)]
    offsets = [moment.astimezone().utcoffset() for moment in moments]
    for name in _candidates():
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            zone = ZoneInfo(name)
            if all(at.astimezone(zone).utcoffset() == own for at, own in zip(moments, offsets, strict=True)):
                return name
    raise UsageError(
        "This machine's clock follows no known time zone, so the daily schedule has none. "
        'Give each hospital one in the settings, such as timezone = "Europe/Paris".'
    )


def _candidates() -> Iterator[str]:
    with suppress(ZoneInfoNotFoundError, ValueError):
        if name := get_localzone_name():
            yield name
    yield "UTC"
    yield from sorted(available_timezones() - {"localtime"})
