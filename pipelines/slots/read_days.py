"""Reads each day as it stands: in its accepted plan, or else as booked."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from pipelines.common.folder import DataFolder
from pipelines.days.binding import day_to_solve, with_hours
from pipelines.days.bookings import BookedDay, CaseToPlan
from pipelines.days.loading import load_days
from pipelines.days.names import Names
from pipelines.days.options import options_of
from pipelines.days.record import DayRecord, Fixed
from pipelines.days.requests import Place, Requests
from pipelines.days.rulebook import Rulebook
from pipelines.decisions.board_notes import read_notes
from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.live.facts import State, live_day
from pipelines.live.outlook import Outlook
from pipelines.live.staffed_hours import staffed_sessions
from pipelines.pricing.comparison import price_booked
from pipelines.pricing.judging import judge
from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Span, Stay
from pipelines.slots.schedule import Schedule
from pipelines.solving.published import published_day
from solver_core import Case, Day

DraftedRequests = Callable[[DataFolder, str, date], Requests]
"""Gives what a manager has asked of a day in its draft."""

_RULES_BY_NAME = ("surgeons", "equipment", "anaesthetists")
_RULES_OF_CASE = ("allowed_rooms", "equipment", "max_move", "recovery_minutes", "position", "anaesthetist")


def read_days(schedule: Schedule, wanted: Sequence[NewCase], drafted: DraftedRequests) -> list[OpenTime]:
    """A wanted case that is booked already leaves its place, and keeps its own rules."""
    reader = _Reader(schedule, wanted)
    return [reader.open_time(day, drafted(schedule.folder, schedule.hospital, day)) for day in schedule.days]


def under_rules(schedule: Schedule, case: NewCase, day: DayRecord) -> Day:
    """The day's rules, with those that bear on the new case, which is its only one."""
    wanted = _Reader(schedule, [case]).wanted_on(day)
    return replace(_joined(day.rules, wanted), cases=wanted.cases)


