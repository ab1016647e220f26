"""Lists the cases that each day's plan must place, which depend on the day's stage."""

from collections.abc import Iterable
from datetime import date

from duckdb import DuckDBPyConnection

from pipelines.common.clock import today
from pipelines.days.rebooking import keep_accepted_ids
from pipelines.days.reserved import ReservedSlot
from pipelines.settings import Settings
from pipelines.store.bulk import replace_table

# A day that was accepted only after its date is history all the same: it is not live.
_STAGES = """
    CREATE OR REPLACE TABLE day_stages AS
    WITH accepted AS (
        SELECT hospital, surgery_date, min(accepted_at)::DATE AS accepted_on
        FROM accepted_cases WHERE revoked_at IS NULL GROUP BY ALL
    )
    SELECT
        hospital, surgery_date,
        coalesce(surgery_date >= first_coming_day, false) AS is_coming,
        accepted_on IS NOT NULL AS is_accepted,
        is_coming OR coalesce(accepted_on <= surgery_date, false) AS is_live
    FROM stg_days JOIN first_coming_days USING (hospital) LEFT JOIN accepted USING (hospital, surgery_date)"""

_IN_FORCE = """
    CREATE OR REPLACE TEMP TABLE accepted_in_force AS
    FROM accepted_cases WHERE revoked_at IS NULL
    QUALIFY acceptance = max(acceptance) OVER (PARTITION BY hospital, surgery_date)"""

_CASES_TO_PLAN = """
    CREATE OR REPLACE TABLE cases_to_plan AS
    WITH judged AS (
        SELECT
            now.*, is_live, accepted.booked_room, accepted.booked_start, accepted.surgeon AS accepted_surgeon,
            -- Entering a move can renew a case's booking time, and that makes it no late case.
            is_urgent AND NOT (urgency_basis = 'booked late' AND accepted.is_held IS FALSE) AS stays_put,
            CASE
                WHEN status = 'booked' THEN true
                WHEN is_live THEN false
                -- Formats 1 and 2, which stored no advised savings, did not note what had been cancelled.
                WHEN is_accepted AND (accepted.case_id IS NULL OR accepted.advised_savings IS NOT NULL)
                    THEN accepted.was_cancelled
                -- Or history would free rooms that nobody could have freed.
                ELSE is_reschedulable OR is_cancelled_late
            END AS has_slot
        FROM stg_cases AS now
        JOIN day_stages USING (hospital, surgery_date)
        LEFT JOIN accepted_in_force AS accepted USING (hospital, surgery_date, case_id)
    )
    SELECT
        hospital, surgery_date, case_id,
        -- A list that is named after its room stays one list when it moves.
        if(surgeon = 'list of ' || room AND NOT stays_put, coalesce(accepted_surgeon, surgeon), surgeon)
            AS surgeon,
        if(stays_put, room, coalesce(booked_room, room)) AS room,
        if(stays_put, scheduled_start, coalesce(booked_start, scheduled_start)) AS start,
        stays_put AS is_held,
        NULL::INTEGER AS held_minutes, NULL::VARCHAR AS held_service
    FROM judged
    WHERE has_slot AND (is_live OR NOT stays_put)"""
_ADD_RESERVED_SLOT = """
    INSERT INTO cases_to_plan
    SELECT hospital, surgery_date, $id, $surgeon, $room, $start, true, $minutes, $service
    FROM day_stages WHERE is_coming AND hospital = $hospital AND surgery_date = $surgery_date"""


def first_coming_days(store: DuckDBPyConnection, settings: Settings) -> list[tuple[str, date | None]]:
    """Each hospital's first day from today on, if it has one. It is all that the stages need of the date."""
    query = "SELECT min(surgery_date) FROM stg_days WHERE hospital = ? AND surgery_date >= ?"
    return [
        (name, store.execute(query, [name, today(settings.of(name).timezone)]).fetchall()[0][0])
        for (name,) in store.execute("SELECT hospital FROM stg_hospitals ORDER BY 1").fetchall()
    ]


def list_cases_to_plan(
    store: DuckDBPyConnection, coming: list[tuple[str, date | None]], reserved: Iterable[ReservedSlot]
) -> None:
    """Makes `day_stages` and `cases_to_plan`. Urgent cases, late cases and reserved slots stay put."""
    replace_table(store, "first_coming_days", "hospital VARCHAR, first_coming_day DATE", coming)
    store.execute(_STAGES)
    store.execute(_IN_FORCE)
    keep_accepted_ids(store)
    store.execute(_CASES_TO_PLAN)
    for slot in reserved:
        values = slot.model_dump(include={"hospital", "surgery_date", "id", "surgeon", "minutes", "service"})
        store.execute(_ADD_RESERVED_SLOT, values | slot.place._asdict())
