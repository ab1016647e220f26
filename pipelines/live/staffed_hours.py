"""When each room is staffed today. That was settled before the day, so nothing on the day changes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipelines.days.record import DayRecord
from pipelines.days.requests import Places
from pipelines.days.sessions import hours_of
from pipelines.decisions.board_notes import BoardNotes
from pipelines.pricing.booked_side import at_baseline
from pipelines.pricing.comparison import price_booked
from pipelines.pricing.judging import judge
from pipelines.pricing.staffing import staffed
from solver_core import Case
from solver_core.interface import Interval

Hours = Mapping[str, tuple[Interval, ...]]
"""By room. A room that is not staffed has no entry."""


def staffed_hours(day: DayRecord, notes: BoardNotes) -> Hours:
    noted = {room: tuple((day.minute(a), day.minute(b)) for a, b in own) for room, own in notes.paid.items()}
    hours = _in_shifts(day) if day.sessions is None else _in_sessions(day)
    return {room: own for room, own in {**hours, **noted}.items() if own}


def _in_sessions(day: DayRecord) -> Hours:
    """Every session, but for those that the accepted plan freed."""
    agreed = {id_: case.agreed_place for id_, case in day.cases.items()}
    all_sessions = {room: hours_of(own) for room, own in (day.sessions or {}).items()}
    return all_sessions | (staffed_sessions(day, [agreed]) if day.acceptance and day.needs_plan else {})


def staffed_sessions(day: DayRecord, plans: Sequence[Places]) -> dict[str, tuple[Interval, ...]]:
    """A session is staffed, however empty it is, but for the part that the accepted plan has freed."""
    booked, planned = at_baseline(day).paid, [judge(day, plan).plan.paid for plan in plans]

    def paid_until(paid: Mapping[str, tuple[Interval, ...]], room: str, session: Interval) -> int:
        return max((until for since, until in paid.get(room, ()) if since == session[0]), default=session[0])

    def staffed(room: str, session: Interval) -> Interval:
        until = max((paid_until(paid, room, session) for paid in planned), default=session[1])
        return (session[0], until) if until < paid_until(booked, room, session) else session

    rooms = {
        room: [staffed(room, own) for own in hours] for room, hours in (day.rules.sessions or {}).items()
    }
    return {room: tuple(own for own in hours if own[0] < own[1]) for room, hours in rooms.items()}


def _in_shifts(day: DayRecord) -> Hours:
    """The shifts that the planned cases need. An add-on lengthens none, and a cancellation shortens none."""
    short, foreseen = min(day.rules.shifts), day.acceptance.first_cases if day.acceptance else ()
    cases = [case for case in day.rules.cases if case.id not in day.add_ons or case.id in foreseen]
    cases = [case for case in cases if day.is_by_day(case.room or "", case.start or 0, _end(case))]
    places = {case.id: day.cases[case.id].agreed_place for case in cases}
    for id_, booking in day.bookings.items():
        if booking.status == "cancelled_on_day" and id_ not in day.cases and not booking.is_urgent:
            room, start = places[id_] = booking.place
            cases.append(Case(id_, booking.surgeon, booking.minutes, day.minute(start), room))
    booked = price_booked(replace(day.rules, cases=tuple(cases)), day.options)
    planned = staffed(booked, day.placement(places), tolerates_booked=True).paid
    in_use = (own.place for i, own in day.bookings.items() if own.status == "booked" and i not in places)
    others = [room for room, start in in_use if 0 <= day.minute(start) < short]
    return dict.fromkeys([*day.urgent_rooms, *others], ((0, short),)) | planned


def _end(case: Case) -> int:
    return (case.start or 0) + case.minutes
