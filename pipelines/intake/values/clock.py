"""Places written times on the hospital's clock, and counts the minutes that pass between them."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pipelines.intake.values.column import Array
from pipelines.intake.values.stamps import Stamps

MINUTE = np.timedelta64(1, "m")
ONE_DAY = np.timedelta64(1, "D")
# An earlier end is past midnight, unless the case would be so long that the times are more likely swapped.
_LONGEST_OVERNIGHT = np.timedelta64(18, "h")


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
