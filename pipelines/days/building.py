"""Builds a day's record from the store's rows, and says what its plan depends on."""

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from pipelines.common.fingerprint import fingerprint
from pipelines.days.bookings import AcceptedRow, BookedDay, CaseToPlan, DayKey
from pipelines.days.options import options_of, prices_of
from pipelines.days.record import (
    MINUTE,
    Acceptance,
    AcceptedCase,
    Booking,
    DayRecord,
    Fixed,
    Move,
    PlannedCase,
    without_learning,
)
from pipelines.days.requests import MOVED_ON_DAY, Place, Places, Requests
from pipelines.days.reserved import is_reserved
from pipelines.days.rulebook import Rulebook
from pipelines.days.sessions import Session, Sessions, in_sessions
from solver_core import Case

Placed = Collection[tuple[str, Place]]
"""Pairs of a case's id and a place."""


class Announced(NamedTuple):
    """The places that an accepted day's cases have been given, which the office may therefore enter."""

    acceptance: Acceptance
    places: Placed
    """Those of all its acceptances and their mends."""
    mends: Placed
    """Those of the mends of the acceptance in force."""
    moved_on_day: Places
    """Where the bookings had each case when it was moved on the board."""


def planned_case(case: CaseToPlan, current: Place, announced: Announced | None) -> PlannedCase:
    """A case that the office has put anywhere but at its baseline or an announced place is fixed there."""
    id_, baseline = case.case_id, Place(case.room, case.start)
    planned = PlannedCase(id_, case.surgeon, case.minutes, baseline, baseline, baseline)
    planned = planned._replace(history_cases=case.history_cases) if case.median_minutes else planned
    if case.is_add_on:
        return planned._replace(fixed=Fixed.RESERVED if is_reserved(id_) else Fixed.ADD_ON)
    if announced is None or id_ not in announced.acceptance.cases:
        return planned
    accepted = announced.acceptance.cases[id_].place
    if id_ in announced.moved_on_day and current in (announced.moved_on_day[id_], accepted):
        return planned._replace(current=accepted, agreed_place=accepted, fixed=Fixed.MOVED_ON_DAY)
    if current == baseline or (id_, current) in announced.places:
        is_mend_entered = current != baseline and (id_, current) in announced.mends
        return planned._replace(current=current, agreed_place=current if is_mend_entered else accepted)
    # A rebooking counts on both sides, unless it is the accepted change of room at another time.
    is_accepted_move = current.room == accepted.room != baseline.room
    baseline = baseline if is_accepted_move else current
    return planned._replace(baseline=baseline, current=current, agreed_place=accepted, fixed=Fixed.REBOOKED)


def build_record(
    key: DayKey, rows: Mapping[str, list[tuple]], rulebook: Rulebook, now: datetime
) -> DayRecord:
    """`rows` are the day's from `day_rows`, and `now` is on the hospital's clock."""
    [(day_start, turnover, extra_turnover, lateness, *pace, rota)] = rows["day"]
    bookings = {
        id_: Booking(id_, surgeon, minutes, Place(room, start), *rest)
        for start, id_, surgeon, minutes, room, *rest in rows["bookings"]
    }
    announced, cases, to_plan = _announced(rows), {}, []
    for case in map(CaseToPlan._make, rows["cases"]):
        current = bookings[case.case_id].place if case.case_id in bookings else Place(case.room, case.start)
        cases[case.case_id] = planned = planned_case(case, current, announced)
        to_plan.append(case._replace(**planned.baseline._asdict()) if planned.fixed else case)
    to_plan.sort(key=attrgetter("start", "room", "case_id"))
    booked = BookedDay(*key, day_start, turnover, extra_turnover, lateness, tuple(to_plan))
    settings, day_start = rulebook.settings, rulebook.day_start(booked)
    real_rooms = rulebook.real_rooms(booked)
    sessions = None if rota is None else sessions_by_room(rota, day_start)
    day = DayRecord(
        hospital=key[0],
        day_start=day_start,
        timezone=settings.timezone,
        rules=in_sessions(rulebook.day(booked), sessions, real_rooms),
        options=options_of(settings),
        prices=prices_of(settings),
        cases={case.case_id: cases[case.case_id] for case in to_plan},
        bookings=bookings,
        real_rooms=real_rooms,
        urgent_rooms=rulebook.urgent_rooms,
        sessions=sessions,
        pace=(pace[0], pace[1]),
        turnover_sd=pace[2],
        acceptance=announced and announced.acceptance,
    )
    return _on_its_grid(day).at(now)


