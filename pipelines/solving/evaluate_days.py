"""Judges stored plans again when their days' bookings, actual times or rates have changed."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice

from duckdb import DuckDBPyConnection

from pipelines.common.console import track
from pipelines.days.bookings import DayKey
from pipelines.days.staging import DAYS_AT_ONCE
from pipelines.pricing.day_rows import Rows
from pipelines.solving.pool import available_cores, map_in_order
from pipelines.solving.stored_plans import PLANS_OF_DAYS, StoredDay, stored_day_rows
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.evaluation_tables import TABLES
from pipelines.store.sql_models import model_sql

# Starting a worker takes about as long as evaluating this many days.
DAYS_PER_WORKER = 100

_KEY = "hospital, surgery_date"


def _digests() -> str:
    """Each day with a record, and a digest of all that its rows depend on."""
    return f"""
        SELECT {_KEY}, hash(inputs_hash, planned_at, is_current) AS inputs_hash
        FROM day_records LEFT JOIN ({model_sql("day_provenance")}) USING ({_KEY})
        WHERE needs_plan OR ({_KEY}) IN (SELECT {_KEY} FROM stg_cases)"""


def evaluate_days(store: DuckDBPyConnection, workers: int | None = None) -> None:
    """Needs `stage_cases` to have run. A day that has just been planned came back judged, and is left."""
    store.execute(f"CREATE OR REPLACE TEMP TABLE wanted_days AS {_digests()}")
    outdated = f"SELECT {_KEY} FROM evaluated_days ANTI JOIN wanted_days USING ({_KEY}, inputs_hash)"
    if store.execute(outdated).fetchall():
        with transaction(store):
            for table in reversed(TABLES):
                store.execute(f"DELETE FROM {table} WHERE ({_KEY}) IN ({outdated})")
    query = f"SELECT {_KEY} FROM wanted_days ANTI JOIN evaluated_days USING ({_KEY}) ORDER BY ALL"
    keys = store.execute(query).fetchall()
    batches = [keys[first : first + DAYS_AT_ONCE] for first in range(0, len(keys), DAYS_AT_ONCE)]
    days = (day for batch in batches for day in _stored_days(store, batch))
    workers = min(workers or available_cores(), len(keys) // DAYS_PER_WORKER)
    with closing(map_in_order(stored_day_rows, days, workers=workers)) as results:
        shown = track(results, "Pricing days", len(keys))
        for batch in batches:
            evaluated = dict(zip(batch, islice(shown, len(batch)), strict=True))
            with transaction(store):
                save_evaluations(store, evaluated)
        next(shown, None)  # The bar ends only once it is asked for more.


def save_evaluations(store: DuckDBPyConnection, days: Mapping[DayKey, Rows]) -> None:
    """Call it in a transaction, after their plans have been stored."""
    if not days:
        return
    _name_days(store, list(days))
    query = f"SELECT {_KEY}, inputs_hash::VARCHAR FROM ({_digests()}) SEMI JOIN days_read USING ({_KEY})"
    # The digest goes as text, as it may not fit a signed integer.
    digests = {(hospital, day): digest for hospital, day, digest in store.execute(query).fetchall()}
    for table in TABLES:
        store.execute(f"DELETE FROM {table} WHERE ({_KEY}) IN (FROM days_read)")
        heads = {key: (*key, digests[key]) if table == "evaluated_days" else key for key in days}
        insert_rows(store, table, [(*heads[key], *row) for key in days for row in days[key].get(table, ())])


def _name_days(store: DuckDBPyConnection, keys: Sequence[DayKey]) -> None:
    store.execute("CREATE OR REPLACE TEMP TABLE days_read (hospital VARCHAR, surgery_date DATE)")
    insert_rows(store, "days_read", keys)


def _stored_days(store: DuckDBPyConnection, keys: Sequence[DayKey]) -> Iterator[StoredDay]:
    _name_days(store, keys)
    rows = store.execute(f"""
        SELECT record, inputs, day_plans.acceptance IS NOT NULL, is_current, places, chosen, moves
        FROM days_read
        JOIN day_records USING ({_KEY})
        LEFT JOIN day_plans USING ({_KEY})
        LEFT JOIN plan_inputs USING ({_KEY})
        LEFT JOIN ({PLANS_OF_DAYS}) USING ({_KEY})
        LEFT JOIN (SELECT {_KEY}, is_current FROM ({model_sql("day_provenance")})) USING ({_KEY})
        ORDER BY {_KEY}
    """).fetchall()
    return map(StoredDay._make, rows)
