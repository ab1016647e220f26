"""Writes answers to the store. A day's rows are replaced together or not at all."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from duckdb import DuckDBPyConnection

from pipelines.planning.bookings import MINUTE
from pipelines.planning.plan_inputs import PlanInputs
from pipelines.planning.pricing import Figures
from pipelines.planning.worker import Answer
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from solver_core.interface import placement_of, prices_overtime

PLAN_TABLES = (
    "day_plans",
    "planned_cases",
    "plan_choices",
    "choice_moves",
    "expected_rooms",
    "expected_cases",
    "plan_inputs",
)
Row = tuple[object, ...]


def save(store: DuckDBPyConnection, answers: Sequence[Answer]) -> None:
    keys = [(answer.task.hospital, answer.task.surgery_date) for answer in answers]
    makers = (
        _day_rows,
        _case_rows,
        _choice_rows,
        _move_rows,
        _expected_room_rows,
        _expected_case_rows,
        _input_rows,
    )
    with transaction(store):
        store.execute("CREATE OR REPLACE TEMP TABLE saved_days (hospital VARCHAR, surgery_date DATE)")
        insert_rows(store, "saved_days", keys)
        for table, make in zip(PLAN_TABLES, makers, strict=True):
            store.execute(f"DELETE FROM {table} WHERE (hospital, surgery_date) IN (FROM saved_days)")
            rows = [(*key, *row) for key, answer in zip(keys, answers, strict=True) for row in make(answer)]
            insert_rows(store, table, rows)


def _scenarios(answer: Answer) -> dict[str, Figures]:
    """Empty for a day that failed."""
    if answer.booked is None:
        return {}
    after = answer.chosen or answer.booked
    return {"before": baseline(answer.booked, after), "after": after}


def _day_rows(answer: Answer) -> Iterator[Row]:
    task, chosen = answer.task, answer.chosen
    # What is proved is proved of the day, whichever of its plans is chosen.
    first = next(iter(answer.plans), None)
    bound = least = None
    if first and chosen:
        bound = first.lower_bound
        least = first.least_staffed_minutes if task.options.plans_for_risk else first.cost
    costs = [own.expected.cost for own in _scenarios(answer).values() if own.expected]
    yield (
        first.status if first else "failed",
        first.reason if first else answer.failure,
        chosen is None,
        task.day_start,
        min(task.day.shifts),
        max(task.day.shifts),
        task.day.turnover,
        None if bound is None else float(bound),
        float(chosen.disruption) if chosen else 0.0,
        task.acceptance,
        task.cases_hash,
        task.settings_hash,
        task.solver_version,
        answer.seconds,
        datetime.now(),
        task.options.objective,
        None if least is None else float(least),
        *(costs or (None, None)),
        task.day.recovery_beds,
        prices_overtime(task.day, task.options),
    )


def _case_rows(answer: Answer) -> Iterator[Row]:
    task, day, chosen = answer.task, answer.task.day, answer.chosen
    rooms = chosen.rooms if chosen else ()
    places = {slot.id: (room.room, slot.start, room.shift) for room in rooms for slot in room.cases}
    before = _scenarios(answer).get("before")
    booked_shifts = {room.room: room.shift for room in before.rooms} if before else {}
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
            booked_shifts.get(case.room or ""),
            day.overlap_of(case.surgeon),
            case.recovery_minutes,
            *task.forecasts.get(case.id, (None, None, None)),
        )


def _input_rows(answer: Answer) -> Iterator[Row]:
    yield (PlanInputs.of(answer.task).packed(),)


def _choices(answer: Answer) -> Iterator[tuple[int, Figures]]:
    return enumerate(reversed(answer.choices), start=1)


def _choice_rows(answer: Answer) -> Iterator[Row]:
    chosen = answer.chosen
    for choice, plan in _choices(answer):
        staffing = plan.staffed_minutes, plan.overtime_minutes, len(plan.rooms)
        outlook = plan.expected
        expected = (outlook.overtime_minutes, outlook.delay_minutes) if outlook else (None, None)
        yield choice, *staffing, float(plan.disruption), plan.cases_moved, plan is chosen, *expected


def _move_rows(answer: Answer) -> Iterator[Row]:
    booked = {case.id: (case.room, case.start) for case in answer.task.day.cases}
    for choice, plan in _choices(answer):
        for case_id, (room, start) in placement_of(plan.rooms).items():
            if (room, start) != booked[case_id]:
                yield choice, case_id, room, answer.task.day_start + start * MINUTE


def _expected_room_rows(answer: Answer) -> Iterator[Row]:
    for scenario, own in _scenarios(answer).items():
        if own.expected:
            yield from ((scenario, room, *outlook) for room, outlook in own.expected.rooms.items())


def _expected_case_rows(answer: Answer) -> Iterator[Row]:
    for scenario, own in _scenarios(answer).items():
        if own.expected:
            yield from ((scenario, case_id, *outlook) for case_id, outlook in own.expected.cases.items())
