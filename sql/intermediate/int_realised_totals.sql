-- One row per replayed day and scenario: the planned staffing, set against the work as it would have run.
WITH rooms AS (
    SELECT
        hospital, surgery_date, scenario, room, shift_minutes, gaps_are_overtime,
        coalesce(sum(end_minute - start_minute), 0) AS worked,
        sum(if(case_id IS NULL, 0, greatest(0, least(end_minute, shift_minutes) - greatest(start_minute, 0))))
            AS in_shift,
        greatest(0, max(end_minute + held_minutes)) AS last_end,
        coalesce(sum(delay_minutes), 0) AS delay_minutes,
        sum(held_minutes) AS held_minutes
    FROM int_room_days
    INNER JOIN int_day_actuals USING (hospital, surgery_date)
    LEFT JOIN int_replay USING (hospital, surgery_date, scenario, room)
    WHERE is_replayed
    GROUP BY ALL
),

days AS (
    SELECT
        hospital, surgery_date, scenario,
        sum(shift_minutes) AS staffed_minutes,
        sum(if(gaps_are_overtime, greatest(0, last_end - shift_minutes), worked - in_shift))::INTEGER
            AS overtime_minutes,
        100 * sum(in_shift) / sum(shift_minutes) AS utilisation_pct,
        sum(greatest(0, shift_minutes - last_end))::INTEGER AS under_used_minutes,
        sum(greatest(0, last_end - shift_minutes))::INTEGER AS over_used_minutes,
        sum(delay_minutes)::INTEGER AS delay_minutes,
        sum(held_minutes)::INTEGER AS held_minutes
    FROM rooms
    GROUP BY ALL
)

SELECT
    days.* REPLACE (if(recovery_beds IS NULL, NULL, held_minutes) AS held_minutes),
    money(int_rates, staffed_minutes, overtime_minutes) AS day_cost
FROM days
INNER JOIN day_plans USING (hospital, surgery_date)
INNER JOIN int_rates USING (hospital)
