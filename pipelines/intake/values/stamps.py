"""Columns of dates and times: as they are written, and then placed on the hospital's clock."""

from dataclasses import dataclass
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.dates import (
    DATE_THEN_TIME,
    is_placeholder,
    read_date,
    read_time,
    without_weekday,
)
from pipelines.settings.extract import DateOrder

NO_DAY = np.datetime64("NaT", "D")
_TEN_WIDE = r"^(?:$|\d{4}[-/.]\d\d[-/.]\d\d|\d\d[-/.]\d\d[-/.]\d{4})"
MINUTE = np.timedelta64(1, "m")
ONE_DAY = np.timedelta64(1, "D")
# An earlier end is past midnight, unless the case would be so long that the times are more likely swapped.
_LONGEST_OVERNIGHT = np.timedelta64(18, "h")


@dataclass(frozen=True)
class Stamps:
    dates: Column
    has_date: Array  # whether or not it can be read
    seconds: Array  # since midnight; NaN for none
    offsets: Array  # seconds east of UTC; NaN for none
    has_bad_time: Array
    given: Array

    @classmethod
    def of(cls, column: Column) -> "Stamps":
        if not column.given.any():
            nothing = np.full(len(column.codes), np.nan)
            return cls(column, column.given, nothing, nothing, column.given, column.given)
        dates, times = (Column(half.values, half.codes[column.codes]) for half in _halves(column.values))
        if pc.any(pc.match_substring_regex(times.values, r"^[^\d]{3}|[^\x00-\x7f]")).as_py():
            texts = [without_weekday(text) for text in times.values.to_pylist()]
            times = Column(pa.array(texts, pa.string()), times.codes)
        clocks = [read_time(text) or (None, None) for text in times.values.to_pylist()]
        seconds, offsets = np.array(clocks, float)[times.codes].T
        is_filler = dates.map(is_placeholder, bool)
        is_nothing = is_filler & ~((seconds > 0) & (seconds < 86_399))
        seconds, offsets = np.where(is_nothing, np.nan, seconds), np.where(is_nothing, np.nan, offsets)
        has_bad_time = times.given & np.isnan(seconds) & ~is_nothing
        return cls(
            dates, dates.given & ~is_filler, seconds, offsets, has_bad_time, column.given & ~is_nothing
        )

    def take(self, rows: Array) -> "Stamps":
        arrays = self.has_date, self.seconds, self.offsets, self.has_bad_time, self.given
        return Stamps(self.dates.take(rows), *(array[rows] for array in arrays))

    def days(self, order: DateOrder) -> Array:
        """NaT where there is no date, or the date or the time beside it cannot be read."""
        days = self.dates.map(partial(read_date, order=order), "datetime64[D]")
        return np.where(self.has_bad_time, NO_DAY, days)


def _halves(texts: pa.StringArray) -> tuple[Column, Column]:
    """Each text's date and time. Capturing is slow, so dates of the commonest width are cut off instead."""
    if pc.all(pc.match_substring_regex(texts, _TEN_WIDE)).as_py():
        halves = pc.utf8_slice_codeunits(texts, 0, 10), pc.utf8_slice_codeunits(texts, 10)
    else:
        halves = pc.extract_regex(texts, DATE_THEN_TIME).flatten()
    return Column.of(halves[0]), Column.of(halves[1])


@dataclass(frozen=True)
class Moments:
    """In whole minutes. Without a time zone the two are equal."""

    wall: Array
    utc: Array

    def where(self, condition: Array, other: "Moments") -> "Moments":
        """The other's moments where the condition holds."""
        return Moments(np.where(condition, other.wall, self.wall), np.where(condition, other.utc, self.utc))


def moments(days: Array, stamps: Stamps, zone: str | None, *, second_time: bool = False) -> Moments:
    """A time that occurs twice as the clocks go back is the first, unless `second_time`."""
    written = (days + _as_seconds(stamps.seconds)).astype("datetime64[m]").astype("datetime64[s]")
    if zone is None or np.isnat(written).all():
        return Moments(written, written)
    has_offset = ~np.isnan(stamps.offsets)
    local = pd.DatetimeIndex(written).tz_localize(
        ZoneInfo(zone), ambiguous=np.full(len(written), not second_time), nonexistent=pd.Timedelta(hours=1)
    )
    utc = np.where(has_offset, written - _as_seconds(stamps.offsets), local.tz_convert(None).to_numpy())
    converted = pd.DatetimeIndex(utc, tz="UTC").tz_convert(ZoneInfo(zone)).tz_localize(None).to_numpy()
    return Moments(np.where(has_offset, converted, written), utc)


def ends(start: Moments, start_days: Array, own_days: Array, stamps: Stamps, zone: str | None) -> Moments:
    """An end with no date of its own is the first such time after the start."""
    days = np.where(stamps.has_date, own_days, start_days)
    end = moments(days, stamps, zone)
    if (end.utc <= start.utc).any():
        end = end.where(end.utc <= start.utc, moments(days, stamps, zone, second_time=True))
        next_day = moments(days + ONE_DAY, stamps, zone)
        is_overnight = (end.utc < start.utc) & (next_day.utc - start.utc <= _LONGEST_OVERNIGHT)
        end = end.where(is_overnight & ~stamps.has_date, next_day)
    return end


def _as_seconds(seconds: Array) -> Array:
    is_given = ~np.isnan(seconds)
    return np.where(is_given, np.nan_to_num(seconds).astype("timedelta64[s]"), np.timedelta64("NaT", "s"))
