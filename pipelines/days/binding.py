"""Turns a day's record and a manager's requests into the day that the solver and the verifier are given.

The solver knows one booked place for a case, and measures both moves and what may be left alone from it.
The record has two: moves count from the baseline, and only the place in the bookings now may be left alone.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from pipelines.days.record import DayRecord
from pipelines.days.requests import Hours, Place, Requests
from solver_core import Case, Day, SurgeonRules
from solver_core.interface import Position, known_rooms


def day_to_solve(
    day: DayRecord, requests: Requests, *, must_leave: Collection[str] = (), may_use_closed: bool = True
) -> Day:
    """Moves count from the baseline. A case of `must_leave` may not stay in a clash at its booked place."""
    staying = _staying(day, requests)
    # The order of a list means nothing where some of its starts are the baseline's and some are later ones.
    unsettled = {day.cases[id_].surgeon for id_ in staying if day.current[id_] != day.baseline[id_]}

    def placed(case: Case) -> Case:
        if case.id in staying:
            return _booked_at(day, case, day.current[case.id])
        start_from = (day.standing if case.surgeon in unsettled else day.baseline)[case.id]
        case = _booked_at(day, case, start_from)
        may_stay = start_from == day.current[case.id] and case.id not in must_leave
        return case if may_stay else replace(case, room=None)

    bound = _bound(day, requests, tuple(map(placed, day.rules.cases)), may_use_closed)
    has_facts = any(id_ not in day.add_ons for id_ in day.fixed)
    return replace(bound, tolerate_booked=True) if has_facts else bound


def day_as_booked_now(day: DayRecord, requests: Requests) -> Day:
    """Each case is booked where the bookings have it now, so only that place may be left in a clash."""
    cases = tuple(_booked_at(day, case, day.current[case.id]) for case in day.rules.cases)
    return _bound(day, requests, cases, may_use_closed=True)


def _staying(day: DayRecord, requests: Requests) -> set[str]:
    return {*day.staying(requests), *(case.id for case in day.rules.cases if case.locked)}


def _booked_at(day: DayRecord, case: Case, place: Place) -> Case:
    if place == day.baseline[case.id]:
        return case
    return replace(case, room=place.room, start=day.minute(place.start))


def _bound(day: DayRecord, requests: Requests, cases: tuple[Case, ...], may_use_closed: bool) -> Day:
    """Only staying as booked loosens a rule, as the hospital made that booking itself."""
    requests, rules = day.bearing(requests), day.rules
    staying = day.staying(requests).keys() - day.add_ons
    cases = tuple(_locked(case, cases) if case.id in staying else case for case in cases)
    if day.not_before is not None:
        cases = tuple(_as_begun(day, case) for case in cases)
    surgeons = dict(rules.surgeons)
    for name in surgeons:
        if name in day.lists and {*staying, *day.add_ons}.issuperset(day.lists[name]):
            surgeons[name] = SurgeonRules(surgeon_overlap=surgeons[name].surgeon_overlap)
    rooms = rules.rooms
    if rooms is not None:
        rooms = tuple(dict.fromkeys([*rooms, *(day.current[id_].room for id_ in sorted(staying))]))
    bound = replace(
        rules,
        cases=cases,
        surgeons=with_hours(day, surgeons, requests.hours),
        rooms=rooms,
        tolerate_booked=rules.tolerate_booked or requests.tolerates_booked,
        not_before=day.not_before,
    )
    bound = day.in_open_rooms(bound, may_stay=may_use_closed)
    if requests.closed_rooms:
        known = bound.rooms or dict.fromkeys([*known_rooms(bound), *sorted(day.real_rooms)])
        bound = replace(bound, rooms=tuple(room for room in known if room not in requests.closed_rooms))
    if not requests.cases:
        return bound
    usable = {*day.real_rooms, *known_rooms(bound)}
    return replace(bound, cases=tuple(_pinned(day, c, requests.cases.get(c.id), usable) for c in bound.cases))


def _locked(case: Case, cases: tuple[Case, ...]) -> Case:
    return replace(case, locked=True, rooms=None, position=_position_as_booked(case, cases))


def _position_as_booked(case: Case, cases: tuple[Case, ...]) -> Position | None:
    """The place in its room that the case asks for, if its booking has that place."""
    if case.position is None:
        return None
    starts = [other.start or 0 for other in cases if other.room == case.room]
    return case.position if case.start == (min if case.position == "first" else max)(starts) else None


def _as_begun(day: DayRecord, case: Case) -> Case:
    """A case that began off its booked time, or runs long, holds its room and surgeon for all that while."""
    booking, now = day.bookings.get(case.id), day.not_before or 0
    if not booking or not booking.actual_start or (began := day.minute(booking.actual_start)) >= now:
        return case
    end = max(began + case.minutes, now) if booking.actual_minutes is None else began + booking.actual_minutes
    booked = case.start or 0
    start = min(booked, began)
    return replace(case, start=start, minutes=max(end, booked + case.minutes) - start)


def _pinned(day: DayRecord, case: Case, place: Place | None, usable: Collection[str]) -> Case:
    if place is None:
        return case
    rooms = (place.room,) if place.room in (usable if case.rooms is None else case.rooms) else ()
    return replace(case, pinned_start=day.minute(place.start), rooms=rooms)


def with_hours(
    day: DayRecord, surgeons: Mapping[str, SurgeonRules], asked: Mapping[str, Hours]
) -> dict[str, SurgeonRules]:
    """The hours that were asked for narrow the surgeons' own, and never widen them."""
    return {
        **surgeons,
        **{name: _within(day, surgeons.get(name, SurgeonRules()), asked[name]) for name in asked},
    }


def _within(day: DayRecord, rules: SurgeonRules, hours: Hours) -> SurgeonRules:
    earliest, latest = (None if moment is None else day.minute(moment) for moment in hours)
    return replace(
        rules,
        earliest=max((minute for minute in (earliest, rules.earliest) if minute is not None), default=None),
        latest=min((minute for minute in (latest, rules.latest) if minute is not None), default=None),
    )
