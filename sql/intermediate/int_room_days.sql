-- One row per planned day, scenario and staffed room. Overtime is counted as the day's objective counts it.
SELECT
    hospital, surgery_date,
    basis AS scenario,
    room, cases, case_minutes, last_end_minute, shift_minutes, is_long, outside_minutes, over_used_minutes,
    gaps_are_overtime,
    if(gaps_are_overtime, over_used_minutes, outside_minutes) AS overtime_minutes
FROM int_rooms
INNER JOIN day_plans USING (hospital, surgery_date)
WHERE basis IN ('before', 'after')
