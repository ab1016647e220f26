"""While a hospital's shifts are only a guess, tries a few days under the other usual ones."""

from collections.abc import Iterator
from dataclasses import replace

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.days.task_builder import TaskBuilder, prices_of
from pipelines.pricing.comparison import Comparison, PricedPlan, price_booked
from pipelines.settings import Settings
from pipelines.solving.plan_days import answers
from pipelines.solving.worker import Task
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.sql_models import model_sql

USUAL_SHIFTS = ((480,), (600,), (720,), (480, 600), (480, 720), (600, 720))
MOST_DAYS, MOST_CASES = 8, 300
EFFORT = 0.1

# Ordered by a digest of the date, so that the sample spans the history and a new day seldom changes it.
_SAMPLE = f"""(
    SELECT hospital, surgery_date FROM planned_cases
    JOIN ({model_sql("day_provenance")}) USING (hospital, surgery_date)
    JOIN stg_hospitals USING (hospital)
    WHERE is_current AND acceptance IS NULL AND has_guessed_shifts GROUP BY hospital, surgery_date
    WINDOW drawn AS (PARTITION BY hospital ORDER BY md5(surgery_date::VARCHAR))
    QUALIFY row_number() OVER drawn <= {MOST_DAYS} AND sum(count(*)) OVER drawn - count(*) < {MOST_CASES}
)"""


def try_other_shifts(store: DuckDBPyConnection, settings: Settings) -> None:
    """Needs the days to have been planned. A day is tried again only when its inputs change."""
    wanted = dict(_trials(store, settings))
    stored = {digest for (digest,) in store.execute("SELECT inputs_hash FROM shift_trials").fetchall()}
    if stored == wanted.keys():
        return
    new = {digest: task for digest, task in wanted.items() if digest not in stored}
    rows = []
    for digest, done in zip(new, answers(new.values(), len(new), settings), strict=True):
        task, savings = done.task, 0.0
        if done.chosen:
            booked, plan = (
                price_booked(task.day, task.options),
                PricedPlan(task.day, task.options, done.chosen.rooms),
            )
            advice = Comparison(booked, plan, prices_of(settings.of(task.hospital)))
            savings = advice.headline_savings if advice.is_recommended else 0.0
        rows.append(
            (task.hospital, task.surgery_date, task.day.shifts[0], task.day.shifts[-1], savings, digest)
        )
    with transaction(store):
        store.execute(
            "DELETE FROM shift_trials WHERE NOT list_contains(?::VARCHAR[], inputs_hash)", [[*wanted]]
        )
        insert_rows(store, "shift_trials", rows)


def _trials(store: DuckDBPyConnection, settings: Settings) -> Iterator[tuple[str, Task]]:
    if not store.execute("FROM stg_hospitals WHERE has_guessed_shifts").fetchall():
        return
    for task in TaskBuilder(store, settings).tasks(_SAMPLE):
        options = replace(task.options, effort=EFFORT * task.options.effort)
        inputs = task.hospital, task.cases_hash, task.settings_hash, task.solver_version
        for shifts in USUAL_SHIFTS:
            if shifts != task.day.shifts:
                trial = replace(
                    task, day=replace(task.day, shifts=shifts), options=options, needs_frontier=False
                )
                yield fingerprint(inputs, prices_of(settings.of(task.hospital)), shifts), trial
