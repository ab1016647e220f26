"""What a search for slots starts from: a hospital, its coming days and its reserved slots."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from pipelines.common.clock import wall_time
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.days.names import Names
from pipelines.days.reserved import bookings_of
from pipelines.decisions.reserved_slots import reserved_slots
from pipelines.settings import load_settings
from pipelines.slots.new_case import Casebook
from pipelines.store.connection import open_warehouse
from pipelines.wording.formatting import count, short_date

DAYS_SEARCHED = 20
"""So many working days, where no last day is given."""

# The rulebook and the reserved slots read these tables of the store.
_AS_IN_THE_STORE = """
    CREATE TEMP VIEW stg_cases AS FROM cases;
    CREATE TEMP VIEW cases_to_plan AS FROM cases WHERE is_reschedulable;
    SET search_path = 'main,internal'"""
_DAYS = """
    SELECT surgery_date FROM internal.day_records
    WHERE hospital = ? AND is_working_day AND surgery_date BETWEEN ? AND ? ORDER BY surgery_date"""


class Schedule:
    """One hospital's working days in a range, from today on, as far as its extracts cover them."""

    def __init__(
        self,
        folder: DataFolder,
        warehouse: DuckDBPyConnection,
        hospital: str,
        first: date | None,
        last: date | None,
    ) -> None:
        self.folder, self.warehouse, self.hospital = folder, warehouse, hospital
        self.settings = settings = load_settings(folder.settings).of(hospital)
        self.now = wall_time(settings.timezone)
        self.is_past = last is not None and last < self.now.date()
        self.first = max(first or self.now.date() + timedelta(days=1), self.now.date())
        days = warehouse.execute(_DAYS, [hospital, self.first, last or date.max]).fetchall()
        self.days: list[date] = [day for (day,) in days[: None if last else DAYS_SEARCHED]]
        self.last = self.days[-1] if self.days else self.first
        self.casebook = Casebook(warehouse, hospital, settings, self.first)
        self.reserved = [slot for slot in reserved_slots(folder) if slot.hospital == hospital]
        self.bookings_of_slots = bookings_of(warehouse, self.reserved)

    @property
    def in_words(self) -> str:
        if self.is_past:
            return f"at {self.hospital}, on days that have passed"
        if not self.days:
            return f"at {self.hospital}, from {short_date(self.first)}"
        span = " to ".join(dict.fromkeys(map(short_date, (self.days[0], self.last))))
        return f"at {self.hospital}, on {count(len(self.days), 'working day')} ({span})"


@contextmanager
def open_schedule(
    folder: DataFolder,
    hospital: str | None,
    first: date | None,
    last: date | None,
    surgeon: str | None = None,
) -> Iterator[Schedule]:
    """With no hospital, it takes the only one, or the only one with that surgeon. Raises UsageError."""
    with open_warehouse(folder) as warehouse:
        warehouse.execute(_AS_IN_THE_STORE)
        query = "SELECT hospital, list(DISTINCT surgeon) FROM cases GROUP BY ALL ORDER BY 1"
        surgeons = dict(warehouse.execute(query).fetchall())
        if not surgeons:
            raise UsageError(f"There are no bookings in {folder.root} yet.")
        names = [name for name, own in surgeons.items() if (surgeon or "") in Names("", own)] or [*surgeons]
        if not hospital and len(names) > 1:
            raise UsageError(f"Name a hospital with --hospital: {', '.join(names)}.")
        yield Schedule(
            folder, warehouse, Names("hospital", surgeons).known(hospital or names[0]), first, last
        )
