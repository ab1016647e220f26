"""Works out each row's start, length, booking time and actual times."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Note
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.parse.date_order import read_days_and_order
from pipelines.intake.values.column import Array
from pipelines.intake.values.lengths import read_minutes
from pipelines.intake.values.stamps import MINUTE, ONE_DAY, Moments, Stamps, ends, moments
from pipelines.settings.extract import DateOrder, ExtractSettings

_TIMED = (
    "surgery_date",
    "scheduled_start",
    "scheduled_end",
    "actual_start",
    "actual_end",
    "booked_at",
    "cancelled_at",
)
_NO_TIME = np.datetime64("NaT", "s")


@dataclass(frozen=True)
class WrittenTimes:
    """The dates, times and lengths that each row states, by column."""

    stamps: dict[str, Stamps]
    days: dict[str, Array]
    minutes: Array
    zone: str | None
    notes: list[Note]
    date_order: DateOrder | None

    def take(self, rows: Array) -> "WrittenTimes":
        stamps = {name: column.take(rows) for name, column in self.stamps.items()}
        days = {name: column[rows] for name, column in self.days.items()}
        return replace(self, stamps=stamps, days=days, minutes=self.minutes[rows])

    def with_starts(self, starts: Array) -> "WrittenTimes":
        """As if the rows had stated these starts. A row with NaT keeps its own."""
        is_new, own = ~np.isnat(starts), self.stamps["scheduled_start"]
        new_days = starts.astype("datetime64[D]")
        stamps = replace(
            own,
            has_date=own.has_date | is_new,
            seconds=np.where(is_new, (starts - new_days) / np.timedelta64(1, "s"), own.seconds),
            offsets=np.where(is_new, np.nan, own.offsets),
        )
        days = np.where(is_new, new_days, self.days["scheduled_start"])
        return replace(
            self, stamps=self.stamps | {"scheduled_start": stamps}, days=self.days | {"scheduled_start": days}
        )


def read_times(cells: Cells, settings: ExtractSettings) -> WrittenTimes:
    """Raises UnreadableFile for a fault that all the rows share, such as a missing time zone."""
    stamps = {name: Stamps.of(cells[name]) for name in _TIMED}
    for name, column in stamps.items():
        if settings.timezone is None and len(rows := np.flatnonzero(~np.isnan(column.offsets))):
            raise UnreadableFile(
                f"{cells.quote(name, rows[0])} on {cells.place(rows[0])} has an offset from UTC. "
                'Set the hospital\'s time zone, as in timezone = "Europe/Paris"'
            )
    start, label = stamps["scheduled_start"], cells.label("scheduled_start")
    if "surgery_date" not in cells.columns and (start.seconds >= 0).any() and not start.has_date.any():
        raise cells.layout.missing(f"no column for surgery_date, and {label} has times without dates")
    if start.has_date.sum() > 1 and not (start.seconds > 0).any() and not start.has_bad_time.any():
        raise cells.layout.missing(f"no column for scheduled_start, as {label} has dates without times")
    days, notes, order = read_days_and_order(cells, stamps, settings.date_order)
    minutes = cells["planned_minutes"].map(
        partial(read_minutes, form=settings.length_format or "minutes"), float
    )
    return WrittenTimes(stamps, days, minutes, settings.timezone, notes, order)


class Times:
    """The written times on the hospital's clock. An end or an actual time takes its day from the start.

    `values` has the stored columns, and `unusable` marks, by column, what was given but cannot be used.
    """

    def __init__(self, cells: Cells, written: WrittenTimes) -> None:
        self._stamps, self._days, self._zone = written.stamps, written.days, written.zone
        self.notes = list(written.notes)
        self.values: dict[str, Array] = {}
        self.unusable: dict[str, Array] = {}
        start, start_days = self._read_start()
        self._read_length(cells, written.minutes, start, start_days)
        self._read_actuals(start)
        for name in ("booked_at", "cancelled_at"):
            self.values[name] = self._dated(name)
            self.unusable[name] = self._stamps[name].given & np.isnat(self.values[name])

    def _dated(self, name: str) -> Array:
        """For a column in which a date alone will do. A midnight keeps its date, whatever its offset."""
        stamps = self._stamps[name]
        seconds = np.nan_to_num(stamps.seconds)
        stamps = replace(stamps, seconds=seconds, offsets=np.where(seconds > 0, stamps.offsets, np.nan))
        return moments(self._days[name], stamps, self._zone).wall

    def _read_start(self) -> tuple[Moments, Array]:
        stamps, stated = self._stamps["scheduled_start"], self._dated("surgery_date").astype("datetime64[D]")
        days = np.where(stamps.has_date, self._days["scheduled_start"], stated)
        start = moments(days, stamps, self._zone)
        day = start.wall.astype("datetime64[D]")
        # The date column may follow the start as written, or as it is on the hospital's clock.
        agrees = ~self._stamps["surgery_date"].given | np.isnat(day) | (stated == days)
        self.values |= {"scheduled_start": start.wall, "surgery_date": day}
        self.values["stated_date"] = np.where(agrees, day, stated)
        written = np.where(np.isnat(stated), days, stated)
        self.values["named_date"] = np.where(np.isnat(day), written, day)
        self.unusable["surgery_date"] = np.isnat(stated) & ~stamps.has_date & (stamps.seconds >= 0)
        return start, days

    def _read_length(self, cells: Cells, stated: Array, start: Moments, start_days: Array) -> None:
        end = ends(start, start_days, self._days["scheduled_end"], self._stamps["scheduled_end"], self._zone)
        until_end = (end.utc - start.utc) / MINUTE
        label = cells.label("planned_minutes")
        if (abs(stated - until_end) > 1).any():
            self.notes.append(("planned_minutes", f"Where {label} and the end disagree, took {label}."))
        self.values["planned_minutes"] = np.where(cells["planned_minutes"].given, stated, until_end)

    def _read_actuals(self, planned: Moments) -> None:
        began, ended = self._stamps["actual_start"], self._stamps["actual_end"]
        days = np.where(began.has_date, self._days["actual_start"], self.values["surgery_date"])
        # A bare 00:20 for a case booked at 23:00 is after midnight.
        is_next_day = planned.utc - moments(days, began, self._zone).utc > np.timedelta64(14, "h")
        days = np.where(is_next_day & ~began.has_date, days + ONE_DAY, days)
        start = moments(days, began, self._zone)
        is_usable = np.less_equal(abs(start.utc - planned.utc), 2 * ONE_DAY)
        anchor, days = planned.where(is_usable, start), np.where(is_usable, days, self.values["surgery_date"])
        end = ends(anchor, days, self._days["actual_end"], ended, self._zone)
        elapsed = end.utc - anchor.utc
        has_end = (abs(elapsed) <= 2 * ONE_DAY) & ~(is_usable & (elapsed <= 0 * MINUTE))
        self.values["actual_start"] = np.where(is_usable, start.wall, _NO_TIME)
        self.values["actual_end"] = np.where(has_end, end.wall, _NO_TIME)
        self.values["actual_minutes"] = np.where(is_usable & has_end, elapsed / MINUTE, np.nan)
        has_plan = ~np.isnat(planned.utc)
        self.unusable["actual_start"] = began.given & ~is_usable & has_plan
        self.unusable["actual_end"] = ended.given & ~has_end & has_plan
