"""While a hospital's shifts are only a guess, tries a few days under the other usual ones."""

from collections.abc import Iterator
from dataclasses import replace

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.days.loading import load_day
from pipelines.days.record import DayRecord
from pipelines.settings import Settings
from pipelines.solving.plan_days import in_parallel
from pipelines.solving.worker import advised_savings, saves_nothing
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.sql_models import model_sql

USUAL_SHIFTS = ((480,), (600,), (720,), (480, 600), (480, 720), (600, 720))
MOST_DAYS, MOST_CASES = 8, 300
EFFORT = 0.1

# Ordered by a digest of the date, so that the sample spans the history and a new day seldom changes it.
_SAMPLE = f"""
    SELECT hospital, surgery_date, cases_hash, settings_hash, solver_version FROM planned_cases
    JOIN ({model_sql("day_provenance")}) USING (hospital, surgery_date)
    JOIN stg_hospitals USING (hospital)
    WHERE is_current AND acceptance IS NULL AND has_guessed_shifts
    GROUP BY hospital, surgery_date, cases_hash, settings_hash, solver_version
    WINDOW drawn AS (PARTITION BY hospital ORDER BY md5(surgery_date::VARCHAR))
    QUALIFY row_number() OVER drawn <= {MOST_DAYS} AND sum(count(*)) OVER drawn - count(*) < {MOST_CASES}
    ORDER BY surgery_date, hospital"""


def try_other_shifts(store: DuckDBPyConnection, settings: Settings) -> None:
    """Needs the days to have been planned. A day is tried again only when its inputs change."""
    wanted = dict(_trials(store))
    stored = {digest for (digest,) in store.execute("SELECT inputs_hash FROM shift_trials").fetchall()}
    if stored == wanted.keys():
        return
    new = {digest: day for digest, day in wanted.items() if digest not in stored}
    savings = in_parallel(advised_savings, new.values(), len(new), settings, on_crash=saves_nothing)
    rows = [
        (day.hospital, day.date, day.rules.shifts[0], day.rules.shifts[-1], saved, digest)
        for (digest, day), saved in zip(new.items(), savings, strict=True)
    ]
    with transaction(store):
        store.execute(
            "DELETE FROM shift_trials WHERE NOT list_contains(?::VARCHAR[], inputs_hash)", [[*wanted]]
        )
        insert_rows(store, "shift_trials", rows)


def _trials(store: DuckDBPyConnection) -> Iterator[tuple[str, DayRecord]]:
    if not store.execute("FROM stg_hospitals WHERE has_guessed_shifts").fetchall():
        return
    for hospital, surgery_date, *hashes in store.execute(_SAMPLE).fetchall():
        if day := load_day(store, hospital, surgery_date):
            options = replace(day.options, effort=EFFORT * day.options.effort)
            for shifts in (shifts for shifts in USUAL_SHIFTS if shifts != day.rules.shifts):
                trial = replace(day, rules=replace(day.rules, shifts=shifts), options=options)
                yield fingerprint(hospital, hashes, day.prices, shifts), trial
