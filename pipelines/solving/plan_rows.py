"""A day's solution as the rows of the store's tables of plans."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from pipelines.days.record import DayRecord
from pipelines.pricing.booked_side import booked_side
from pipelines.pricing.day_rows import Rows, StoredPlan
from pipelines.pricing.judging import Judgement, judge
from pipelines.solving.solve_day import Solution


class Origin(NamedTuple):
    """The digests of what a plan is made from."""

    cases_hash: str
    settings_hash: str
    solver_version: str
    rooms_hash: str


class _DayRow(NamedTuple):
    status: str
    reason: str | None
    kept_as_booked: bool
    day_start: datetime
    short_shift_minutes: int
    long_shift_minutes: int
    turnover_minutes: int
    lower_bound_minutes: float | None
    acceptance: int | None
    cases_hash: str
    settings_hash: str
    solver_version: str
    solve_seconds: float
    planned_at: datetime | None
    objective: str
    least_staffed_minutes: float | None
    recovery_beds: int | None
    extra_turnover: int
    first_case_lateness: int
    tolerates_booked: bool
    conflict: str | None
    rooms_hash: str | None
    fallback: str | None
    first_move_at: datetime | None


class _CaseRow(NamedTuple):
    case_id: str
    surgeon: str
    planned_minutes: int
    turnover_minutes: int
    booked_room: str
    booked_start: datetime
    new_room: str
    new_start: datetime
    shift_minutes: int | None
    is_overlong: bool
    surgeon_overlap_minutes: int
    recovery_minutes: int | None
    median_minutes: float | None
    log_sd: float | None
    history_cases: int | None
    is_held: bool
    is_entered: bool
    counted_room: str | None
    counted_start: datetime | None
    session_owner: str | None


def plan_of(day: DayRecord, solution: Solution) -> StoredPlan:
    if solution.places is None:
        return StoredPlan(day.rebased(day.current), (), {}, None, is_current=True)
    rooms = judge(day, solution.places).plan.rooms
    return StoredPlan(day, rooms, dict(enumerate(solution.choices, start=1)), solution.best, is_current=True)


def plan_rows(day: DayRecord, solution: Solution, origin: Origin, seconds: float) -> Rows:
    """`planned_at` is left for the process that stores them."""
    chosen = judge(day, solution.places) if solution.places else None
    choices = list(enumerate(solution.choices, start=1))
    mended = chosen.moves.items() if chosen and day.acceptance else ()
    return {
        "day_plans": [_day_row(day, solution, chosen, origin, seconds)],
        "planned_cases": list(_case_rows(day if chosen else day.rebased(day.current), chosen)),
        "plan_choices": [(number, number == solution.best) for number, _ in choices],
        "choice_moves": [
            (number, id_, *place)
            for number, places in choices
            for id_, place in places.items()
            if place != day.baseline[id_]
        ],
        "mended_places": [
            (day.acceptance.number, id_, *place)
            for id_, place in mended
            if day.acceptance and id_ in day.acceptance.cases and place != day.cases[id_].agreed_place
        ],
    }


def _day_row(
    day: DayRecord, solution: Solution, chosen: Judgement | None, origin: Origin, seconds: float
) -> _DayRow:
    rules, moves = day.rules, chosen.moves if chosen else {}
    starts = [place.start for id_ in moves for place in (moves[id_], day.current[id_])]
    bound, least = solution.lower_bound, solution.least_staffed_minutes
    return _DayRow(
        status=solution.status,
        reason=solution.reason,
        kept_as_booked=chosen is None,
        day_start=day.day_start,
        short_shift_minutes=min(rules.shifts),
        long_shift_minutes=max(rules.shifts),
        turnover_minutes=rules.turnover,
        lower_bound_minutes=None if bound is None else float(bound),
        acceptance=day.acceptance and day.acceptance.number,
        cases_hash=origin.cases_hash,
        settings_hash=origin.settings_hash,
        solver_version=origin.solver_version,
        solve_seconds=float(seconds),
        planned_at=None,
        objective=day.options.objective,
        least_staffed_minutes=None if least is None else float(least),
        recovery_beds=rules.recovery_beds,
        extra_turnover=rules.extra_turnover,
        first_case_lateness=rules.first_case_lateness,
        tolerates_booked=rules.tolerate_booked or bool(chosen and chosen.requests.tolerates_booked),
        conflict=json.dumps(solution.conflict) if solution.conflict else None,
        rooms_hash=origin.rooms_hash if solution.rests_on_rooms else None,
        fallback=solution.fallback and solution.fallback.value,
        first_move_at=min(starts, default=None),
    )


def _case_rows(day: DayRecord, chosen: Judgement | None) -> Iterator[_CaseRow]:
    rules, overlong = day.rules, set(day.rules.overlong_surgeons())
    shifts = {room.room: room.shift for room in chosen.plan.rooms} if chosen else {}
    places = chosen.places if chosen else day.baseline
    counted = day.places(booked_side(day).placement) if chosen and chosen.plan.asks.moved else day.baseline
    for case in rules.cases:
        planned, place = day.cases[case.id], places[case.id]
        is_forecast = case.median_minutes is not None
        elsewhere = None if counted[case.id] == planned.baseline else counted[case.id]
        yield _CaseRow(
            case_id=case.id,
            surgeon=case.surgeon,
            planned_minutes=case.minutes,
            turnover_minutes=rules.turnover_after(case),
            booked_room=planned.baseline.room,
            booked_start=planned.baseline.start,
            new_room=place.room,
            new_start=place.start,
            shift_minutes=shifts.get(place.room),
            is_overlong=case.surgeon in overlong,
            surgeon_overlap_minutes=rules.overlap_of(case.surgeon),
            recovery_minutes=case.recovery_minutes,
            median_minutes=case.median_minutes,
            log_sd=case.log_sd if is_forecast else None,
            history_cases=(planned.history_cases or 0) if is_forecast else None,
            is_held=case.id in day.add_ons,
            is_entered=place == planned.current,
            counted_room=elsewhere and elsewhere.room,
            counted_start=elsewhere and elsewhere.start,
            session_owner=day.others_session(case.id, place),
        )
