-- One row per day and scenario: the planned staffing, overtime and cost.
SELECT
    hospital, surgery_date, scenario,
    count(*)::INTEGER AS rooms,
    count_if(is_long)::INTEGER AS long_rooms,
    sum(shift_minutes)::INTEGER AS staffed_minutes,
    sum(overtime_minutes)::INTEGER AS overtime_minutes,
    100 * sum(case_minutes - overtime_minutes) / sum(shift_minutes) AS utilisation_pct,
    sum(greatest(0, shift_minutes - greatest(0, last_end_minute)))::INTEGER AS under_used_minutes,
    sum(greatest(0, last_end_minute - shift_minutes))::INTEGER AS over_used_minutes,
    staffed_minute_cost * sum(shift_minutes) + overtime_minute_cost * sum(overtime_minutes) AS day_cost
FROM int_room_days
INNER JOIN stg_hospitals USING (hospital)
GROUP BY hospital, surgery_date, scenario, staffed_minute_cost, overtime_minute_cost
