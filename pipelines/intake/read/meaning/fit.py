"""How well a reading of the times fits the rest of the file, to choose between readings."""

from collections.abc import Mapping
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from pipelines.intake.read.cells import Cells
from pipelines.intake.values.column import Array
from pipelines.intake.values.lengths import read_minutes
from pipelines.intake.values.stamps import Stamps
from pipelines.settings.extract import LengthFormat

Reading = TypeVar("Reading")


def group_numbers(*keys: Array) -> Array:
    """A number for each row, equal where all the keys are."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        numbers = pd.factorize(numbers * len(distinct) + codes)[0]
    return numbers


def room_days(cells: Cells) -> Array:
    dates = Stamps.of(cells["scheduled_start"]).dates.identities()
    return group_numbers(dates, *(cells[name].identities() for name in ("hospital", "surgery_date", "room")))


def clock_minutes(cells: Cells, column: str) -> Array:
    return Stamps.of(cells[column]).seconds / 60


def spans(cells: Cells, form: LengthFormat = "minutes") -> tuple[Array, Array, Array]:
    """Each row's start and length, and whether its stated length and its end disagree."""
    starts = clock_minutes(cells, "scheduled_start")
    until_end = (clock_minutes(cells, "scheduled_end") - starts) % 1440
    stated = cells["planned_minutes"].map(partial(read_minutes, form=form), float)
    return starts, np.where(np.isnan(stated), until_end, stated), abs(stated - until_end) > 1


def overlaps(lists: Array, starts: Array, lengths: Array, *, same_starts: bool = False) -> int:
    """How many rows start before the last one in their list has ended."""
    order = np.lexsort((starts, lists))
    gaps = np.diff(starts[order])
    return int(
        ((np.diff(lists[order]) == 0) & (gaps < lengths[order][:-1]) & (same_starts | (gaps > 0))).sum()
    )


def misfits(cells: Cells, form: LengthFormat = "minutes") -> int:
    starts, lengths, disagree = spans(cells, form)
    return int(disagree.sum()) + overlaps(room_days(cells), starts, lengths)


def clearly_best(scores: Mapping[Reading, int]) -> Reading | None:
    """The reading with under a fifth of the misfits of any other."""
    best, second = sorted(scores, key=scores.__getitem__)[:2]
    return best if 5 * scores[best] < scores[second] else None