class _Reader:
    def __init__(self, schedule: Schedule, wanted: Sequence[NewCase]) -> None:
        self._schedule, self._wanted, warehouse = schedule, wanted, schedule.warehouse
        self._rulebook = Rulebook(warehouse, schedule.hospital, schedule.settings)
        days = load_days(warehouse, schedule.hospital, schedule.first - timedelta(1), schedule.last)
        self._days = {day.date: day.at(schedule.now) for day in days}
        query = f"""SELECT case_id, if(is_urgent, '', room), {", ".join(_RULES_OF_CASE)} FROM cases
                    WHERE hospital = ? AND case_id IN ?"""
        rows = warehouse.execute(query, [schedule.hospital, [case.id for case in wanted]]).fetchall()
        self._moving = {id_: dict(zip(_RULES_OF_CASE, rules, strict=True)) for id_, _, *rules in rows}
        self._booked_rooms = {id_: room for id_, room, *_ in rows}

    def open_time(self, on: date, drafted: Requests) -> OpenTime:
        schedule, day = self._schedule, self._days[on]
        wanted = self.wanted_on(day)
        reserved = self._reserved(day)
        hours = {**day.requests.hours, **drafted.hours}
        rules = _joined(day.rules, wanted, reserved)
        # The reserved slots come from their files, which are newer than the record.
        cases = {
            case.id: case
            for case in day_to_solve(day, Requests()).cases
            if case.id not in self._moving and day.cases[case.id].fixed is not Fixed.RESERVED
        }
        stays = [_stay(day, case, day.standing[case.id]) for case in cases.values()]
        stays += [Stay(replace(c, locked=True), c.room or "", c.start or 0) for c in reserved.cases]
        # An urgent case at night does not make its room a staffed one.
        add_ons = (stay for stay in stays if stay.case.id in day.add_ons)
        at_night = [stay for stay in add_ons if not day.is_by_day(stay.room, stay.start, stay.end)]
        stays = [stay for stay in (*stays, *self._unplanned(day)) if stay not in at_night]
        # Later bookings change an accepted plan. Until that is accepted it frees no time, but may take some.
        # The changes are not needed if the late case goes elsewhere.
        plans = [day.standing] if day.acceptance and day.needs_plan else []
        if plans and day.cases.keys().isdisjoint(self._moving):
            published = published_day(schedule.warehouse, schedule.hospital, on)
            plans += filter(None, [published.at(schedule.now).plan if published else None])
        planned = sorted((room.shift, room.room) for plan in plans for room in judge(day, plan).plan.rooms)
        shifts = {room: shift for shift, room in planned}
        standing = replace(day.rules, cases=tuple(replace(c, room=room, start=at) for c, room, at in stays))
        paid: dict[str, tuple[Span, ...]] = {}
        if day.rules.sessions is None:
            shifts = {r.room: shifts.get(r.room, r.shift) for r in price_booked(standing, day.options).rooms}
        else:
            paid = {room: own for room, own in staffed_sessions(day, plans).items() if own}
            paid = {stay.room: () for stay in stays} | paid
            shifts = {room: sum(until - since for since, until in own) for room, own in paid.items()}
        closed = {*day.requests.closed_rooms, *drafted.closed_rooms}
        closed |= Names("room", day.real_rooms).matching(schedule.settings.urgent_rooms)
        return OpenTime(
            day=replace(rules, rooms=None, surgeons=with_hours(day, rules.surgeons, hours)),
            options=replace(day.options, grid=options_of(schedule.settings).grid),
            rates=day.prices.rates,
            day_start=day.day_start,
            stays=stays,
            shifts=shifts,
            rooms=[room for room in day.real_rooms if room not in closed],
            wanted={case.id: case for case in wanted.cases},
            keep_clear=at_night
            + self._rehoused(day, cases)
            + self._running_late(day)
            + [
                _stay(day, c, plans[-1][i])
                for i, c in cases.items()
                if plans and plans[-1][i] != day.standing[i]
            ],
            to_be_moved=[
                Stay(c, day.booked_now[i].room, day.minute(day.booked_now[i].start))
                for i, c in cases.items()
                if day.booked_now[i] != day.standing[i]
            ],
            first_start=day.minute(schedule.now) + 1,
            is_accepted=day.acceptance is not None,
            releasable=list(_thin_sessions(day, stays)),
            sessions=day.sessions or {},
            paid=paid,
            absent={case.id for case in self._wanted if case.absence_on(on)},
        )

    def _rehoused(self, day: DayRecord, cases: Mapping[str, Case]) -> list[Stay]:
        """Where the plan puts the cases that are booked in a closed room, which have first call on it."""
        closed = [i for i in cases if day.sessions is not None and day.standing[i].room not in day.sessions]
        published = published_day(self._schedule.warehouse, day.hospital, day.date) if closed else None
        plan = (published.at(self._schedule.now).plan if published and not day.acceptance else None) or {}
        return [
            _stay(day, cases[i], plan[i]) for i in closed if plan.get(i, day.standing[i]) != day.standing[i]
        ]

    def _running_late(self, day: DayRecord) -> list[Stay]:
        """Where today's board expects the cases that are not done, once any has begun."""
        if day.not_before is None:
            return []
        live = live_day(day, self._schedule.now, read_notes(self._schedule.folder, day.hospital, day.date))
        outlook, cases = Outlook(live), live.rules.cases if live.actuals else ()
        likely = ((c, *outlook.likely(c.id)) for c in cases if live.state(c.id) is not State.DONE)
        return [
            Stay(replace(case, minutes=end - start), case.room or "", start)
            for case, start, end in likely
            if case.id not in self._moving
        ]

    def wanted_on(self, day: DayRecord) -> Day:
        """A booked case keeps what its room allows it, such as staying in a special one."""
        places = [(case, Place(self._booked_rooms.get(case.id, ""), day.day_start)) for case in self._wanted]
        wanted, rooms = self._under_rules(day, places), {c.id: c.surgeons_rooms for c in self._wanted}
        cases = (self._rulebook.with_own_rooms(replace(c, room=""), rooms[c.id]) for c in wanted.cases)
        return replace(wanted, cases=tuple(cases))

    def _reserved(self, day: DayRecord) -> Day:
        slots = [
            (NewCase(slot.id, slot.surgeon, slot.minutes, slot.service, log_sd=PRIOR_LOG_SD), slot.place)
            for slot in self._schedule.reserved
            if slot.surgery_date == day.date and not slot.has_lapsed
            if slot.id not in self._schedule.bookings_of_slots
        ]
        return self._under_rules(day, slots)

    def _unplanned(self, day: DayRecord) -> Iterator[Stay]:
        """The bookings that take time from the day and are no part of its plan, as from the night before."""
        eve = self._days.get(day.date - timedelta(1))
        for id_, booking in {**(eve.bookings if eve else {}), **day.bookings}.items():
            room, start = booking.place.room, day.minute(booking.place.start)
            is_known = id_ in day.cases or id_ in self._moving
            if booking.status == "booked" and start + booking.minutes > 0 and not is_known:
                yield Stay(Case(id_, booking.surgeon, booking.minutes, start, room, locked=True), room, start)

    def _under_rules(self, day: DayRecord, placed: Sequence[tuple[NewCase, Place]]) -> Day:
        cases = tuple(
            CaseToPlan(case.id, case.surgeon, room, case.service, start, case.minutes)._replace(
                median_minutes=case.median_minutes, log_sd=case.log_sd, **self._moving.get(case.id, {})
            )
            for case, (room, start) in placed
        )
        return self._rulebook.day(BookedDay(day.hospital, day.date, day.day_start, 0, 0, 0, cases))


def _stay(day: DayRecord, case: Case, place: Place) -> Stay:
    """A fixed case is where `day_to_solve` has it, which allows for one that is running long."""
    if case.id in day.fixed:
        return Stay(case, case.room or "", case.start or 0)
    return Stay(case, place.room, day.minute(place.start))


def _joined(day: Day, *others: Day) -> Day:
    """With the others' rules on surgeons, equipment and anaesthetists too."""
    shared: dict[str, Any] = {
        key: {name: rule for each in (day, *others) for name, rule in getattr(each, key).items()}
        for key in _RULES_BY_NAME
    }
    return replace(day, **shared)


def _thin_sessions(day: DayRecord, stays: Sequence[Stay]) -> Iterator[tuple[str, str, int, int]]:
    for room, sessions in (day.sessions or {}).items():
        for since, until, owner, _ in sessions:
            inside = (min(stay.end, until) - max(stay.start, since) for stay in stays if stay.room == room)
            if owner and 2 * sum(minutes for minutes in inside if minutes > 0) < until - since:
                yield room, owner, since, until
