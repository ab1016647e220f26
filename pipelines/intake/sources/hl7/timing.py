"""A message's times, and its length from whichever fields give one."""

import math
import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from hl7 import parse_datetime

from pipelines.intake.common.errors import BadMessage
from pipelines.intake.common.findings import WARNING, Note
from pipelines.intake.values.lengths import read_minutes
from pipelines.settings.extract import ExtractSettings

_STAMP = re.compile(r"(\d{8}(?:\d\d){0,2}|\d{14}(?:\.\d{1,9})?)(Z|[-+](?:0\d|1[0-4]):?[0-5]\d)?")
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "mn", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
_NUMBER = re.compile(r"\+?(\d{1,9}(?:[.,]\d*)?|\.\d+) ?([a-z]*)")
# A number with no unit: no case takes under five minutes, and hardly any is booked for over twelve hours.
_SURELY_MINUTES, _SURELY_SECONDS = 300, 720
_AS_WRITTEN = (
    "Messages have times with an offset from UTC, which were taken as the hospital's own clock. "
    'Set its time zone, as in timezone = "Europe/Paris", to have them converted.'
)


class Clock:
    """Reads one message's times, and adds what it assumes to `notes`."""

    def __init__(self, settings: ExtractSettings, notes: set[Note]) -> None:
        self._zone = ZoneInfo(settings.timezone) if settings.timezone else None
        self._length_format, self._notes = settings.length_format, notes

    def moment(self, path: str, text: str, *, needs_time: bool = True) -> datetime:
        """One with no offset is on the hospital's clock."""
        try:
            if not (match := _STAMP.fullmatch(text)) or (needs_time and len(match[1]) < 10):
                raise ValueError
            moment = parse_datetime(match[1] + (match[2] or "").replace("Z", "+0000").replace(":", ""))
            if not 1900 < moment.year < 9999:
                raise ValueError
        except ValueError:
            raise BadMessage(f"{path} cannot be read as a date and time") from None
        if self._zone:
            is_moved = moment.tzinfo and len(match[1]) > 8
            return moment.astimezone(self._zone) if is_moved else moment.replace(tzinfo=self._zone)
        if moment.tzinfo:
            self._notes.add((WARNING, _AS_WRITTEN))
        return moment

    def minutes(self, path: str, text: str, unit: str, until_end: int | None) -> int:
        """Rounded up. `until_end` helps to tell the unit of a number that has none."""
        match = _NUMBER.fullmatch(text.lower())
        unit = unit.lower() or (match[2] if match else "")
        if not match or (unit and unit not in _UNITS):
            raise BadMessage(f"{path} cannot be read as a length in seconds, minutes, hours or days")
        number = float(match[1].replace(",", "."))
        if not unit and self._length_format:
            return read_minutes(match[1], form=self._length_format) or 0
        if not unit and number:
            fitting = [name for name in ("minutes", "seconds") if _minutes(number, name) == until_end]
            if not fitting and _SURELY_MINUTES <= number <= _SURELY_SECONDS:
                raise BadMessage(f"{path} has no unit, and may be seconds or minutes: set length_format")
            unit = fitting[0] if fitting else "minutes" if number < _SURELY_MINUTES else "seconds"
            said = f"Where {path} has no unit, read it as {unit} if its size or the end shows that"
            self._notes.add(("planned_minutes", f"{said} (see length_format)."))
        return _minutes(number, unit or "s")


def on_the_wall(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(" ", "minutes")


def in_utc(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())


def minutes_between(start: datetime, end: datetime) -> int:
    """Those that pass, also when the clocks change."""
    passed = in_utc(end) - in_utc(start)
    if not (start.tzinfo and end.tzinfo):
        passed = end.replace(tzinfo=None) - start.replace(tzinfo=None)
    return math.ceil(passed / timedelta(minutes=1))


def _minutes(number: float, unit: str) -> int:
    return math.ceil(round(number * _UNITS[unit] / 60, 2))
