-- One row per day, scenario and staffed room, with its shift and planned overtime.
-- A room with no stated shift is long when its work fills half the stretch between the two shift ends.
WITH workloads AS (
    SELECT
        hospital, surgery_date, scenario, room, short_shift_minutes, long_shift_minutes,
        max(stated_shift_minutes) AS stated_shift,
        count(*)::INTEGER AS cases,
        sum(planned_minutes)::INTEGER AS case_minutes,
        max(end_minute) AS last_end_minute,
        sum(greatest(0, least(end_minute, short_shift_minutes) - greatest(start_minute, 0))) AS in_short,
        sum(greatest(0, least(end_minute, long_shift_minutes) - greatest(start_minute, 0))) AS in_long
    FROM int_placements
    INNER JOIN day_plans USING (hospital, surgery_date)
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, scenario, room, cases, case_minutes, last_end_minute,
    CASE
        WHEN stated_shift IS NOT NULL THEN stated_shift
        WHEN 2 * (in_long - in_short) >= long_shift_minutes - short_shift_minutes
            THEN long_shift_minutes
        ELSE short_shift_minutes
    END AS shift_minutes,
    shift_minutes > short_shift_minutes AS is_long,
    (case_minutes - if(is_long, in_long, in_short))::INTEGER AS overtime_minutes
FROM workloads
