-- Each planned case twice, as booked and as rescheduled, so that one query measures both scenarios.
-- Times are minutes from the day's start. A booked room has no stated shift, so it is NULL here.
WITH scenarios AS (
    SELECT
        hospital, surgery_date, case_id, surgeon, planned_minutes, turnover_minutes,
        'before' AS scenario,
        booked_room AS room,
        booked_start AS start_time,
        NULL AS stated_shift_minutes
    FROM planned_cases
    UNION ALL
    SELECT
        hospital, surgery_date, case_id, surgeon, planned_minutes, turnover_minutes,
        'after' AS scenario,
        new_room AS room,
        new_start AS start_time,
        shift_minutes AS stated_shift_minutes
    FROM planned_cases
)

SELECT
    hospital, surgery_date, scenario, case_id, surgeon, room, planned_minutes, stated_shift_minutes,
    scenarios.turnover_minutes,
    date_diff('minute', day_start, start_time)::INTEGER AS start_minute,
    start_minute + planned_minutes AS end_minute
FROM scenarios
INNER JOIN day_plans USING (hospital, surgery_date)
