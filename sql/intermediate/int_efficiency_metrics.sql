-- One row per day, scenario and efficiency metric; NULL where the day lacks what the metric needs.
WITH urgent AS (SELECT * RENAME (scenario AS reported_as) FROM int_urgent_totals),

measured AS (
    SELECT
        hospital, surgery_date,
        reported_as AS scenario,
        planned.rooms,
        planned.rooms - planned.long_rooms AS short_rooms,
        planned.long_rooms,
        planned.staffed_minutes / short_shift_minutes AS equivalent_rooms,
        planned.staffed_minutes,
        planned.overtime_minutes,
        planned.utilisation_pct,
        planned.under_used_minutes,
        planned.over_used_minutes,
        first(planned.day_cost) OVER booked_first - planned.day_cost AS savings,
        realised.overtime_minutes AS realised_overtime_minutes,
        realised.utilisation_pct AS realised_utilisation_pct,
        realised.under_used_minutes AS realised_under_used_minutes,
        realised.over_used_minutes AS realised_over_used_minutes,
        first(realised.day_cost) OVER booked_first - realised.day_cost AS realised_savings,
        if(is_replayed, planned.overtime_minutes, NULL) AS comparable_overtime_minutes,
        if(is_replayed, planned.utilisation_pct, NULL) AS comparable_utilisation_pct,
        if(is_replayed, savings, NULL) AS comparable_savings,
        realised.held_minutes AS realised_held_minutes,
        planned.expected_overtime_minutes,
        planned.expected_delay_minutes,
        first(planned.expected_day_cost) OVER booked_first - planned.expected_day_cost AS expected_savings,
        urgent.rooms AS with_urgent_rooms,
        urgent.rooms - urgent.long_rooms AS with_urgent_short_rooms,
        urgent.long_rooms AS with_urgent_long_rooms,
        urgent.staffed_minutes / short_shift_minutes AS with_urgent_equivalent_rooms,
        urgent.staffed_minutes AS with_urgent_staffed_minutes,
        urgent.overtime_minutes AS with_urgent_overtime_minutes,
        first(urgent.day_cost) OVER booked_first - urgent.day_cost AS with_urgent_savings
    FROM int_day_totals AS planned
    INNER JOIN int_advice USING (hospital, surgery_date, scenario)
    INNER JOIN day_plans USING (hospital, surgery_date)
    INNER JOIN int_day_actuals USING (hospital, surgery_date)
    LEFT JOIN int_realised_totals AS realised USING (hospital, surgery_date, scenario)
    LEFT JOIN urgent USING (hospital, surgery_date, reported_as)
    WINDOW booked_first AS (PARTITION BY hospital, surgery_date ORDER BY reported_as = 'after')
)

SELECT hospital, surgery_date, scenario, metric, amount
FROM measured
UNPIVOT INCLUDE NULLS (amount FOR metric IN (COLUMNS(* EXCLUDE (hospital, surgery_date, scenario))))
