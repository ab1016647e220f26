-- Each planned case twice, as booked and as rescheduled, so that one query measures both scenarios.
-- Times are minutes from the day's start. A shift that the plan does not state is NULL.
WITH scenarios AS (
    SELECT
        hospital, surgery_date, case_id, surgeon, planned_minutes, turnover_minutes,
        surgeon_overlap_minutes, recovery_minutes,
        'before' AS scenario,
        booked_room AS room,
        booked_start AS start_time,
        booked_shift_minutes AS stated_shift_minutes
    FROM planned_cases
    UNION ALL
    SELECT
        hospital, surgery_date, case_id, surgeon, planned_minutes, turnover_minutes,
        surgeon_overlap_minutes, recovery_minutes,
        'after' AS scenario,
        new_room AS room,
        new_start AS start_time,
        coalesce(shift_minutes, booked_shift_minutes) AS stated_shift_minutes
    FROM planned_cases
)

SELECT
    hospital, surgery_date, scenario, case_id, surgeon, room, planned_minutes, stated_shift_minutes,
    scenarios.turnover_minutes, surgeon_overlap_minutes, recovery_minutes, recovery_beds,
    date_diff('minute', day_start, start_time)::INTEGER AS start_minute,
    start_minute + planned_minutes AS end_minute
FROM scenarios
INNER JOIN day_plans USING (hospital, surgery_date)
