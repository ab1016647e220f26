-- The cases that have actual times, each with its place in its booked room.
SELECT
    hospital, surgery_date, case_id, surgeon, is_urgent, planned_minutes, actual_minutes,
    surgeon_late_minutes,
    row_number() OVER in_room AS sequence_number,
    NOT is_urgent AND count_if(NOT is_urgent) OVER in_room = 1 AS is_first_case,
    date_diff('minute', scheduled_start, actual_start) AS start_delay_minutes,
    date_diff('minute', lag(actual_end) OVER in_room, actual_start) AS gap_minutes
FROM stg_cases
WHERE status = 'booked'
WINDOW in_room AS (PARTITION BY hospital, surgery_date, room ORDER BY scheduled_start, case_id)
QUALIFY actual_minutes IS NOT NULL
