"""Typed rows as arrays of numbers, by which they are compared and grouped."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipelines.intake.common.names import plain
from pipelines.intake.read.meaning.fit import group_numbers
from pipelines.intake.read.parse import Rows
from pipelines.intake.values.column import Array
from pipelines.intake.values.marks import LEAD_ROLE

Group = list[int]  # rows, in the order of the file


@dataclass(frozen=True)
class Merge:
    """Rows that are one case."""

    rows: Group
    lead: int  # the row that stands for it
    minutes: float


class Bookings:
    """Times are in minutes, and each other key is a number that is -1 for a blank."""

    def __init__(self, rows: Rows) -> None:
        self.cells, self.values = rows.cells, rows.values
        starts = rows.values["scheduled_start"]
        self.starts = np.where(np.isnat(starts), np.nan, starts.astype("int64") // 60)
        self.minutes = rows.values["planned_minutes"]
        self.is_faulty = rows.unusable["row"]
        self.is_sound = (
            ~np.isnan(self.starts) & (self.minutes > 0) & self.cells["room"].given & ~self.is_faulty
        )
        self._keys: dict[str, Array] = {}

    def key(self, column: str) -> Array:
        if column not in self._keys:
            self._keys[column] = self.cells[column].identities()
            if column == "procedure" and column not in self.cells.columns:
                self._keys[column] = self.cells["detail"].identities()
            if column == "list_order" and not self._begins_again(self._keys[column]):
                self._keys[column] = np.full(len(self.cells), -1)
        return self._keys[column]

    def distinct(self, column: str, group: Group) -> int:
        return len(set(self.key(column)[group].tolist()) - {-1})

    @cached_property
    def is_live(self) -> Array:
        return self.values["status"] == "booked"

    @cached_property
    def rooms(self) -> Array:
        return group_numbers(self.key("hospital"), self.key("room"))

    @cached_property
    def places(self) -> Array:
        """Each row's place in its list; NaN where the file gives none."""
        digits = pd.Series(self.cells["list_order"].values.to_pylist()).str.extract(r"(\d{1,6})")[0]
        places = digits.to_numpy(float)[self.cells["list_order"].codes]
        return np.where(self.key("list_order") >= 0, places, np.nan)

    def _begins_again(self, places: Array) -> bool:
        """Whether the numbers restart for each list. If they run on, they only count the file's rows."""
        given = places[places >= 0]
        return len(np.unique(given)) < len(given) or not self.rooms.any()

    @cached_property
    def is_lead(self) -> Array:
        return self.cells["role"].map(lambda role: bool(LEAD_ROLE.fullmatch(plain(role))), bool)

    @cached_property
    def room_free_for(self) -> Array:
        """The minutes from each row's start to the next later start in its room."""
        is_counted = self.is_sound & self.is_live
        moments = self.rooms * 1e9 + self.starts
        taken = np.append(np.unique(moments[is_counted]), np.inf)
        return taken[np.minimum(np.searchsorted(taken, moments, "right"), len(taken) - 1)] - moments

    def without_copies(self, group: Group) -> Group:
        lines = self.cells.first_copy_lines[group].tolist()
        return sorted(dict(zip(reversed(lines), reversed(group), strict=True)).values())


def groups_of(among: Array, *keys: Array) -> list[Group]:
    """The sets of two or more of these rows that agree in every key."""
    rows = np.flatnonzero(among)
    numbers = group_numbers(*(key[rows] for key in keys))
    is_shared = np.bincount(numbers)[numbers] > 1
    groups: dict[int, Group] = {}
    for number, row in zip(numbers[is_shared].tolist(), rows[is_shared].tolist(), strict=True):
        groups.setdefault(number, []).append(row)
    return list(groups.values())
