-- One row per day, basis and room: its work, measured against each of the two shifts.
-- The basis is a scenario of the stored plan, or a scope of the current bookings, planned or not.
WITH booked AS (
    SELECT
        hospital, surgery_date, scope AS basis, room, short_shift_minutes, long_shift_minutes,
        NULL AS stated_shift_minutes,
        date_diff('minute', day_start, scheduled_start) AS start_minute,
        start_minute + planned_minutes AS end_minute
    FROM stg_cases
    INNER JOIN stg_days USING (hospital, surgery_date)
    INNER JOIN int_scopes USING (is_urgent)
    INNER JOIN stg_hospitals USING (hospital)
    WHERE status != 'cancelled_before'
),

placed AS (
    SELECT
        hospital, surgery_date, scenario AS basis, room, short_shift_minutes, long_shift_minutes,
        stated_shift_minutes, start_minute, end_minute
    FROM int_placements
    INNER JOIN day_plans USING (hospital, surgery_date)
    UNION ALL
    SELECT * FROM booked
)

SELECT
    hospital, surgery_date, basis, room, short_shift_minutes, long_shift_minutes,
    max(stated_shift_minutes) AS stated_shift_minutes,
    count(*)::INTEGER AS cases,
    sum(end_minute - start_minute)::INTEGER AS case_minutes,
    max(end_minute)::INTEGER AS last_end_minute,
    sum(greatest(0, least(end_minute, short_shift_minutes) - greatest(start_minute, 0)))::INTEGER AS in_short,
    sum(greatest(0, least(end_minute, long_shift_minutes) - greatest(start_minute, 0)))::INTEGER AS in_long
FROM placed
GROUP BY ALL