def _announced(rows: Mapping[str, list[tuple]]) -> Announced | None:
    if not (accepted := list(map(AcceptedRow._make, rows["accepted"]))):
        return None
    first, last = accepted[0], accepted[-1]
    at_first = [row for row in accepted if row.acceptance == first.acceptance]
    mends = [(of, (id_, Place(*place))) for of, id_, *place in rows["mends"]]
    requests = [tuple(row) for of, *row in rows["requests"] if of == last.acceptance]
    acceptance = Acceptance(
        number=last.acceptance,
        by=last.by,
        at=last.at,
        first_at=first.at,
        cases={
            row.case_id: AcceptedCase(row.surgeon, row.minutes, Place(row.room, row.start))
            for row in accepted
            if row.acceptance == last.acceptance
        },
        first_cases=frozenset(row.case_id for row in at_first),
        requests=Requests.from_rows(requests),
        moves=_moves(accepted, mends),
        was_before_actuals=not any(row.had_actuals for row in at_first),
    )
    places = {(row.case_id, Place(row.room, row.start)) for row in accepted}
    in_force = {placed for of, placed in mends if of == last.acceptance}
    moved = {id_: Place(room, start) for kind, id_, room, start, _ in requests if kind == MOVED_ON_DAY}
    return Announced(acceptance, places | {placed for _, placed in mends}, in_force, moved)


def _moves(accepted: list[AcceptedRow], mends: list[tuple[int, tuple[str, Place]]]) -> dict[str, Move]:
    baseline = {row.case_id: Place(row.booked_room, row.booked_start) for row in accepted}
    given: dict[str, list[Place]] = {}
    for row in (row for row in accepted if not row.had_actuals):
        mended = [place for of, (id_, place) in mends if (of, id_) == (row.acceptance, row.case_id)]
        for place in (Place(row.room, row.start), *mended):
            if place != baseline[row.case_id]:
                given.setdefault(row.case_id, []).append(place)
    return {id_: Move(baseline[id_], tuple(places)) for id_, places in given.items()}


def sessions_by_room(sessions: list[dict], day_start: datetime) -> Sessions:
    by_room: dict[str, tuple[Session, ...]] = {}
    for row in sessions:
        since, until = ((row[end] - day_start) // MINUTE for end in ("since", "until"))
        session = Session(since, until, row["owner"], row["is_urgent"])
        by_room[row["room"]] = (*by_room.get(row["room"], ()), session)
    return by_room


def _on_its_grid(day: DayRecord) -> DayRecord:
    """A plan accepted under another objective or grid must not be moved just to fit this one."""
    is_off_grid = day.options.plans_for_risk and any(
        day.minute(case.agreed_place.start) % day.options.grid
        for case in day.cases.values()
        if case.agreed_place.start != case.baseline.start and not case.fixed
    )
    return replace(day, options=replace(day.options, grid=1)) if is_off_grid else day


def cases_hash(day: DayRecord) -> str:
    """Of the bookings that the plan depends on. Entering an accepted move, as a rule, changes none."""
    is_under_way = day.not_before is not None
    is_as_accepted = not day.changed_since_accepted and all(
        case.current in (case.baseline, case.agreed_place) for case in day.cases.values()
    )
    return fingerprint(
        [(case.id, case.surgeon, case.minutes, case.baseline, case.fixed) for case in day.cases.values()],
        [(case.median_minutes, case.log_sd, case.usual_rooms) for case in day.rules.cases],
        (day.rules.extra_turnover, day.rules.first_case_lateness),
        None if is_as_accepted and not is_under_way else day.current,
        is_under_way and [(b.id, b.actual_start, b.actual_minutes) for b in day.bookings.values()],
    )


_LEARNT = ("median_minutes", "log_sd", "usual_rooms")
_rules_of_case = attrgetter(*(f.name for f in fields(Case) if f.kw_only and f.name not in _LEARNT))
_UNRULED = _rules_of_case(Case("", "", 1))


def settings_hash(day: DayRecord) -> str:
    """Of the settings that the plan depends on, so that changing any other re-plans nothing."""
    rules = day.priced_day
    of_cases = [(case.id, found) for case in rules.cases if (found := _rules_of_case(case)) != _UNRULED]
    of_day = without_learning(replace(rules, name="", cases=()))
    prices = day.prices[:2] if day.rates_choose_the_plan else None
    open_rooms = None if day.sessions is None else day.real_rooms
    return fingerprint(day.day_start.time(), of_day, of_cases, day.options, prices, open_rooms)
