"""Reads a hospital's days as they stand: each in its accepted plan, or else as booked."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.planning.acceptance import PIN_COLUMNS
from pipelines.planning.bookings import MINUTE, BookedDay, Booking
from pipelines.planning.holds import bookings_of, read_holds
from pipelines.planning.names import Names
from pipelines.planning.pins import Pins
from pipelines.planning.pricing import price_booked
from pipelines.planning.rulebook import Rulebook
from pipelines.planning.stored_plans import ALL_PLACED
from pipelines.planning.task_builder import options_of, prices_of
from pipelines.reports.formatting import count, short_date
from pipelines.settings import load_settings
from pipelines.slots.diary import Diary, Stay
from pipelines.slots.wanted import Casebook, Wanted
from pipelines.store.connection import open_warehouse
from solver_core import Case

DAYS_SEARCHED = 20
"""So many working days, where no last day is given."""
Requests = Callable[[DataFolder, str, date], Pins]
"""Gives what a manager has asked of a day in its draft."""

# The rulebook and the holds read these tables of the store.
_AS_IN_THE_STORE = """
    CREATE TEMP VIEW stg_cases AS FROM cases;
    CREATE TEMP VIEW cases_to_plan AS FROM cases WHERE is_reschedulable;
    SET search_path = 'main,internal'"""
_DAYS = """
    SELECT hospital, surgery_date, day_start, turnover_minutes, extra_turnover, first_case_lateness
    FROM internal.working_days JOIN hospitals USING (hospital)
    WHERE hospital = ? AND surgery_date BETWEEN ? AND ? ORDER BY surgery_date"""
_IN_RANGE = "hospital = $hospital AND surgery_date BETWEEN $first AND $last"
_KEY = "hospital, surgery_date, case_id"
# The rules of an accepted day are measured from the bookings that it was accepted on.
_BOOKINGS = f"""
    WITH accepted AS (SELECT {_KEY}, room AS accepted_room, start FROM accepted_plans WHERE is_in_force)
    SELECT
        surgery_date, case_id, cases.surgeon,
        if(start IS NULL, room, coalesce(booked_room, room)), service,
        if(start IS NULL, scheduled_start, coalesce(booked_start, scheduled_start)) AS booked,
        cases.planned_minutes, locked, allowed_rooms, equipment, max_move, cases.recovery_minutes,
        position, anaesthetist, median_minutes, coalesce(log_sd, {PRIOR_LOG_SD}), NULL, NULL,
        NOT is_reschedulable
    FROM cases
    LEFT JOIN forecasts USING ({_KEY}) LEFT JOIN accepted USING ({_KEY}) LEFT JOIN schedule USING ({_KEY})
    WHERE {_IN_RANGE} AND (is_reschedulable OR status = 'booked') ORDER BY booked, case_id"""
_ACCEPTED = f"""
    SELECT surgery_date, case_id, room, start, shift_minutes FROM accepted_plans
    WHERE {_IN_RANGE} AND is_in_force"""
_MENDED = f"""
    SELECT surgery_date, case_id, new_room, new_start, shift_minutes FROM {ALL_PLACED}
    SEMI JOIN (FROM accepted_plans WHERE is_in_force) USING (hospital, surgery_date)
    SEMI JOIN (FROM daily_efficiency WHERE NOT kept_as_booked) USING (hospital, surgery_date)
    WHERE {_IN_RANGE}"""
_PINS = f"""
    SELECT surgery_date, {PIN_COLUMNS} FROM accepted_pins
    SEMI JOIN (FROM accepted_plans WHERE is_in_force) USING (hospital, surgery_date, acceptance)
    WHERE {_IN_RANGE}"""


class Schedule:
    """One hospital's working days in a range, as far as its extracts cover them."""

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
        self.now = datetime.now().astimezone(ZoneInfo(settings.timezone) if settings.timezone else None)
        self.first = first or self.now.date() + timedelta(days=1)
        days = warehouse.execute(_DAYS, [hospital, self.first, last or date.max]).fetchall()
        self.days = [BookedDay._make((*day, ())) for day in days[: None if last else DAYS_SEARCHED]]
        self.last = self.days[-1].surgery_date if self.days else self.first
        self.casebook = Casebook(warehouse, hospital, settings, self.first)
        self.holds = [hold for hold in read_holds(folder) if hold.hospital == hospital]
        self.bookings_of_holds = bookings_of(warehouse, self.holds)

    @property
    def in_words(self) -> str:
        if not self.days:
            return f"at {self.hospital}, from {short_date(self.first)}"
        span = " to ".join(dict.fromkeys(map(short_date, (self.days[0].surgery_date, self.last))))
        return f"at {self.hospital}, on {count(len(self.days), 'working day')} ({span})"

    def diaries(self, wanted: Sequence[Wanted], requests: Requests) -> list[Diary]:
        """A wanted case that is booked already leaves its place, and keeps its own rules."""
        rulebook = Rulebook(self.warehouse, self.hospital, self.settings)
        bookings, accepted, mended, pins = map(self._by_day, (_BOOKINGS, _ACCEPTED, _MENDED, _PINS))
        for hold in self.holds:
            if not hold.has_lapsed and hold.id not in self.bookings_of_holds:
                own = Wanted(hold.id, hold.surgeon, hold.minutes, hold.service, log_sd=PRIOR_LOG_SD)
                bookings[hold.surgery_date].append(_booking(own, *hold.place)._replace(is_held=True))
        diaries, ids = [], {case.id for case in wanted}
        moving = {row[0]: Booking._make(row) for rows in bookings.values() for row in rows if row[0] in ids}
        for day in self.days:
            on, opens = day.surgery_date, rulebook.day_start(day)
            # A case of the night before may still be under way.
            night = [row for row in bookings[on - timedelta(1)] if row[4] + row[5] * MINUTE > opens]
            every = [Booking._make(row) for row in (*night, *bookings[on])]
            others = [own for own in every if own.case_id not in moving]
            asked = [_booking(case, "", opens, moving.get(case.id)) for case in wanted]
            # The moves that made room for a late case are not needed if it goes elsewhere.
            diary = self._diary(
                rulebook, day, others, asked, accepted[on], mended[on] if others == every else ()
            )
            for asks in (Pins.from_rows(pins[on]), requests(self.folder, self.hospital, on)):
                diary.day = Pins(hours=asks.hours).bind(diary.day, opens, ())
                diary.rooms = [room for room in diary.rooms if room not in asks.closed_rooms]
            diaries.append(diary)
        return diaries

    def _by_day(self, query: str) -> dict[date, list[Any]]:
        key = {"hospital": self.hospital, "first": self.first - timedelta(1), "last": self.last}
        rows = defaultdict(list)
        for day, *row in self.warehouse.execute(query, key).fetchall():
            rows[day].append(row)
        return rows

    def _diary(
        self,
        rulebook: Rulebook,
        empty: BookedDay,
        bookings: Sequence[Booking],
        wanted: Sequence[Booking],
        accepted: Sequence[tuple],
        mended: Sequence[tuple],
    ) -> Diary:
        """`mended` is the accepted plan as later bookings have changed it, which nobody has accepted yet."""
        opens, options = rulebook.day_start(empty), options_of(self.settings)
        day, asked = (rulebook.day(empty._replace(bookings=tuple(own))) for own in (bookings, wanted))
        held = {own.case_id for own in bookings if own.is_held}

        def stay(case: Case, plan: dict[str, tuple[str, int]]) -> Stay:
            booked = case.room or "", case.start or 0
            return Stay(case, *(booked if case.id in held else plan.get(case.id, booked)))

        then, now = (
            {id_: (room, (at - opens) // MINUTE) for id_, room, at, _ in own} for own in (accepted, mended)
        )
        stays = list[Stay]()
        clear = [stay(c, now) for c in day.cases if c.id in now and stay(c, now) != stay(c, then)]
        for own in (stay(case, then) for case in day.cases):
            # A case at night does not make its room a staffed one.
            is_at_night = own.case.id in held and not -own.case.minutes < own.start < max(day.shifts)
            (clear if is_at_night else stays).append(own)
        standing = replace(day, cases=tuple(replace(c, room=room, start=start) for c, room, start in stays))
        planned = {room: shift for _, room, _, shift in sorted([*accepted, *mended], key=lambda row: row[3])}
        planned = {room: shift for room, shift in planned.items() if shift in day.shifts}
        shifts = {own.room: planned.get(own.room, own.shift) for own in price_booked(standing, options).rooms}
        rooms = rulebook.real_rooms(empty)
        urgent = Names("room", rooms).matching(self.settings.urgent_rooms)
        since = self.now.replace(tzinfo=None)
        return Diary(
            replace(
                day,
                cases=(*day.cases, *asked.cases),
                surgeons={**day.surgeons, **asked.surgeons},
                anaesthetists={**day.anaesthetists, **asked.anaesthetists},
                equipment={**day.equipment, **asked.equipment},
            ),
            options,
            prices_of(self.settings).rates,
            opens,
            stays,
            shifts,
            [room for room in rooms if room not in urgent and (asked.rooms is None or room in asked.rooms)],
            {case.id: case for case in asked.cases},
            clear,
            max(0, (since - opens) // MINUTE + 1) if since.date() == opens.date() else 0,
            bool(accepted),
        )


def _booking(case: Wanted, room: str, start: datetime, booked: Booking | None = None) -> Booking:
    given = {
        "case_id": case.id,
        "surgeon": case.surgeon,
        "room": room,
        "service": case.service,
        "start": start,
    }
    lengths = {"minutes": case.minutes, "median_minutes": case.median_minutes, "log_sd": case.log_sd}
    own = booked._replace(locked=None, is_held=False)._asdict() if booked else {}
    return Booking._make((own | given | lengths).get(name) for name in Booking._fields)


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
