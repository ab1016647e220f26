"""Keeps the evaluator's rows in step with the stored plans, the bookings, the actual times and the rates."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date, datetime
from itertools import islice
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.console import track
from pipelines.days.bookings import MINUTE
from pipelines.days.plan_inputs import PlanInputs
from pipelines.pricing.comparison import Prices
from pipelines.pricing.day_rows import BookedCase, Rows, StoredDay, StoredPlan, day_rows
from pipelines.solving.pool import available_cores, map_in_order
from pipelines.solving.stored_plans import rooms_of
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import literal, transaction
from pipelines.store.evaluation_tables import TABLES
from pipelines.store.sql_models import model_sql
from solver_core import SOLVER_VERSION, Case, Day, Options
from solver_core.interface import Actual, Rates

DAYS_AT_ONCE = 500
# Starting a worker takes about as long as evaluating this many days.
DAYS_PER_WORKER = 100
_KEY = "hospital, surgery_date"
Key = tuple[str, date, int]


def _days() -> str:
    """Each day with a case or a plan, with a digest of all that its rows depend on."""
    return f"""
        WITH cases AS (
            SELECT {_KEY}, sum(hash(
                case_id, surgeon, room, scheduled_start, planned_minutes, is_urgent, status,
                actual_start, actual_minutes, surgeon_late_minutes
            )) AS digest
            FROM stg_cases GROUP BY ALL
        )
        SELECT {_KEY}, hash(
            {literal(f"{__version__} {SOLVER_VERSION}")}, digest, stg_days.day_start, stg_hospitals,
            day_plans, is_current, day_paces.extra_turnover, day_paces.first_case_lateness, sessions
        ) AS inputs_hash
        FROM cases
        FULL JOIN day_plans USING ({_KEY})
        JOIN stg_days USING ({_KEY})
        JOIN stg_hospitals USING (hospital)
        LEFT JOIN day_paces USING ({_KEY})
        LEFT JOIN stg_rota_days USING ({_KEY})
        LEFT JOIN ({model_sql("day_provenance")}) USING ({_KEY})"""


def _read() -> str:
    return f"""
        WITH bookings AS (
            SELECT
                {_KEY},
                list((
                    case_id, surgeon, planned_minutes, scheduled_start, room, is_urgent, status,
                    actual_start, actual_minutes, greatest(0, coalesce(surgeon_late_minutes, 0))
                ) ORDER BY scheduled_start, case_id) AS bookings
            FROM stg_cases SEMI JOIN days_read USING ({_KEY}) GROUP BY ALL
        ),
        planned AS (
            SELECT
                {_KEY},
                list((new_room, shift_minutes, case_id, new_start) ORDER BY new_room, new_start, case_id)
                    AS places,
                list(
                    (case_id, surgeon, planned_minutes, booked_start, booked_room, turnover_minutes)
                    ORDER BY booked_start, booked_room, case_id
                ) FILTER (inputs IS NULL) AS bare_cases
            FROM planned_cases SEMI JOIN days_read USING ({_KEY}) LEFT JOIN plan_inputs USING ({_KEY})
            GROUP BY ALL
        ),
        choices AS (
            SELECT
                {_KEY}, max(choice) FILTER (is_chosen) AS chosen,
                list((choice, case_id, new_room, new_start) ORDER BY choice) AS moves
            FROM plan_choices SEMI JOIN days_read USING ({_KEY}) LEFT JOIN choice_moves USING ({_KEY}, choice)
            GROUP BY ALL
        )
        SELECT
            staffed_minute_cost, overtime_minute_cost, min_savings_per_disruption_minute,
            [hospitals.short_shift_minutes, hospitals.long_shift_minutes] AS shifts,
            coalesce(day_plans.day_start, stg_days.day_start) AS day_start, bookings, day_plans.acceptance,
            [day_plans.short_shift_minutes, day_plans.long_shift_minutes] AS plan_shifts,
            kept_as_booked, inputs, bare_cases, places, chosen, moves, is_current,
            day_paces.extra_turnover, day_paces.first_case_lateness, sessions
        FROM days_read
        JOIN stg_days USING ({_KEY})
        JOIN stg_hospitals AS hospitals USING (hospital)
        LEFT JOIN bookings USING ({_KEY})
        LEFT JOIN day_plans USING ({_KEY})
        LEFT JOIN plan_inputs USING ({_KEY})
        LEFT JOIN planned USING ({_KEY})
        LEFT JOIN choices USING ({_KEY})
        LEFT JOIN stg_rota_days USING ({_KEY})
        LEFT JOIN day_paces USING ({_KEY})
        LEFT JOIN ({model_sql("day_provenance")}) USING ({_KEY})
        ORDER BY {_KEY}"""


def evaluate_days(store: DuckDBPyConnection, workers: int | None = None) -> None:
    """Needs `stage_cases` to have run. Only the days whose inputs have changed are evaluated again."""
    store.execute(f"CREATE OR REPLACE TEMP TABLE wanted_days AS {_days()}")
    outdated = f"SELECT {_KEY} FROM evaluated_days ANTI JOIN wanted_days USING ({_KEY}, inputs_hash)"
    if store.execute(outdated).fetchall():
        with transaction(store):
            for table in reversed(TABLES):
                store.execute(f"DELETE FROM {table} WHERE ({_KEY}) IN ({outdated})")
    keys = store.execute(f"FROM wanted_days ANTI JOIN evaluated_days USING ({_KEY}) ORDER BY ALL").fetchall()
    batches = [keys[first : first + DAYS_AT_ONCE] for first in range(0, len(keys), DAYS_AT_ONCE)]
    days = (day for batch in batches for day in _stored_days(store, batch))
    workers = min(workers or available_cores(), len(keys) // DAYS_PER_WORKER)
    with closing(map_in_order(day_rows, days, workers=workers)) as results:
        shown = track(results, "Pricing days", len(keys))
        for batch in batches:
            _save(store, batch, list(islice(shown, len(batch))))
        next(shown, None)  # The bar ends only once it is asked for more.


def _save(store: DuckDBPyConnection, keys: Sequence[Key], days: Sequence[Rows]) -> None:
    with transaction(store):
        for table in TABLES:
            # The digest goes as text, as it may not fit a signed integer.
            heads = [(*key[:2], str(key[2])) if table == "evaluated_days" else key[:2] for key in keys]
            insert_rows(
                store, table, [(*h, *row) for h, own in zip(heads, days, strict=True) for row in own[table]]
            )


def _stored_days(store: DuckDBPyConnection, keys: Sequence[Key]) -> Iterator[StoredDay]:
    store.execute("CREATE OR REPLACE TEMP TABLE days_read (hospital VARCHAR, surgery_date DATE)")
    insert_rows(store, "days_read", [key[:2] for key in keys])
    found = store.execute(_read())
    names = [column[0] for column in found.description]
    for row in [dict(zip(names, values, strict=True)) for values in found.fetchall()]:
        rates = Rates(row["staffed_minute_cost"], row["overtime_minute_cost"])
        prices = Prices(rates, row["min_savings_per_disruption_minute"])
        plan = _stored_plan(row) if row["places"] else None
        yield StoredDay(prices, tuple(row["shifts"]), list(_bookings(row)), plan, _rota(row))


def _rota(row: dict[str, Any]) -> dict[str, list[tuple[int, int]]] | None:
    rota: dict[str, list[tuple[int, int]]] = {}
    for session in row["sessions"] or ():
        since, until = ((session[end] - row["day_start"]) // MINUTE for end in ("since", "until"))
        rota.setdefault(session["room"], []).append((since, until))
    return None if row["sessions"] is None else rota


def _bookings(row: dict[str, Any]) -> Iterator[BookedCase]:
    for id_, surgeon, minutes, start, room, is_urgent, status, began, took, late in row["bookings"] or ():
        case = Case(id_, surgeon, minutes, (start - row["day_start"]) // MINUTE, room)
        is_on_record = status == "booked" and took is not None
        actual = Actual((began - row["day_start"]) // MINUTE, took, late) if is_on_record else None
        yield BookedCase(case, is_urgent, status, actual)


def _stored_plan(row: dict[str, Any]) -> StoredPlan:
    day_start = row["day_start"]

    def minute(moment: datetime) -> int:
        return (moment - day_start) // MINUTE

    if row["inputs"]:
        inputs = PlanInputs.unpacked(row["inputs"])
    else:  # A plan of format 1 kept only its cases.
        cases = (
            Case(id_, surgeon, minutes, minute(start), room, turnover=turnover)
            for id_, surgeon, minutes, start, room, turnover in row["bare_cases"]
        )
        inputs = PlanInputs(Day("", tuple(row["plan_shifts"]), tuple(cases)), Options(), day_start)
    moves: dict[int, dict[str, tuple[str, int]]] = {}
    for choice, id_, room, start in row["moves"] or ():
        moves.setdefault(choice, {}).update({id_: (room, minute(start))} if room else {})
    return StoredPlan(
        day=inputs.day,
        options=inputs.options,
        rooms=() if row["kept_as_booked"] else rooms_of(row["places"], day_start),
        choice=row["chosen"],
        moves=moves,
        held=inputs.held,
        is_accepted=row["acceptance"] is not None,
        pace=(row["extra_turnover"] or 0, row["first_case_lateness"] or 0),
        is_current=bool(row["is_current"]),
    )
