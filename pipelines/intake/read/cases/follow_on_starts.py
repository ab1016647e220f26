"""Gives a start to each case that only follows another: where that one ends."""

import numpy as np
import pandas as pd

from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import plain
from pipelines.intake.read.cases.bookings import Bookings, Group, Merge
from pipelines.intake.read.cells import WHOLE
from pipelines.intake.read.meaning.fit import clock_minutes, group_numbers
from pipelines.intake.values.column import Array
from pipelines.intake.values.marks import TO_FOLLOW


def follow_on_starts(
    bookings: Bookings, merges: list[Merge], sessions: list[Group], findings: Findings
) -> Array | None:
    """Each row's new start, or NaT where it keeps its own. Returns None if no case follows another."""
    cells, column = bookings.cells, bookings.cells["scheduled_start"]
    follows = column.map_where(r"^\D", lambda text: bool(TO_FOLLOW.fullmatch(plain(text))))
    has_extent = cells["planned_minutes"].given | cells["scheduled_end"].given
    is_blank = ~column.given & has_extent & cells["room"].given & bookings.is_live & (cells.shapes == WHOLE)
    if not (sessions or follows.any() or is_blank.any()):
        return None
    lists = _lists(bookings)
    if is_blank.any() and _omits_later_starts(bookings, lists, is_blank):
        follows |= is_blank
    starts, timer = bookings.starts.copy(), _ListTimer(bookings, merges)
    for session in sessions:
        timer.assign_starts(_in_order(bookings, session), starts, set(session))
    followers = set(np.flatnonzero(follows).tolist())
    with_followers = np.flatnonzero(np.isin(lists, lists[follows]))
    for rows in pd.Series(with_followers).groupby(lists[with_followers]).agg(list):
        timer.assign_starts(_in_order(bookings, rows), starts, followers)
    for merge in merges if sessions else ():
        starts[merge.rows] += starts[merge.lead] - bookings.starts[merge.lead]
    is_new = ~np.isnan(starts) & (starts != bookings.starts)
    if not is_new.any():
        return None
    how = "share their list's start" if sessions else "have no start of their own"
    said = (
        f"Where cases {how} in {cells.label('scheduled_start')}, took each to begin as the one before ends."
    )
    findings.note("times", f"{said} No turnover is added{' (see shared_start)' * bool(sessions)}.")
    return np.where(is_new, starts, np.nan).astype("datetime64[m]")


def _lists(bookings: Bookings) -> Array:
    """A number for each room's day. Where only starts have dates, a row without one stays in the last."""
    days = pd.Series(bookings.values["named_date"])
    if "surgery_date" not in bookings.cells.columns:
        days = days.groupby(bookings.rooms).ffill()
    return group_numbers(bookings.rooms, days.to_numpy())


def _omits_later_starts(bookings: Bookings, lists: Array, is_blank: Array) -> bool:
    """Whether most rows after the first of each list lack a start. A few blanks are only untimed cases."""
    later = len(lists) - len(np.unique(lists))
    is_after_one = pd.Series(bookings.is_sound).groupby(lists).transform("any").to_numpy()
    omitted = (is_blank & is_after_one).sum()
    return bool(omitted >= (1 if bookings.key("list_order").max() >= 0 else 2) and 2 * omitted > later)


def _in_order(bookings: Bookings, rows: Group) -> Group:
    """Sorts a list by its list_order, or by its ends where it has no lengths. Otherwise the rows stay."""
    places = bookings.places[rows]
    if not np.isnan(places).any() and len(set(places)) == len(rows):
        return [rows[index] for index in np.argsort(places)]
    if not bookings.cells["planned_minutes"].given[rows].any() and bookings.is_sound[rows].all():
        return sorted(rows, key=bookings.minutes.__getitem__)
    return rows


class _ListTimer:
    """Goes down a list, keeping the time at which its room comes free."""

    def __init__(self, bookings: Bookings, merges: list[Merge]) -> None:
        self._entries, self._ends = bookings, clock_minutes(bookings.cells, "scheduled_end")
        self._minutes = np.where(bookings.cells["planned_minutes"].given, bookings.minutes, np.nan)
        self._absorbed = {row for merge in merges for row in merge.rows if row != merge.lead}
        for merge in merges:
            self._minutes[merge.lead] = merge.minutes

    def assign_starts(self, rows: Group, starts: Array, followers: set[int]) -> None:
        bookings, ids = self._entries, self._entries.key("case_id")
        free, seen = np.nan, dict[int, float]()
        for row in (row for row in rows if row not in self._absorbed):
            if row in followers and ids[row] in seen:
                starts[row] = seen[ids[row]]
                continue
            if row in followers and not np.isnan(free):
                starts[row] = free
            if ids[row] >= 0:
                seen[ids[row]] = starts[row]
            until_end = (self._ends[row] - starts[row]) % 1440
            minutes = until_end if np.isnan(self._minutes[row]) else self._minutes[row]
            if bookings.values["status"][row] != "cancelled":
                free = starts[row] + minutes
            elif not np.isnan(starts[row]):
                free = starts[row]
