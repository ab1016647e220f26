"""Reads a message's timestamps and lengths."""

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
# The unit may come first, as in the M90 of SCH-11.3.
_LENGTH = re.compile(r"([smhd]?)\+?(\d{1,9}(?:[.,]\d*)?|\.\d+) ?([a-z]*)")
# A number with no unit: no case takes under five minutes, and hardly any is booked for over twelve hours.
_SURELY_MINUTES, _SURELY_SECONDS = 300, 720
_AS_WRITTEN = (
    "Messages have times with an offset from UTC, which were taken as the hospital's own clock. "
    'Set its time zone, as in timezone = "Europe/Paris", to have them converted.'
)
_ELSEWHERE = (
    "MSH-7 has another offset from UTC than the hospital, and other times have none. They were taken as the "
    "hospital's own clock. Set hl7_timezone to the zone that they are in, such as \"UTC\" or the hospital's."
)


class Clock:
    """Reads one message's times, and adds what it assumes to `notes`."""

    def __init__(self, settings: ExtractSettings, notes: set[Note]) -> None:
        self._zone = ZoneInfo(settings.timezone) if settings.timezone else None
        self._senders_zone = ZoneInfo(settings.hl7_timezone) if settings.hl7_timezone else self._zone
        self._settings, self._notes = settings, notes
        self._is_sender_elsewhere = False

    def sent_at(self, text: str) -> datetime:
        """Reads MSH-7, whose offset may hint that the other times are not on the hospital's clock."""
        moment = self.moment("MSH-7", text, needs_time=False)
        if self._zone and not self._settings.hl7_timezone:
            self._is_sender_elsewhere = _parse(text)[0].utcoffset() not in (None, moment.utcoffset())
        return moment

    def moment(self, path: str, text: str, *, needs_time: bool = True) -> datetime:
        """On the hospital's clock, if its zone is set. A bare date stays as it is."""
        try:
            moment, has_time = _parse(text)
            if needs_time and not has_time:
                raise ValueError
        except ValueError:
            raise BadMessage(f"{path} cannot be read as a date and time") from None
        if self._zone and not has_time:
            return moment.replace(tzinfo=self._zone)
        if self._zone:
            if self._is_sender_elsewhere and not moment.tzinfo:
                self._notes.add((WARNING, _ELSEWHERE))
            return moment.replace(tzinfo=moment.tzinfo or self._senders_zone).astimezone(self._zone)
        if moment.tzinfo:
            self._notes.add((WARNING, _AS_WRITTEN))
        return moment

    def minutes(self, path: str, text: str, units: list[str], until_end: int | None) -> int:
        """Rounded up. `units` are the texts that may name its unit. `until_end` helps where none does."""
        match = _LENGTH.fullmatch(text.lower())
        units = [unit.lower().rstrip(".") for unit in (match and (match[1] or match[3]), *units) if unit]
        unit = next((unit for unit in units if unit in _UNITS), "")
        if not match or (units and not unit):
            raise BadMessage(f"{path} cannot be read as a length in seconds, minutes, hours or days")
        number = float(match[2].replace(",", "."))
        if not unit and self._settings.length_format:
            return read_minutes(match[2], form=self._settings.length_format) or 0
        if not unit and number:
            fitting = [name for name in ("minutes", "seconds") if _minutes(number, name) == until_end]
            if not fitting and _SURELY_MINUTES <= number <= _SURELY_SECONDS:
                raise BadMessage(f"{path} has no unit, and may be seconds or minutes: set length_format")
            unit = fitting[0] if fitting else "minutes" if number < _SURELY_MINUTES else "seconds"
            said = f"Where {path} has no unit, read it as {unit} if its size or the end shows that"
            self._notes.add(("planned_minutes", f"{said} (see length_format)."))
        return _minutes(number, unit or "s")


def _parse(text: str) -> tuple[datetime, bool]:
    """The moment as it is written, and whether it has a time of day. Raises ValueError."""
    if not (match := _STAMP.fullmatch(text)):
        raise ValueError
    moment = parse_datetime(match[1] + (match[2] or "").replace("Z", "+0000").replace(":", ""))
    if not 1900 < moment.year < 9999:
        raise ValueError
    return moment, len(match[1]) > 8


def on_the_wall(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(" ", "minutes")


def in_utc(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())


def minutes_between(start: datetime, end: datetime) -> int:
    """The minutes that really pass, also when the clocks change."""
    passed = in_utc(end) - in_utc(start)
    if not (start.tzinfo and end.tzinfo):
        passed = end.replace(tzinfo=None) - start.replace(tzinfo=None)
    return math.ceil(passed / timedelta(minutes=1))


def _minutes(number: float, unit: str) -> int:
    return math.ceil(round(number * _UNITS[unit] / 60, 2))
