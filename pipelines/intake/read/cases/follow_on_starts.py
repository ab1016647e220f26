"""Gives a start to each case that only follows another: where that one ends."""

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.intake.common.findings import Findings
from pipelines.intake.read.cases.entries import Entries, Group, Merge
from pipelines.intake.read.cells import WHOLE, Cells
from pipelines.intake.read.meaning.fit import clock_minutes, numbered
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.marks import TO_FOLLOW
from pipelines.intake.vocabulary.keys import plain


def starts_in_turn(
    entries: Entries, merges: list[Merge], sessions: list[Group], findings: Findings
) -> Cells | None:
    """The cells with those starts written in, or None if no case follows another."""
    cells, column = entries.cells, entries.cells["scheduled_start"]
    follows = column.map_where(r"^\D", lambda text: bool(TO_FOLLOW.fullmatch(plain(text))))
    has_extent = cells["planned_minutes"].given | cells["scheduled_end"].given
    is_blank = ~column.given & has_extent & cells["room"].given & entries.is_live & (cells.shapes == WHOLE)
    if not (sessions or follows.any() or is_blank.any()):
        return None
    lists = _lists(entries)
    if is_blank.any() and _omits_later_starts(entries, lists, is_blank):
        follows |= is_blank
    starts, walk = entries.starts.copy(), _Walk(entries, merges)
    for session in sessions:
        walk.along(_in_order(entries, session), starts, set(session))
    followers = set(np.flatnonzero(follows).tolist())
    with_followers = np.flatnonzero(np.isin(lists, lists[follows]))
    for rows in pd.Series(with_followers).groupby(lists[with_followers]).agg(list):
        walk.along(_in_order(entries, rows), starts, followers)
    for merge in merges if sessions else ():
        starts[merge.rows] += starts[merge.lead] - entries.starts[merge.lead]
    is_new = ~np.isnan(starts) & (starts != entries.starts)
    if not is_new.any():
        return None
    how = "share their list's start" if sessions else "have no start of their own"
    said = (
        f"Where cases {how} in {cells.label('scheduled_start')}, took each to begin as the one before ends."
    )
    findings.note("times", f"{said} No turnover is added{' (see shared_start)' * bool(sessions)}.")
    texts = np.datetime_as_string(np.where(is_new, starts, 0).astype("int64").astype("datetime64[m]"))
    return cells.with_columns(scheduled_start=column.where(is_new, Column.of(pa.array(texts, pa.string()))))


def _lists(entries: Entries) -> Array:
    """A number for each room's day. Where only starts have dates, a row without one stays in the last."""
    days = pd.Series(entries.values["named_date"])
    if "surgery_date" not in entries.cells.columns:
        days = days.groupby(entries.rooms).ffill()
    return numbered(entries.rooms, days.to_numpy())


def _omits_later_starts(entries: Entries, lists: Array, is_blank: Array) -> bool:
    """As a habit: most rows that are not the first of their list have none. Else they are yet to be timed."""
    later = len(lists) - len(np.unique(lists))
    is_after_one = pd.Series(entries.is_sound).groupby(lists).transform("any").to_numpy()
    omitted = (is_blank & is_after_one).sum()
    return bool(omitted >= (1 if entries.key("list_order").max() >= 0 else 2) and 2 * omitted > later)


def _in_order(entries: Entries, rows: Group) -> Group:
    """By their places in the list, if each has its own, or by their ends, if nothing else gives lengths."""
    places = entries.places[rows]
    if not np.isnan(places).any() and len(set(places)) == len(rows):
        return [rows[index] for index in np.argsort(places)]
    if not entries.cells["planned_minutes"].given[rows].any() and entries.is_sound[rows].all():
        return sorted(rows, key=entries.minutes.__getitem__)
    return rows


class _Walk:
    """Goes down a list, keeping the time at which its room comes free."""

    def __init__(self, entries: Entries, merges: list[Merge]) -> None:
        self._entries, self._ends = entries, clock_minutes(entries.cells, "scheduled_end")
        self._minutes = np.where(entries.cells["planned_minutes"].given, entries.minutes, np.nan)
        self._absorbed = {row for merge in merges for row in merge.rows if row != merge.lead}
        for merge in merges:
            self._minutes[merge.lead] = merge.minutes

    def along(self, rows: Group, starts: Array, followers: set[int]) -> None:
        entries, ids = self._entries, self._entries.key("case_id")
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
            if entries.values["status"][row] != "cancelled":
                free = starts[row] + minutes
            elif not np.isnan(starts[row]):
                free = starts[row]
