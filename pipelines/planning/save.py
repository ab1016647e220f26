"""Writes answers to the store. A day's rows are replaced together or not at all."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from duckdb import DuckDBPyConnection

from pipelines.planning.bookings import MINUTE
from pipelines.planning.worker import Answer
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from solver_core import Day, Plan

PLAN_TABLES = ("day_plans", "planned_cases", "plan_choices", "choice_moves")
Row = tuple[object, ...]


def save(store: DuckDBPyConnection, answers: Sequence[Answer]) -> None:
    keys = [(answer.task.hospital, answer.task.surgery_date) for answer in answers]
    makers = (_day_rows, _case_rows, _choice_rows, _move_rows)
    with transaction(store):
        store.execute("CREATE OR REPLACE TEMP TABLE saved_days (hospital VARCHAR, surgery_date DATE)")
        insert_rows(store, "saved_days", keys)
        for table, make in zip(PLAN_TABLES, makers, strict=True):
            store.execute(f"DELETE FROM {table} WHERE (hospital, surgery_date) IN (FROM saved_days)")
            rows = [(*key, *row) for key, answer in zip(keys, answers, strict=True) for row in make(answer)]
            insert_rows(store, table, rows)


def _day_rows(answer: Answer) -> Iterator[Row]:
    task, chosen = answer.task, answer.chosen
    verdict = chosen or next(iter(answer.plans), None)
    yield (
        verdict.status if verdict else "failed",
        verdict.reason if verdict else answer.failure,
        chosen is None,
        task.day_start,
        min(task.day.shifts),
        max(task.day.shifts),
        task.day.turnover,
        float(chosen.lower_bound) if chosen else None,
        float(chosen.disruption) if chosen else 0.0,
        task.acceptance,
        task.cases_hash,
        task.settings_hash,
        task.solver_version,
        answer.seconds,
        datetime.now(),
    )


def _case_rows(answer: Answer) -> Iterator[Row]:
    day, day_start, chosen = answer.task.day, answer.task.day_start, answer.chosen
    rooms = chosen.rooms if chosen else ()
    places = {slot.id: (room.room, slot.start, room.shift) for room in rooms for slot in room.cases}
    overlong = set(day.overlong_surgeons())
    for case in day.cases:
        booked_start = case.start or 0
        room, start, shift = places[case.id] if chosen else (case.room, booked_start, None)
        yield (
            case.id,
            case.surgeon,
            case.minutes,
            day.turnover if case.turnover is None else case.turnover,
            case.room,
            day_start + booked_start * MINUTE,
            room,
            day_start + start * MINUTE,
            shift,
            case.surgeon in overlong,
        )


def _choices(answer: Answer) -> Iterator[tuple[int, Plan]]:
    return enumerate((plan for plan in reversed(answer.plans) if plan.rooms), start=1)


def _moves(day: Day, plan: Plan) -> list[tuple[str, str, int]]:
    booked = {(case.id, case.room, case.start) for case in day.cases}
    places = ((slot.id, room.room, slot.start) for room in plan.rooms for slot in room.cases)
    return [place for place in places if place not in booked]


def _minutes_outside_shifts(day: Day, plan: Plan) -> int:
    """Overtime as the result tables count it, case by case. The solver's figure includes the gaps between."""
    minutes = {case.id: case.minutes for case in day.cases}
    inside = sum(
        max(0, min(slot.start + minutes[slot.id], room.shift) - max(slot.start, 0))
        for room in plan.rooms
        for slot in room.cases
    )
    return sum(minutes.values()) - inside


def _choice_rows(answer: Answer) -> Iterator[Row]:
    chosen = answer.chosen
    for choice, plan in _choices(answer):
        staffing = plan.staffed_minutes, _minutes_outside_shifts(answer.task.day, plan), len(plan.rooms)
        yield choice, *staffing, float(plan.disruption), len(_moves(answer.task.day, plan)), plan is chosen


def _move_rows(answer: Answer) -> Iterator[Row]:
    for choice, plan in _choices(answer):
        for case_id, room, start in _moves(answer.task.day, plan):
            yield choice, case_id, room, answer.task.day_start + start * MINUTE
