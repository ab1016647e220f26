"""A column of dates, times or both, as written: before its order and time zone are settled."""

from dataclasses import dataclass
from functools import partial

import numpy as np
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
