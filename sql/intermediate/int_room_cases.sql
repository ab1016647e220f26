-- The cases that are not cancelled, each with its place in its booked room. The recorded measures are defined
-- here, and are NULL for a case with no actual times.
-- Built by month.
WITH cases AS (
    SELECT
        hospital, surgery_date, case_id, room, surgeon, service, is_urgent, planned_minutes, actual_minutes,
        surgeon_late_minutes,
        scheduled_start + to_minutes(planned_minutes) AS scheduled_end,
        if(actual_minutes IS NULL, scheduled_start, actual_start) AS began,
        if(actual_minutes IS NULL, scheduled_end, actual_end) AS ended,
        row_number() OVER in_room AS sequence_number,
        NOT is_urgent AND count_if(NOT is_urgent) OVER in_room = 1 AS is_first_case,
        if(actual_minutes IS NULL, NULL, date_diff('minute', scheduled_start, began)) AS start_delay_minutes,
        if(actual_minutes IS NULL, NULL, date_diff('minute', lag(actual_end) OVER in_room, began))
            AS gap_minutes
    FROM stg_cases
    WHERE status = 'booked'
    WINDOW in_room AS (PARTITION BY hospital, surgery_date, room ORDER BY scheduled_start, case_id)
)

SELECT
    * EXCLUDE (is_first_case, gap_minutes),
    if(is_first_case, start_delay_minutes <= 5, NULL) AS is_first_on_time,
    if(gap_minutes BETWEEN 0 AND 90, gap_minutes, NULL) AS turnover_minutes,
    abs(actual_minutes - planned_minutes) <= greatest(15, planned_minutes / 5) AS is_booked_accurately
FROM cases
