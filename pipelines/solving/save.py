"""Writes answers to the store. A day's rows are replaced together or not at all."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.days.bookings import MINUTE
from pipelines.days.plan_inputs import PlanInputs
from pipelines.solving.worker import Answer
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from solver_core import Plan
from solver_core.interface import placement_of

PLAN_TABLES = ("day_plans", "planned_cases", "plan_choices", "choice_moves", "plan_inputs")
Row = tuple[object, ...]


def save(store: DuckDBPyConnection, answers: Sequence[Answer]) -> None:
    keys = [(answer.task.hospital, answer.task.surgery_date) for answer in answers]
    makers = _day_rows, _case_rows, _choice_rows, _move_rows, _input_rows
    with transaction(store):
        store.execute("CREATE OR REPLACE TEMP TABLE saved_days (hospital VARCHAR, surgery_date DATE)")
        insert_rows(store, "saved_days", keys)
        for table, make in zip(PLAN_TABLES, makers, strict=True):
            store.execute(f"DELETE FROM {table} WHERE (hospital, surgery_date) IN (FROM saved_days)")
            rows = [(*key, *row) for key, answer in zip(keys, answers, strict=True) for row in make(answer)]
            insert_rows(store, table, rows)


def _day_rows(answer: Answer) -> Iterator[Row]:
    task, chosen = answer.task, answer.chosen
    # What is proved is proved of the day, whichever of its plans is chosen.
    first = next(iter(answer.plans), None)
    bound = least = None
    if first and chosen:
        bound = first.lower_bound
        least = first.least_staffed_minutes if task.options.plans_for_risk else first.cost
    yield (
        first.status if first else "failed",
        first.reason if first else answer.failure,
        chosen is None,
        task.day_start,
        min(task.day.shifts),
        max(task.day.shifts),
        task.day.turnover,
        None if bound is None else float(bound),
        task.acceptance,
        task.cases_hash,
        task.settings_hash,
        task.solver_version,
        answer.seconds,
        datetime.now(),
        task.options.objective,
        None if least is None else float(least),
        task.day.recovery_beds,
        task.day.extra_turnover,
        task.day.first_case_lateness,
        task.day.tolerate_booked,
        json.dumps(first.conflict) if first and first.conflict else None,
        fingerprint(task.real_rooms) if answer.rests_on_rooms else None,
    )


def _case_rows(answer: Answer) -> Iterator[Row]:
    task, day, chosen = answer.task, answer.task.day, answer.chosen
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
            day.turnover_after(case),
            case.room,
            task.day_start + booked_start * MINUTE,
            room,
            task.day_start + start * MINUTE,
            shift,
            case.surgeon in overlong,
            day.overlap_of(case.surgeon),
            case.recovery_minutes,
            *task.forecasts.get(case.id, (None, None, None)),
            case.id in task.held,
        )


def _input_rows(answer: Answer) -> Iterator[Row]:
    yield (PlanInputs.of(answer.task).packed(),)


def _choices(answer: Answer) -> Iterator[tuple[int, Plan]]:
    return enumerate((plan for plan in reversed(answer.plans) if plan.rooms), start=1)


def _choice_rows(answer: Answer) -> Iterator[Row]:
    return ((choice, plan is answer.chosen) for choice, plan in _choices(answer))


def _move_rows(answer: Answer) -> Iterator[Row]:
    booked = {case.id: (case.room, case.start) for case in answer.task.day.cases}
    for choice, plan in _choices(answer):
        for case_id, (room, start) in placement_of(plan.rooms).items():
            if (room, start) != booked[case_id]:
                yield choice, case_id, room, answer.task.day_start + start * MINUTE
