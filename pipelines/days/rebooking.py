"""Recognises the cases of an accepted plan in an extract with no ids, where rebooking changes a case's id."""

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.days.requests import MOVED_ON_DAY
from pipelines.store.bulk import insert_rows

_LIST = "if(surgeon LIKE 'list of %', '', surgeon)"
_DAYS = f"""
    WITH now AS (
        SELECT
            hospital, surgery_date, {_LIST} AS surgeon,
            list({{
                'row_id': row_id, 'id': stg_rows.case_id,
                'minutes': planned_minutes, 'place': (room, scheduled_start)
            }} ORDER BY scheduled_start, row_id) AS cases
        FROM stg_cases JOIN stg_rows USING (row_id, hospital)
        SEMI JOIN accepted_in_force USING (hospital, surgery_date)
        WHERE has_derived_id GROUP BY ALL
    ),
    accepted AS (
        SELECT
            hospital, surgery_date, {_LIST} AS surgeon,
            list({{
                'id': case_id, 'minutes': planned_minutes,
                'place': (room, start),
                'booked': (coalesce(left_room, booked_room), coalesce(left_start, booked_start))
            }} ORDER BY start, case_id) AS cases
        FROM accepted_in_force
        LEFT JOIN (
            SELECT
                hospital, surgery_date, acceptance,
                subject AS case_id, room AS left_room, earliest AS left_start
            FROM pins WHERE kind = '{MOVED_ON_DAY}'
        ) USING (hospital, surgery_date, acceptance, case_id)
        ANTI JOIN (FROM stg_rows WHERE state = 'current' AND NOT has_derived_id) USING (hospital, case_id)
        GROUP BY ALL
    )
    SELECT surgeon != '', now.cases, accepted.cases
    FROM now JOIN accepted USING (hospital, surgery_date, surgeon)"""
_RENAME = """
    UPDATE stg_cases SET case_id = stg_rows.case_id FROM stg_rows
    WHERE stg_cases.row_id = stg_rows.row_id AND stg_cases.case_id != stg_rows.case_id;
    UPDATE stg_cases SET case_id = kept_ids.case_id FROM kept_ids WHERE stg_cases.row_id = kept_ids.row_id"""


def keep_accepted_ids(store: DuckDBPyConnection) -> None:
    """Gives each such case in `stg_cases` the id that it was accepted under. Needs `accepted_in_force`."""
    renamed = []
    for is_named, now, accepted in store.execute(_DAYS).fetchall():
        ids, taken = _matches(now, accepted, is_named), {case["id"] for case in accepted}
        for number, case in enumerate(now):
            new_id = case["id"]
            # A new case may be booked into a slot whose id an accepted case has taken with it.
            while number not in ids and new_id in taken:
                new_id += "+"
            if (id_ := ids.get(number, new_id)) != case["id"]:
                renamed.append((case["row_id"], id_))
    store.execute("CREATE OR REPLACE TEMP TABLE kept_ids (row_id BIGINT, case_id VARCHAR)")
    insert_rows(store, "kept_ids", renamed)
    store.execute(_RENAME)


def _matches(now: Sequence[Any], accepted: Sequence[Any], is_named: bool) -> dict[int, str]:
    """The likeliest pairing of one surgeon's cases. With no surgeon to go by, the place must agree."""
    from scipy.optimize import linear_sum_assignment

    def likeness(case: Any, known: Any) -> int:
        has_place, has_length = (
            case["place"] in (known["place"], known["booked"]),
            case["minutes"] == known["minutes"],
        )
        if not has_place and not (has_length and is_named):
            return 0
        # Of two equal readings, it takes the one in which less has been rebooked.
        return 4 * has_place + 4 * has_length + (case["id"] == known["id"])

    scores = [[likeness(case, known) for known in accepted] for case in now]
    pairs = zip(*linear_sum_assignment(scores, maximize=True), strict=True)
    return {int(row): accepted[column]["id"] for row, column in pairs if scores[row][column]}
