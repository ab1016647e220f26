"""Reads each day as it stands: in its accepted plan, or else as booked."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from pipelines.common.folder import DataFolder
from pipelines.days.bookings import MINUTE, BookedDay, Booking
from pipelines.days.names import Names
from pipelines.days.requests import Pins
from pipelines.days.rulebook import Rulebook
from pipelines.days.task_builder import options_of, prices_of
from pipelines.decisions.acceptances import PIN_COLUMNS
from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.pricing.comparison import price_booked
from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import NEVER, OpenTime, Stay
from pipelines.slots.schedule import Schedule
from pipelines.solving.stored_plans import ALL_PLACED
from solver_core import Case

Requests = Callable[[DataFolder, str, date], Pins]
"""Gives what a manager has asked of a day in its draft."""

_NO_RULES = Booking._make([None] * len(Booking._fields))
_RULES_BY_NAME = ("surgeons", "equipment", "anaesthetists")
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
_SESSIONS = f"""
    SELECT surgery_date, unnest(sessions, recursive := true) FROM stg_rota_days
    WHERE {_IN_RANGE} ORDER BY ALL"""
_TO_RELEASE = f"""
    SELECT surgery_date, room, owner, session_start, session_end FROM sessions_to_release
    WHERE {_IN_RANGE} AND owner IS NOT NULL ORDER BY ALL"""


def read_days(schedule: Schedule, wanted: Sequence[NewCase], requests: Requests) -> list[OpenTime]:
    """A wanted case that is booked already leaves its place, and keeps its own rules."""
    reader, diaries = _Reader(schedule, wanted), []
    for day in schedule.days:
        diary = reader.diary(day)
        _follow_rota(diary, reader.sessions[diary.date])
        for pins in (
            Pins.from_rows(reader.pins[diary.date]),
            requests(schedule.folder, day.hospital, diary.date),
        ):
            diary.day = Pins(hours=pins.hours).bind(diary.day, diary.day_start, ())
            diary.rooms = [room for room in diary.rooms if room not in pins.closed_rooms]
        diaries.append(diary)
    return diaries


class _Reader:
    def __init__(self, schedule: Schedule, wanted: Sequence[NewCase]) -> None:
        self._schedule, self._wanted, self._options = schedule, wanted, options_of(schedule.settings)
        self._rulebook = Rulebook(schedule.warehouse, schedule.hospital, schedule.settings)
        self._bookings, self._accepted, self._mended = map(self._by_day, (_BOOKINGS, _ACCEPTED, _MENDED))
        self.pins, self.sessions, self._to_release = map(self._by_day, (_PINS, _SESSIONS, _TO_RELEASE))
        ids, rows = {case.id for case in wanted}, (row for own in self._bookings.values() for row in own)
        self._moving = {row[0]: Booking._make(row) for row in rows if row[0] in ids}
        for hold in schedule.holds:
            if not hold.has_lapsed and hold.id not in schedule.bookings_of_holds:
                case = NewCase(hold.id, hold.surgeon, hold.minutes, hold.service, log_sd=PRIOR_LOG_SD)
                self._bookings[hold.surgery_date].append(
                    self._booking(case, *hold.place)._replace(is_held=True)
                )

    def diary(self, empty: BookedDay) -> OpenTime:
        on, opens, settings = empty.surgery_date, self._rulebook.day_start(empty), self._schedule.settings
        # A case of the night before may still be under way.
        every = [Booking._make(row) for day in (on - timedelta(1), on) for row in self._bookings[day]]
        every = [own for own in every if own.start.date() >= on or own.start + own.minutes * MINUTE > opens]
        booked = tuple(own for own in every if own.case_id not in self._moving)
        wanted = tuple(self._booking(case, "", opens) for case in self._wanted)
        day, asked = (self._rulebook.day(empty._replace(bookings=own)) for own in (booked, wanted))
        # Later bookings change an accepted plan. Until that is accepted it frees no time, but may take some.
        # The changes are not needed if the late case goes elsewhere.
        accepted, mended = self._accepted[on], self._mended[on] if len(booked) == len(every) else []
        held = {own.case_id for own in booked if own.is_held}
        then, now = (list(_stays(day.cases, plan, held, opens)) for plan in (accepted, mended))
        # An urgent case at night does not make its room a staffed one.
        at_night = [s for s in then if s.case.id in held and not -s.case.minutes < s.start < max(day.shifts)]
        stays = [stay for stay in then if stay not in at_night]
        standing = replace(day, cases=tuple(replace(c, room=room, start=start) for c, room, start in stays))
        planned = sorted((shift, room) for _, room, _, shift in (*accepted, *mended) if shift in day.shifts)
        shifts = {room: shift for shift, room in planned}
        rooms, clock = self._rulebook.real_rooms(empty), self._schedule.now.replace(tzinfo=None)
        urgent = Names("room", rooms).matching(settings.urgent_rooms)
        shared: dict[str, Any] = {key: {**getattr(day, key), **getattr(asked, key)} for key in _RULES_BY_NAME}
        return OpenTime(
            day=replace(day, cases=(*day.cases, *asked.cases), **shared),
            options=self._options,
            rates=prices_of(settings).rates,
            day_start=opens,
            stays=stays,
            shifts={r.room: shifts.get(r.room, r.shift) for r in price_booked(standing, self._options).rooms},
            rooms=[room for room in rooms if room not in urgent],
            wanted={case.id: case for case in asked.cases},
            keep_clear=at_night + [new for old, new in zip(then, now, strict=True) if mended and new != old],
            first_start=max(0, (clock - opens) // MINUTE + 1) if clock.date() == on else 0,
            is_accepted=bool(accepted),
            releasable=self._to_release[on],
        )

    def _by_day(self, query: str) -> dict[date, list[Any]]:
        own, rows = self._schedule, defaultdict(list)
        key = {
            "hospital": own.hospital,
            "first": max(own.first, date(1, 1, 2)) - timedelta(1),
            "last": own.last,
        }
        for day, *row in own.warehouse.execute(query, key).fetchall():
            rows[day].append(row)
        return rows

    def _booking(self, case: NewCase, room: str, start: datetime) -> Booking:
        return self._moving.get(case.id, _NO_RULES)._replace(
            case_id=case.id,
            surgeon=case.surgeon,
            room=room,
            service=case.service,
            start=start,
            minutes=case.minutes,
            locked=None,
            median_minutes=case.median_minutes,
            log_sd=case.log_sd,
            is_held=False,
        )


def _stays(cases: Sequence[Case], plan: Sequence[tuple], held: set[str], opens: datetime) -> Iterator[Stay]:
    """Each case where the plan has it, or else as booked."""
    places = {id_: (room, (start - opens) // MINUTE) for id_, room, start, _ in plan if id_ not in held}
    return (Stay(case, *places.get(case.id, (case.room or "", case.start or 0))) for case in cases)


def _follow_rota(diary: OpenTime, sessions: Sequence[tuple[str, datetime, datetime]]) -> None:
    """A room with a session is staffed, however empty it is, and closed outside its sessions."""
    shifts = diary.day.shifts
    for room in dict.fromkeys(room for room, *_ in sessions):
        edges = [(at - diary.day_start) // MINUTE for own, *hours in sessions if own == room for at in hours]
        shift = min((shift for shift in shifts if shift >= edges[-1]), default=max(shifts))
        diary.shifts[room] = shift = max(shift, diary.shifts.get(room, 0))
        # A room that is staffed to the end of its shift may go on into overtime, like any other.
        closed = zip([0, *edges[1::2]], [*edges[::2], NEVER if edges[-1] < shift else 0], strict=True)
        diary.closed[room] = [(since, until) for since, until in closed if since < until]
