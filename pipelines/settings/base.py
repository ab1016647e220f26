"""What every table of `orsched.toml` shares."""

import re
from datetime import date, time
from typing import Annotated, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _clock_time(value: object) -> time:
    if isinstance(value, time):
        return value.replace(second=0, microsecond=0, tzinfo=None)
    if isinstance(value, str) and (match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", value)):
        return time(int(match[1]), int(match[2]))
    raise ValueError('expected a time of day such as "07:30"')


def _two_times(value: object) -> object:
    times = re.split(r"\s*[-\u2013]\s*", value) if isinstance(value, str) else value
    if not isinstance(times, list | tuple) or len(times) != 2:
        raise ValueError('expected hours such as "08:00-12:30"')
    return times


ClockTime = Annotated[time, BeforeValidator(_clock_time)]
Hours = Annotated[tuple[ClockTime, ClockTime], BeforeValidator(_two_times)]
Count = Annotated[int, Field(ge=0, le=100_000, strict=True)]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def weekday_of(day: date) -> Weekday:
    return WEEKDAYS[day.weekday()]


class Table(BaseModel):
    """An unknown key is an error, so that a mistyped setting is never ignored."""

    model_config = ConfigDict(
        hide_input_in_errors=True,
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )
