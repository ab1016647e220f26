-- One row per scope, day and booked room, planned or not. `all` takes in the urgent cases.
-- Shifts and overtime follow the rule for booked rooms in int_room_days.
WITH booked AS (
    SELECT
        hospital, surgery_date, room, is_urgent, planned_minutes,
        date_diff('minute', day_start, scheduled_start) AS start_minute,
        start_minute + planned_minutes AS end_minute
    FROM stg_cases
    INNER JOIN stg_days USING (hospital, surgery_date)
    WHERE status != 'cancelled_before'
),

workloads AS (
    SELECT
        hospital, scope, surgery_date, room, short_shift_minutes, long_shift_minutes,
        sum(planned_minutes) AS case_minutes,
        sum(greatest(0, least(end_minute, short_shift_minutes) - greatest(start_minute, 0))) AS in_short,
        sum(greatest(0, least(end_minute, long_shift_minutes) - greatest(start_minute, 0))) AS in_long
    FROM booked
    INNER JOIN int_scopes USING (is_urgent)
    INNER JOIN stg_hospitals USING (hospital)
    GROUP BY ALL
)

SELECT
    hospital, scope, surgery_date, case_minutes,
    long_shift_minutes > short_shift_minutes
    AND 2 * (in_long - in_short) >= long_shift_minutes - short_shift_minutes AS is_long,
    if(is_long, long_shift_minutes, short_shift_minutes) AS shift_minutes,
    case_minutes - if(is_long, in_long, in_short) AS overtime_minutes
FROM workloads
