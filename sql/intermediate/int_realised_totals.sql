-- One row per replayed day and scenario: the planned staffing, set against the work as it would have run.
WITH rooms AS (
    SELECT
        hospital, surgery_date, scenario, room, shift_minutes,
        coalesce(sum(end_minute - start_minute), 0) AS worked,
        sum(if(case_id IS NULL, 0, greatest(0, least(end_minute, shift_minutes) - greatest(start_minute, 0))))
            AS in_shift,
        greatest(0, max(end_minute)) AS last_end
    FROM int_room_days
    INNER JOIN int_day_actuals USING (hospital, surgery_date)
    LEFT JOIN int_replay USING (hospital, surgery_date, scenario, room)
    WHERE is_replayed
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, scenario,
    sum(worked - in_shift)::INTEGER AS overtime_minutes,
    100 * sum(in_shift) / sum(shift_minutes) AS utilisation_pct,
    sum(greatest(0, shift_minutes - last_end))::INTEGER AS under_used_minutes,
    sum(greatest(0, last_end - shift_minutes))::INTEGER AS over_used_minutes,
    staffed_minute_cost * sum(shift_minutes) + overtime_minute_cost * sum(worked - in_shift) AS day_cost
FROM rooms
INNER JOIN stg_hospitals USING (hospital)
GROUP BY hospital, surgery_date, scenario, staffed_minute_cost, overtime_minute_cost
